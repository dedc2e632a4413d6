"""Zip files that a job makes: asking for one, storing it, and handing it over."""

import datetime
import hashlib
from collections.abc import Iterator
from typing import IO, Any

from django.db import transaction
from django.utils import timezone

from fast_study.accounts.models import User
from fast_study.audit.history import log
from fast_study.jobs.actions import enqueue
from fast_study.jobs.models import State
from fast_study.oversight.models import Package, Part
from fast_study.studies.access import Right, require
from fast_study.studies.models import Study
from instruments.errors import InputError

PART_BYTES = 4 << 20
EXPORTS_KEPT = datetime.timedelta(days=7)
RIGHTS = {Package.Kind.HISTORY: Right.MONITOR, Package.Kind.ARCHIVE: Right.INVESTIGATE}


def _request(study: Study, kind: Package.Kind, by: User, **arguments: Any) -> Package:
    require(by, RIGHTS[kind], study)
    study.refresh_from_db(from_queryset=Study.objects.select_for_update(no_key=True))
    pending = study.packages.filter(kind=kind, job__state__in=[State.QUEUED, State.RUNNING])
    # One that has started may have read the records before a change that this request follows.
    fresh = timezone.now() - datetime.timedelta(seconds=5)
    for earlier in pending.filter(job__by=by).select_related("job"):
        job = earlier.job
        if job.arguments == arguments and (job.state == State.QUEUED or job.created_at > fresh):
            return earlier
    return study.packages.create(kind=kind, job=enqueue(kind, by=by, **arguments))


@transaction.atomic
def request_history(*, study: Study, filters: dict[str, str], by: User) -> Package:
    """`filters` are the fields of the history page's form."""
    return _request(study, Package.Kind.HISTORY, by, filters=filters)


@transaction.atomic
def request_archive(*, study: Study, by: User) -> Package:
    package = _request(study, Package.Kind.ARCHIVE, by)
    if not study.closed_on:
        raise InputError("Close the study first.")
    return package


def taken(study: Study) -> list[int]:
    """Those who withdrew and took their data."""
    return list(study.participants.filter(keep_data=False).values_list("pk", flat=True))


def store(package: Package, file: IO[bytes], left_out: list[int]) -> dict[str, Any]:
    """Returns the job's result. Old history exports make room, as they can be made again."""
    Part.objects.filter(
        package__kind=Package.Kind.HISTORY,
        package__job__finished_at__lt=timezone.now() - EXPORTS_KEPT,
    ).delete()
    file.seek(0)
    total = hashlib.sha256()
    while content := file.read(PART_BYTES):
        total.update(content)
        package.parts.create(content=content)
    return {"size": file.tell(), "sha256": total.hexdigest(), "left_out": left_out}


def expired(package: Package) -> bool:
    made = package.job.finished_at or timezone.now()
    return package.kind == Package.Kind.HISTORY and made < timezone.now() - EXPORTS_KEPT


def withheld(package: Package) -> str:
    """Why a finished package can no longer be had, or ""."""
    if expired(package):
        return f"An export is kept for {EXPORTS_KEPT.days} days. Make a new one."
    if set(taken(package.study)) - set(package.job.result["left_out"]):
        return (
            "Someone in this file has since withdrawn and taken their data. Make a new one, "
            "which leaves them out."
        )
    return ""


def content(package: Package) -> Iterator[bytes]:
    for pk in list(package.parts.order_by("pk").values_list("pk", flat=True)):
        yield bytes(Part.objects.get(pk=pk).content)


def hand_over(*, package: Package, by: User) -> Iterator[bytes]:
    require(by, RIGHTS[Package.Kind(package.kind)], package.study)
    if cause := withheld(package) if package.job.done else "This file is not ready yet.":
        raise InputError(cause)
    detail = f"{package.file_name}, SHA-256 {package.job.result['sha256']}"
    log("download", by=by, study_key=package.study.key, detail=detail)
    return content(package)
