"""Deciding which field each column of a table holds."""

from collections import Counter, defaultdict

from analysis.files.headers import (
    DESCRIBED,
    HINT,
    KEY,
    NAME,
    REPEAT_INSTANCE,
    Headers,
    Match,
    looks_identifying,
)
from analysis.files.mapping import ColumnMap
from analysis.files.placing import place_at_visits
from analysis.files.slots import BY_MAPPING, MAPPED, Layout, Slot
from analysis.files.table import Column, Table
from analysis.files.text import fold, listed, quoted
from instruments.study import Study

# These can head a visit column or something else, such as a clock's time, so the cells decide.
_MAYBE_VISIT = ("time", "session", "assessment", "period", "phase", "stage", "week", "month")


def lay_out(
    table: Table, study: Study, headers: Headers, mapping: ColumnMap, sheet_visit: str | None
) -> Layout:
    layout = Layout(table, _without_lone_hints(_recognise(table, study, headers, mapping), study))
    layout.named = {slot.field for slot in layout.slots}
    free = [column for column in table.columns if not mapping.fields_for(column, table)]
    _find_participant(layout, free)
    if len(study.visits) > 1 and not mapping.visit_of_all:
        _find_visit(layout, free, study, headers)
    if any(slot.placed for slot in layout.slots if slot.field in study.items):
        sheet_visit = None
    of_all = mapping.visit_of_all or sheet_visit
    place_at_visits(layout, study, headers, of_all)
    _keep_best(layout)
    if of_all and table.sheet and not layout.column("visit"):
        layout.notices.append(f"{table.place()} was read as {of_all}.")
    loose = [s for s in layout.slots if s.rank >= DESCRIBED and any(s.column.cells.texts)]
    if loose:
        read = listed(f"{quoted(slot.column.title)} as {slot.field}" for slot in loose)
        layout.notices.append(f"{table.place()}: going by their wording, read {read}.")
    return layout


def _recognise(table: Table, study: Study, headers: Headers, mapping: ColumnMap) -> list[Slot]:
    slots: list[Slot] = []
    following = dict(zip(study.items, list(study.items)[1:], strict=False))
    for column in table.columns:
        over = (headers.visits.marker(text) for text in column.above if not text.isdigit())
        match = _match(column, study, headers)
        marker = (match and match.marker) or next(filter(None, over), None)
        if mapped := mapping.fields_for(column, table):
            slots += [
                Slot(column, key, MAPPED, None if visit else marker, visit or None)
                for key, visit in mapped
                if key
            ]
        elif match:
            fields = match.fields
            if len(fields) > 1 and slots:
                # Items that share a label are told apart by the item in the column before.
                fields = tuple(key for key in fields if key == following.get(slots[-1].field))
            # Outside Qualtrics, these are as likely the dates of a treatment.
            span = fold(column.header) in ("startdate", "enddate") and match.rank != KEY
            if len(fields) != 1 or (span and not table.column("ResponseId", "V1")):
                continue
            if fields[0] not in ("participant", "visit"):
                slots.append(Slot(column, fields[0], match.rank, marker))
            elif not match.marker:
                # Qualtrics always has an ExternalReference column, filled or not.
                slots.append(
                    Slot(column, fields[0], match.rank if any(column.cells.texts) else DESCRIBED)
                )
    return slots


def _match(column: Column, study: Study, headers: Headers) -> Match | None:
    own = headers.match(column.header)
    if not own and headers.is_derived(column.header):
        return None
    # Under the heading "FAST", both "1" and "Activity 1" are FAST's first item.
    for heading in column.above:
        under = headers.match(f"{heading} {column.header}") if heading != column.header else None
        if under and under.fields[0] in study.items and under.rank <= NAME:
            return under
    # A row of a Qualtrics matrix is worded "The question - The item".
    wordings = (column.description, column.description.rpartition(" - ")[2])
    described = next(filter(None, (headers.match(text) for text in wordings if text)), None)
    return described if described and (not own or own.rank >= HINT > described.rank) else own


def _without_lone_hints(slots: list[Slot], study: Study) -> list[Slot]:
    """A lone "Q1" or "Standing" could be anything. Most of an instrument's items cannot."""
    found = Counter(study.items[key].key for key in {s.field for s in slots} & study.items.keys())
    likely = {key for key, count in found.items() if 2 * count > len(study.instruments[key].items)}
    return [s for s in slots if s.rank < HINT or study.items[s.field].key in likely]


def _find_participant(layout: Layout, free: list[Column]) -> None:
    """REDCap's first column is the record's id, whatever the project called it."""
    marks = ("redcap_event_name", "Data Access Group", "redcap_data_access_group", *REPEAT_INSTANCE)
    if not (free and free[0].number == 1 and layout.table.column(*marks) not in (None, free[0])):
        return
    others = [slot for slot in layout.slots if slot.column is not free[0]]
    own = {slot.field for slot in layout.slots if slot.column is free[0]}
    if own <= {"participant"} and not looks_identifying(free[0].header):
        layout.slots = [Slot(free[0], "participant", 0), *others]


def _find_visit(layout: Layout, free: list[Column], study: Study, headers: Headers) -> None:
    if layout.column("visit") or any(s.placed for s in layout.slots if s.field in study.items):
        return
    unread = set(free) - {slot.column for slot in layout.slots}
    for name in (*_MAYBE_VISIT, *REPEAT_INSTANCE):
        if (column := layout.table.column(name)) and column in unread:
            texts = [text for text in column.shown().texts if text]
            if texts and all(headers.visits.marker(text, column.header) for text in texts):
                layout.slots.append(Slot(column, "visit", NAME))
                return


def _keep_best(layout: Layout) -> None:
    """One column for each field and visit: the one most plainly named."""
    rivals: dict[tuple[str, str | None], list[Slot]] = defaultdict(list)
    for slot in layout.slots:
        rivals[slot.field, None if slot.field == "participant" else slot.visit].append(slot)
    layout.slots = []
    for (key, _), slots in rivals.items():
        best, *others = sorted(slots, key=lambda slot: slot.rank)
        layout.slots.append(best)
        for other in others:
            ours, theirs = best.column, other.column
            alike = best.rank != MAPPED and fold(ours.header) == fold(theirs.header)
            if (other.rank == best.rank or alike) and not ours.cells.equals(theirs.cells):
                layout.refused[theirs] = (
                    f"duplicate column: {ours.letter} ({ours.title}) and {theirs.letter} both hold "
                    f"{key}. Rename one, or say what each holds {BY_MAPPING}."
                )
    layout.slots.sort(key=lambda slot: slot.column.number)
