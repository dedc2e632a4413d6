"""Deciding which field and visit each column of a table holds."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace

from analysis.files.findings import Findings
from analysis.files.headers import HINT, NAME, REPEAT_INSTANCE, Headers, Match, looks_identifying
from analysis.files.mapping import ColumnMap
from analysis.files.table import Column, Table
from analysis.files.text import fold, listed, quoted
from instruments.study import Study

MAPPED = -1
PER_VISIT = ("date", "language")
BY_MAPPING = "in a mapping (--map)"


@dataclass(frozen=True)
class Slot:
    """A column that is read. Without a `visit`, the row says which, or none applies."""

    column: Column
    field: str
    rank: int
    marker: str | None = None
    visit: str | None = None


@dataclass(eq=False)
class Layout:
    table: Table
    slots: list[Slot] = field(default_factory=list)
    # A table is only one of a workbook's candidates, so what it turns up waits until it is chosen.
    notices: list[str] = field(default_factory=list)
    refusals: list[tuple[str, str]] = field(default_factory=list)

    def column(self, key: str) -> Column | None:
        return next((slot.column for slot in self.slots if slot.field == key), None)

    def report(self, findings: Findings) -> None:
        for notice in (*self.table.notices, *self.notices):
            findings.notice(notice)
        for place, cause in self.refusals:
            findings.refuse(place, cause)


def lay_out(table: Table, study: Study, headers: Headers, mapping: ColumnMap) -> Layout:
    layout = Layout(table, _recognise(table, study, headers, mapping))
    _find_rows_own_columns(layout, study, headers, mapping)
    _place_at_visits(layout, study, headers, mapping.visit_of_all)
    _keep_best(layout)
    return layout


def _recognise(table: Table, study: Study, headers: Headers, mapping: ColumnMap) -> list[Slot]:
    slots: list[Slot] = []
    order = {key: position for position, key in enumerate(study.items)}
    for column in table.columns:
        if mapped := mapping.fields_for(column, table):
            marker = (found := headers.match(column.header)) and found.marker
            slots += [
                Slot(column, key, MAPPED, None if at else marker, at or None)
                for key, at in mapped
                if key
            ]
        elif match := _match(column, study, headers):
            fields = match.fields
            if len(fields) > 1 and slots:
                # Items that share a label are told apart by the item in the column before.
                fields = tuple(
                    k for k in fields if order.get(k) == order.get(slots[-1].field, -2) + 1
                )
            over = (headers.visits.marker(text) for text in column.above if not text.isdigit())
            if len(fields) == 1:
                slots.append(
                    Slot(
                        column,
                        fields[0],
                        match.rank,
                        match.marker or next(filter(None, over), None),
                    )
                )
    # A lone "Q1" or "Standing" could be anything. Most of an instrument's items cannot.
    found_of = Counter(
        study.items[key].key for key in {s.field for s in slots} if key in study.items
    )
    return [
        slot
        for slot in slots
        if slot.rank < HINT
        or 2 * found_of[(owner := study.items[slot.field]).key] > len(owner.items)
    ]


def _match(column: Column, study: Study, headers: Headers) -> Match | None:
    if headers.is_derived(column.header) and not headers.match(column.header):
        return None
    own = headers.match(column.header)
    # Under the heading "FAST", both "1" and "Activity 1" are FAST's first item.
    for heading in column.above:
        under = headers.match(f"{heading} {column.header}")
        if (
            under
            and under.fields[0] in study.items
            and under.rank <= NAME
            and column.header != heading
        ):
            return under
    described = headers.match(column.description) if column.description else None
    return described if described and (not own or own.rank >= HINT > described.rank) else own


def _find_rows_own_columns(
    layout: Layout, study: Study, headers: Headers, mapping: ColumnMap
) -> None:
    """Settle the participant and visit columns, which the header alone does not always show."""
    table = layout.table
    layout.slots = [
        slot
        for slot in layout.slots
        if slot.field not in ("participant", "visit")
        or slot.rank == MAPPED
        # Qualtrics always has an ExternalReference, filled or not.
        or (not slot.marker or slot.column.above)
        and (slot.rank <= NAME or any(slot.column.cells.texts) or not len(table.rows))
    ]
    taken = {slot.column for slot in layout.slots if slot.field != "participant"}
    free = [c for c in table.columns if c not in taken and not mapping.fields_for(c, table)]
    instance = table.column(*REPEAT_INSTANCE)
    redcap = instance or table.column("redcap_event_name", "redcap_data_access_group")
    # REDCap's first column is the record's id, whatever the project called it.
    if (
        redcap
        and free
        and free[0].number == 1
        and free[0] is not redcap
        and not looks_identifying(free[0].header)
    ):
        layout.slots.append(Slot(free[0], "participant", NAME))
        layout.slots = list({(s.column, s.field, s.visit): s for s in layout.slots}.values())
    marked = any(slot.marker or slot.visit for slot in layout.slots if slot.field in study.items)
    if layout.column("visit") or marked or mapping.visit_of_all or len(study.visits) == 1:
        return
    # "Time" can be a visit or a clock's time, so its cells decide.
    for column in (
        table.column("time", "session", "assessment", "period", "phase", "week"),
        instance,
    ):
        texts = [text for text in column.shown().texts if text] if column in free and column else []
        if column and texts and all(map(headers.visits.marker, texts)):
            layout.slots.append(Slot(column, "visit", NAME))
            return


def _place_at_visits(layout: Layout, study: Study, headers: Headers, of_all: str | None) -> None:
    table, keys = layout.table, [visit.key for visit in study.visits]
    long = layout.column("visit") is not None
    if long:
        # Over a table whose rows name their visits, "Baseline" is only a title.
        layout.slots = [
            replace(s, marker=None)
            if not ((m := headers.match(s.column.header)) and m.marker)
            else s
            for s in layout.slots
        ]
    else:
        _number_repeated_headers(layout, study)
    items = [slot for slot in layout.slots if slot.field in study.items]
    markers = {slot.marker for slot in items if slot.marker}
    marked = {slot.field for slot in items if slot.marker}
    # R and pandas name a second "p1" column "p1.1", so there 1 is the second visit.
    twins = any(not (s.marker or s.visit) and s.field in marked and s.rank < HINT for s in items)
    visits = headers.visits.resolve(markers, from_zero=twins)
    sheet = headers.visits.marker(table.sheet)
    default = of_all or (
        headers.visits.resolve([sheet]).get(sheet) if sheet and not markers else None
    )
    placed = []
    for slot in layout.slots:
        per_visit = slot.field in study.items or slot.field in PER_VISIT
        if slot.marker and slot.field not in ("participant", "visit"):
            visit = visits.get(slot.marker) or headers.visits.resolve([slot.marker]).get(
                slot.marker
            )
            if slot.marker.isdigit() and slot.marker not in markers:
                continue
            if not visit and slot.field in study.items:
                cause = f"is at none of the study's visits ({listed(keys)}). Place or skip it {BY_MAPPING}."
                layout.refusals.append((table.place(None, slot.column), cause))
            if not visit:
                continue
            slot = replace(slot, visit=visit)
        elif per_visit and not slot.visit and not long:
            slot = replace(slot, visit=default or _unmarked_visit(slot, layout, study, visits))
            if not slot.visit:
                cause = f"does not say which visit it is from. Add a visit column, or give its visit {BY_MAPPING}."
                layout.refusals.append((table.place(None, slot.column), cause))
                continue
        placed.append(slot)
    layout.slots = placed
    if guessed := [
        f"{quoted(m)} as {v}"
        for m, v in sorted(visits.items())
        if not headers.visits.is_own_name(m, v)
    ]:
        layout.notices.append(f"{table.place()}: in the headers, read {listed(guessed)}.")
    if not (long or default or len(keys) == 1 or any(s.marker or s.visit for s in items)) and items:
        layout.notices.append(
            f"{table.place()} names no visit, so all of it was read as {keys[0]}."
        )


def _number_repeated_headers(layout: Layout, study: Study) -> None:
    """The same block of headers once for each visit, side by side."""
    counts = Counter(
        s.column.header
        for s in layout.slots
        if s.field in study.items and not (s.marker or s.visit)
    )
    again = [header for header, count in counts.items() if count == len(study.visits) > 1]
    if len(again) < 2 or 2 * len(again) <= len(counts):
        return
    everywhere = Counter(slot.column.header for slot in layout.slots)
    seen: Counter[str] = Counter()
    for i, slot in enumerate(layout.slots):
        if everywhere[header := slot.column.header] == len(study.visits) and not (
            slot.marker or slot.visit
        ):
            if slot.field in study.items or slot.field in PER_VISIT:
                seen[header] += 1
                layout.slots[i] = replace(slot, marker=f"visit{seen[header]}")


def _unmarked_visit(slot: Slot, layout: Layout, study: Study, visits: dict[str, str]) -> str | None:
    """The visit of a column that names none, in a table with no visit column."""
    asking = [
        v.key
        for v in study.visits
        if slot.field in PER_VISIT or slot.field in study.items_at(v.key)
    ]
    items = [one for one in layout.slots if one.field in study.items]
    if not any(one.marker or one.visit for one in items):
        first = study.visits[0].key
        if all(
            one.field in study.items_at(first) or not any(one.column.cells.texts) for one in items
        ):
            return first
        shared = [
            v.key for v in study.visits if all(s.field in study.items_at(v.key) for s in items)
        ]
        # Only items that a single visit asks say for certain where a table belongs.
        return asking[0] if len(asking) == 1 or not shared else None
    same = [one for one in layout.slots if one.field == slot.field and (one.marker or one.visit)]
    left = [
        key for key in asking if key not in {s.visit or visits.get(s.marker or "") for s in same}
    ]
    if len(left) == 1 or (left and slot.field in PER_VISIT):
        return left[0]
    only = {one.visit or visits.get(one.marker or "") for one in items} - {None}
    return only.pop() if len(only) == 1 and slot.rank == MAPPED else None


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
            same = (
                ours.cells.texts == theirs.cells.texts
                and (ours.cells.codes == theirs.cells.codes).all()
            )
            if (
                not same
                and (other.rank == best.rank or fold(ours.header) == fold(theirs.header))
                and not (best.rank == MAPPED != other.rank)
            ):
                cause = (
                    f"columns {ours.letter} ({ours.title}) and {theirs.letter} ({theirs.title}) both "
                    f"hold {key}. Rename one, or say what each holds {BY_MAPPING}."
                )
                layout.refusals.append((layout.table.place(None, theirs), cause))
    layout.slots.sort(key=lambda slot: slot.column.number)
