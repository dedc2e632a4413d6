"""History and the access log as CSV."""

import csv
import io
import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import closing
from functools import lru_cache
from typing import IO
from zoneinfo import ZoneInfo

from fast_study.oversight.history.events import action_of, events
from fast_study.oversight.history.selection import CHUNK, Selection
from fast_study.oversight.history.words import Line, Words

Rows = Iterator[Sequence[object]]
WITHHELD = "Withheld: the participant withdrew and took their data"
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_WITHDRAWAL = ("withdrawn_on", "keep_data")


@lru_cache(maxsize=4096, typed=True)
def _guarded(cell: Hashable) -> object:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def write_csv(file: IO[bytes], rows: Iterable[Sequence[object]]) -> None:
    """As Excel reads UTF-8, with no text that it would run as a formula."""
    text = io.TextIOWrapper(file, "utf-8-sig", newline="")
    # Excel splits at semicolons in some countries, but not inside quotes.
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(map(_guarded, row) for row in rows)
    text.detach()


def as_csv(rows: Rows) -> bytes:
    with closing(io.BytesIO()) as file:
        write_csv(file, rows)
        return file.getvalue()


def history_rows(selection: Selection) -> Rows:
    """A row for each value that changed, oldest first."""
    yield (
        *("when", "who", "username", "event", "site", "participant", "kind", "record_id"),
        *("record", "field", "what", "old", "new", "reason"),
    )
    words = Words(selection.study)
    for change in map(words.change, selection.everything()):
        lines, reason = change.lines, change.reason
        if change.taken:
            lines, reason = [line for line in lines if line.field in _WITHDRAWAL], WITHHELD
        start = (
            *(change.at.isoformat(timespec="seconds"), change.who, change.username, change.event),
            *(change.site, change.code, change.kind.name, change.record_id, change.record),
        )
        for line in lines or [Line("", "", "", "")]:
            yield (*start, *line, reason)


def event_rows(selection: Selection) -> Rows:
    yield "when", "who", "username", "action", "detail"
    zone = ZoneInfo(selection.study.time_zone)
    for event in events(selection).order_by("pk").iterator(CHUNK):
        who = (str(event.user), event.user.username) if event.user else ("", "")
        at = event.at.astimezone(zone).isoformat(timespec="seconds")
        yield at, *who, action_of(event), event.detail
