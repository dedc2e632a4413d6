"""A plan locked before recruitment, and a report for the worker to make when it starts."""

from fast_study.demo.cast import Demo
from fast_study.demo.clinic import days_ago
from fast_study.reports.actions import request_report
from fast_study.reports.planning import lock_plan


def add(demo: Demo) -> None:
    with days_ago(320):
        lock_plan(study=demo.study, by=demo.investigator)
    request_report(study=demo.study, by=demo.investigator)
