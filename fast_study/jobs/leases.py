"""A running job's signs of life and its progress.

A handler may hold one long write transaction, so a thread of its own reports for it. On
PostgreSQL that thread writes to the job's row. SQLite has one writer at a time, but also one
machine, so there the thread writes a note in the data folder.
"""

import json
import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from pathlib import Path

from django.conf import settings
from django.db import Error, connection
from django.db.models.functions import Now

from fast_study.jobs.models import Job, State

logger = logging.getLogger(__name__)

# Takes the share done, from 0 to 1, and a few words on the present step. Cheap to call.
Progress = Callable[[float, str], None]
BEAT_SECONDS = 0.5


def _note(job: Job) -> Path:
    return Path(settings.DATA_DIR, "running", f"{job.pk}-{job.attempt}.json")


def _renew(job: Job) -> None:
    if connection.vendor != "sqlite":
        job.held().update(heard_at=Now(), percent=job.percent, step=job.step)
        return
    draft = _note(job).with_suffix(".new")
    draft.parent.mkdir(exist_ok=True)
    draft.write_text(json.dumps([job.percent, job.step]))
    draft.replace(_note(job))


def _beat(job: Job, ended: threading.Event) -> None:
    while not ended.wait(BEAT_SECONDS):
        try:
            _renew(job)
        except (Error, OSError) as error:
            logger.warning("%s could not renew its lease (%s).", job, type(error).__name__)
            connection.close()
    connection.close()
    forget(job)


@contextmanager
def kept_alive(job: Job) -> Iterator[Progress]:
    def progress(share: float, step: str) -> None:
        job.percent, job.step = round(100 * min(max(share, 0), 1)), step[:200]

    ended = threading.Event()
    # A claim that is not yet committed cannot be seen, or swept, from another connection.
    if not connection.in_atomic_block:
        threading.Thread(target=_beat, args=[job, ended], name="lease", daemon=True).start()
    try:
        yield progress
    finally:
        ended.set()


def forget(job: Job) -> None:
    with suppress(OSError):
        _note(job).unlink()


def progress_of(job: Job) -> tuple[int, str]:
    """The percentage done and the present step."""
    # There is no note on PostgreSQL, nor before the first beat.
    with suppress(OSError, ValueError):
        percent, step = json.loads(_note(job).read_text())
        return percent, step
    return job.percent, job.step


def expired() -> list[Job]:
    """Running jobs whose worker has fallen silent, by the database's clock."""
    lease = timedelta(seconds=settings.JOB_LEASE_SECONDS)
    silent = Job.objects.filter(state=State.RUNNING, heard_at__lt=Now() - lease)
    return [job for job in silent if not _noted_lately(job)]


def _noted_lately(job: Job) -> bool:
    try:
        return bool(time.time() - _note(job).stat().st_mtime < settings.JOB_LEASE_SECONDS)
    except OSError:
        return False
