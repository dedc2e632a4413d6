"""The files of a finished report, and who may still have them."""

import hashlib
from pathlib import PurePosixPath

from fast_study.accounts.models import User
from fast_study.audit.history import log
from fast_study.reports.models import Report, ReportFile
from fast_study.studies.access import Right, require
from instruments.errors import InputError

PDF, WORKBOOK, WEB_PAGE = "report.pdf", "tables.xlsx", "report.html"
RESULTS, BUNDLE = "results.json", "bundle.zip"
# For the product's own pages: the report's body, and its estimates about groups only.
BODY, ESTIMATES = "body.html", "estimates.json"

_CONTENT_TYPES = {
    ".html": "text/html; charset=utf-8",
    ".json": "application/json",
    ".pdf": "application/pdf",
    ".svg": "image/svg+xml",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".zip": "application/zip",
}
WITHHELD = (
    "This file has a row for each participant, and one of them has since withdrawn and taken "
    "their data. Make a new report, which leaves them out."
)


def content_type(name: str) -> str:
    return _CONTENT_TYPES[PurePosixPath(name).suffix]


def download_name(report: Report, name: str) -> str:
    return f"{report.study.key}-{report.kind}-{report.number}-{name}"


def withdrawn_since(report: Report) -> int:
    """How many people in a finished report have since withdrawn and taken their data."""
    gone = report.study.participants.filter(
        keep_data=False, pk__lte=report.outcome.last_participant
    )
    return len(set(gone.values_list("pk", flat=True)) - set(report.outcome.left_out))


def stored(report: Report, name: str) -> bytes:
    """For the product's own use. What leaves the product goes through `hand_over`."""
    content, sha256 = report.files.values_list("content", "sha256").get(name=name)
    if hashlib.sha256(content).hexdigest() != sha256:
        cause = "does not match its checksum. Ask your administrator to restore it from a backup."
        raise InputError(cause, place=f"{report}, {name}")
    return bytes(content)


def hand_over(*, file: ReportFile, by: User) -> bytes:
    """A file's content for someone to keep. It is logged, and it respects withdrawals."""
    report = file.report
    require(by, Right.INVESTIGATE, report.study)
    if file.personal and withdrawn_since(report):
        raise InputError(WITHHELD)
    content = stored(report, file.name)
    log("download", by=by, study_key=report.study.key, detail=f"{report}: {file.name}")
    return content
