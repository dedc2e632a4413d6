"""Passing a job's progress on to the steps of an import or export."""

from fast_study.jobs.handlers import Progress


def unwatched(share: float, step: str) -> None:
    """For commands, which show no progress."""


def between(progress: Progress, start: float, end: float) -> Progress:
    return lambda share, step: progress(start + share * (end - start), step)
