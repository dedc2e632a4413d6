from fast_study.demo.cast import Demo
from fast_study.progress.tallies import tally_of


def add(demo: Demo) -> None:
    tally_of(demo.study, demo.investigator)
