"""Asking for background work. The caller has already checked the right to ask."""

from functools import partial
from typing import Any

from django.db import transaction
from django.db.models import F

from fast_study.accounts.models import User
from fast_study.jobs import broker
from fast_study.jobs.models import MOST_ATTEMPTS, Job, State


def enqueue(kind: str, *, by: User, **arguments: Any) -> Job:
    """`arguments` must be JSON. A worker hears of the job once the transaction commits."""
    job = Job.objects.create(kind=kind, by=by, arguments=arguments)
    transaction.on_commit(partial(broker.announce_soon, job.pk))
    return job


def retry(job: Job) -> None:
    """Give a failed job a fresh set of attempts. Any other job is left as it is."""
    revived = Job.objects.filter(pk=job.pk, state=State.FAILED).update(
        state=State.QUEUED, last_attempt=F("attempt") + MOST_ATTEMPTS, failure=[], finished_at=None
    )
    if revived:
        transaction.on_commit(partial(broker.announce_soon, job.pk))
    job.refresh_from_db()
