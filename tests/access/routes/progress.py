from fast_study.progress.tallies import tally_of
from tests.access.table import OVERSEERS, Route
from tests.jobs.helpers import run_pending_jobs


def counted(world):
    tally_of(world.participant.study, world.monitor)
    run_pending_jobs()
    return [world.study.key]


ROUTES = {"progress:overview": Route(OVERSEERS, counted)}
