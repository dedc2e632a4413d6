"""Laying what a file says over one participant's records, by the rules of the forms."""

import datetime
import json
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from django.conf.locale import LANG_INFO

from analysis.files import Reading
from fast_study.exchange.importing.incoming import Given, GivenVisit
from fast_study.exchange.importing.summary import Listing, Summary
from fast_study.exchange.rows import ParticipantRow, ResponseRow, Touch, VisitRow
from fast_study.participants.details import fault_in, fault_in_words
from fast_study.participants.models import Visit
from fast_study.participants.visits import date_fault, window
from fast_study.responses.actions import visit_status
from fast_study.responses.models import Mode, Response
from fast_study.studies.models import Study
from fast_study.wording.languages import checked_language
from instruments import study as definitions
from instruments.errors import InputError

# As plain text, which database drivers take fastest.
PLANNED, MISSED = Visit.Status.PLANNED.value, Visit.Status.MISSED.value
BEGUN, FINISHED = Visit.Status.BEGUN.value, Visit.Status.COMPLETE.value
COMPLETE, NOT_DONE = Response.Status.COMPLETE.value, Response.Status.NOT_DONE.value
IMPORT = Mode.IMPORT.value
OUTSIDE_WINDOW = "Imported with this date."

Row = ParticipantRow | VisitRow | ResponseRow


@cache
def _language(text: str) -> str | None:
    """The tag for a tag, or for a language's name in English or in itself."""
    for tag, about in LANG_INFO.items():
        if text.casefold() in (str(about.get(key)).casefold() for key in ("name", "name_local")):
            return tag
    try:
        return checked_language("zh" if text.casefold() in ("chinese", "mandarin") else text)
    except InputError:
        return None


class Merger:
    """Changes the rows that it is given, and lists what it corrects, keeps and refuses."""

    def __init__(self, study: Study, reading: Reading, summary: Summary) -> None:
        self._definition, self._reading, self._summary = study.definition, reading, summary
        self.versions = {one.pk: one.definition for one in study.instrument_versions.all()}
        self._current = {k: study.instrument_version(k).pk for k in study.definition.instruments}
        known = {one.key: one for one in study.definition.characteristics}
        self._fault: Callable[[str, Any], str | None] = cache(
            lambda key, value: (
                fault_in(known[key], value) if key in known else fault_in_words(value)
            )
        )
        self._code, self._person = "", ParticipantRow("", 0, {}, {})
        self.outside_windows = 0

    def note(
        self, listing: Listing, code: str, text: str, field: str, visit: str | None = None
    ) -> None:
        listing.count += 1
        # Finding a place costs a pass over the file, so only what is listed gets one.
        if len(listing.lines) < listing.most:
            listing.lines.append((self._reading.place(code, field, visit), text))

    def merge(self, given: Given, person: ParticipantRow, today: datetime.date) -> None:
        self._code, self._person = given.code, person
        for planned in self._definition.visits:
            if planned.key not in person.visits and (not person.id or planned.key in given.visits):
                person.visits[planned.key] = VisitRow(planned.key, PLANNED, touch=Touch.ADDED)
        first = person.visits.get(self._definition.visits[0].key)
        self._details(person.characteristics, given.characteristics, first)
        # An activity added after the first visit would be rated at the later ones only.
        late = bool(person.own_words and first and first.status == FINISHED)
        self._details(person.own_words, given.own_words, first, late=late)
        dated = [
            planned.key
            for planned in self._definition.visits
            if planned.key in given.visits and self._visit(planned, given.visits[planned.key])
        ]
        if dated:
            self._check_dates(dated, today)
            self._set_windows(first.date if first else None, dated)
        if first and person.consented_on and given.visits and first.status == PLANNED:
            cause = f"Record {self._definition.visits[0].label} first."
            self._refuse(cause, "participant", next(iter(given.visits)))

    def _refuse(self, cause: str, field: str, visit: str | None = None) -> None:
        self.note(self._summary.refused, self._code, cause, field, visit)

    def _change(
        self,
        row: Row,
        under: VisitRow | None,
        field: str,
        visit: str | None = None,
        correction: str = "",
    ) -> None:
        """Mark a row as changed, unless that is barred. `under` is the visit that locks it."""
        person = self._person
        if not person.id:
            return
        if self._reading.numbered:
            self._refuse(_numbered(person), field, visit)
        elif person.withdrawn_on:
            self._refuse(f"{person.code} has withdrawn, so nothing can be changed.", field, visit)
        elif under and under.locked:
            label = self._definition.visit(under.key).label
            cause = f"{label} of {person.code} is signed and locked. Unlock it, or leave this out."
            self._refuse(cause, field, visit)
        else:
            row.touch = max(row.touch, Touch.CORRECTED if correction else Touch.EXTENDED)
            if correction:
                text = f"{person.code}: {correction}"
                self.note(self._summary.corrected, self._code, text, field, visit)

    def _keep(self, value: object, field: str, visit: str | None = None) -> None:
        if self._reading.numbered:
            self._refuse(_numbered(self._person), field, visit)
        elif not self._person.withdrawn_on:
            text = f"{self._person.code}: {value} stays"
            self.note(self._summary.kept, self._code, text, field, visit)

    def _details(
        self,
        stored: dict[str, Any],
        given: Mapping[str, Any],
        first: VisitRow | None,
        *,
        late: bool = False,
    ) -> None:
        for key, value in given.items():
            if value == (old := stored.get(key)):
                continue
            if value is None:
                self._keep(old, key)
            elif fault := self._fault(key, value):
                self._refuse(fault, key)
            else:
                stored[key] = value
                correction = _becomes(old, value) if late or old is not None else ""
                self._change(self._person, first, key, None, correction)

    def _visit(self, planned: definitions.Visit, given: GivenVisit) -> bool:
        """Says whether the visit's date was set."""
        key, visit = planned.key, self._person.visits[planned.key]
        if dated := given.date not in (None, visit.date):
            correction = _becomes(visit.date, given.date) if visit.date else ""
            self._change(visit, visit, "date", key, correction)
            visit.date = given.date
        elif visit.date and not given.date and self._reading.has("date", key):
            self._keep(visit.date, "date", key)
        language = _language(given.language) if given.language else ""
        if language is None:
            self._refuse("Give a language tag, such as en, ms or zh-hans.", "language", key)
        for instrument in planned.instruments:
            text, stored = given.answers.get(instrument), visit.responses.get(instrument)
            if stored:
                self._response(visit, stored, text, language or "")
            elif text:
                row = ResponseRow(
                    instrument, self._current[instrument], text, language or "", COMPLETE, IMPORT
                )
                row.touch, visit.responses[instrument] = Touch.ADDED, row
                if self._person.id:
                    self._change(row, visit, _first_answered(text), key)
        status = visit_status(planned, {k: row.status for k, row in visit.responses.items()}).value
        # A correction must not reopen a visit for an instrument that an amendment added since.
        settled = visit.status == FINISHED or (
            visit.status == BEGUN and not _answers_changed(visit)
        )
        if status != visit.status and not settled:
            correction = f"{planned.label} is no longer missed" if visit.status == MISSED else ""
            self._change(visit, visit, "participant", key, correction)
            visit.status, visit.missed_reason = status, ""
        return dated

    def _response(self, visit: VisitRow, row: ResponseRow, text: str | None, language: str) -> None:
        new = self._definition.instruments[row.instrument]
        if row.status == NOT_DONE:
            if text:
                correction = f"{new.name} is no longer marked as not done"
                self._change(row, visit, _first_answered(text), visit.key, correction)
                row.version_id, row.answers, row.language = self._current[new.key], text, language
                row.status, row.mode, row.missed_reason = COMPLETE, IMPORT, ""
            return
        if text != row.answers:
            self._answers(visit, row, json.loads(text) if text else {})
        if text and row.status != COMPLETE:
            correction = f"the unfinished {new.name} becomes complete"
            self._change(row, visit, _first_answered(text), visit.key, correction)
            row.status = COMPLETE
        # A file has one language for a whole visit; a form knows that of each questionnaire.
        if text and row.mode == IMPORT and language not in ("", row.language):
            correction = _becomes(row.language, language) if row.language else ""
            self._change(row, visit, "language", visit.key, correction)
            row.language = language

    def _answers(self, visit: VisitRow, row: ResponseRow, given: Mapping[str, int | None]) -> None:
        if given == (stored := json.loads(row.answers)):
            return
        old, new = self.versions[row.version_id], self._definition.instruments[row.instrument]
        for key in new.item_keys:
            if (value := given.get(key)) == (was := stored.get(key)):
                continue
            if value is None:
                if self._reading.has(key, visit.key) and row.status == COMPLETE:
                    self._keep(was, key, visit.key)
            elif key not in old.item_keys or old.options_of(key) != new.options_of(key):
                cause = (
                    f"{self._person.code} answered version {old.version} of {new.name}, where "
                    "this item is different. Correct it on the response's own page."
                )
                self._refuse(cause, key, visit.key)
            else:
                self._change(row, visit, key, visit.key, _becomes(was, value))
                stored[key] = value
        if row.touch:
            row.answers = json.dumps(stored)

    def _check_dates(self, keys: list[str], today: datetime.date) -> None:
        person = self._person
        dates = {key: visit.date for key, visit in person.visits.items()}
        for key in keys:
            if fault := date_fault(self._definition, dates, key, today, person.consented_on):
                self._refuse(fault, "date", key)

    def _set_windows(self, first: datetime.date | None, dated: list[str]) -> None:
        """As in the forms, a visit keeps the window of its day unless the first date moves."""
        moved = self._definition.visits[0].key in dated
        for planned in self._definition.visits[1:]:
            if not (visit := self._person.visits.get(planned.key)):
                continue
            afresh = moved or visit.touch is Touch.ADDED
            opens, closes = window(planned, first) if afresh else (visit.opens_on, visit.closes_on)
            if (opens, closes) != (visit.opens_on, visit.closes_on):
                self._change(visit, visit, "date", self._definition.visits[0].key)
                visit.opens_on, visit.closes_on = opens, closes
            if not visit.touch:
                continue
            if opens and closes and visit.date and not opens <= visit.date <= closes:
                visit.window_reason = visit.window_reason or OUTSIDE_WINDOW
                self.outside_windows += 1
            else:
                visit.window_reason = ""


def _answers_changed(visit: VisitRow) -> bool:
    return any(row.touch for row in visit.responses.values())


def _first_answered(answers: str) -> str:
    return str(next(key for key, value in json.loads(answers).items() if value is not None))


def _becomes(old: object, new: object) -> str:
    return f"{'a blank' if old is None else old} becomes {new}"


def _numbered(person: ParticipantRow) -> str:
    return (
        f"The file has no participant column, so this row is number {person.code}, and the study "
        "has other records under that number. Add a column of codes."
    )
