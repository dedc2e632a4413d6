"""Asking for an export, keeping its file, and handing that over."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path

from django.db import transaction

from fast_study.accounts.models import User
from fast_study.audit.history import log
from fast_study.exchange.clearing import remove_if_due
from fast_study.exchange.exporting.choices import Choices
from fast_study.exchange.models import Export
from fast_study.jobs.actions import enqueue
from fast_study.jobs.models import State
from fast_study.reports.planning import hold_study
from fast_study.studies.access import Right, require
from fast_study.studies.models import Study
from instruments.errors import InputError

PART_BYTES = 4_000_000


@dataclass(frozen=True)
class Written:
    """The files, and who is in them: every participant up to an id, but for some."""

    paths: list[Path]
    participants: int
    last_participant: int
    left_out: list[int]
    # What an amendment made the tables leave out or score anew.
    notes: tuple[str, ...] = ()


@transaction.atomic
def request_export(*, study: Study, choices: Choices, by: User) -> Export:
    hold_study(study, by)
    for waiting in study.exports.filter(by=by, job__state__in=[State.QUEUED, State.RUNNING]):
        if waiting.choices == asdict(choices):
            return waiting
    return study.exports.create(by=by, choices=asdict(choices), job=enqueue("export", by=by))


def log_export(study: Study, choices: Choices, written: Written, by: User) -> None:
    detail = f"{choices}; participants: {written.participants:,}"
    log("export", by=by, study_key=study.key, detail=detail)


def keep(export: Export, written: Written, by: User) -> None:
    (path,) = written.paths
    with path.open("rb") as file:
        while content := file.read(PART_BYTES):
            export.parts.create(content=content)
    export.size, export.participants = path.stat().st_size, written.participants
    export.last_participant, export.left_out = written.last_participant, written.left_out
    export.save()
    log_export(export.study, Choices(**export.choices), written, by)


def hand_over(*, export: Export, by: User) -> Iterator[bytes]:
    """The file's content. It is logged, and it respects withdrawals."""
    require(by, Right.INVESTIGATE, export.study)
    if export.ready:
        remove_if_due(export)
    if not export.ready:
        raise InputError(export.removed_because or "This export is not ready.")
    log("download", by=by, study_key=export.study.key, detail=f"Export {export.pk}: {export}")
    parts = list(export.parts.order_by("pk").values_list("pk", flat=True))
    return (bytes(export.parts.get(pk=pk).content) for pk in parts)
