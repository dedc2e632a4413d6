"""Choosing the sheets that hold records, and saying what became of their columns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from analysis.files.findings import Findings
from analysis.files.grid import Grid
from analysis.files.headers import Headers, looks_identifying
from analysis.files.layout import lay_out
from analysis.files.mapping import ColumnMap
from analysis.files.options import ReadOptions
from analysis.files.slots import BY_MAPPING, PER_VISIT, Layout
from analysis.files.sources import Source, read_grids
from analysis.files.table import chosen, find_table
from analysis.files.text import fold, listed, quoted
from instruments.study import Study

_DICTIONARY_START = (fold("Variable / Field Name"), fold("field_name"))
_FIELD_TYPE, _CHOICES = 3, 5


@dataclass(frozen=True)
class ColumnUse:
    """What a column was taken for. `field` is None if it was skipped."""

    column: str
    sheet: str
    field: str | None
    # None where each row names its visit, or the field belongs to no visit.
    visit: str | None
    identifying: bool = False


def find_layouts(
    source: Source, study: Study, options: ReadOptions, headers: Headers, mapping: ColumnMap
) -> tuple[list[Layout], list[Layout]]:
    """The sheets that hold records, and those that do not."""

    def merit(cells: Sequence[str]) -> int:
        return headers.count_in(cells) + sum(fold(cell) in mapping.headers for cell in cells)

    def worth(layout: Layout) -> tuple[int, int]:
        size = len(layout.table.rows) * len(layout.table.columns)
        return len(layout.named & study.items.keys()), size

    grids = read_grids(source, options.encoding)
    if dictionary := next(filter(_is_dictionary, grids), None) if len(grids) > 1 else None:
        labels = _choice_labels(dictionary)
        grids = [
            replace(g, value_labels=g.value_labels or labels) for g in grids if g is not dictionary
        ]
    tables = [find_table(grid, merit) for grid in chosen(grids, options.sheet)]
    markers = {grid.sheet: headers.visits.marker(grid.sheet) or "" for grid in grids}
    visits = headers.visits.resolve(filter(None, markers.values()))
    if len(set(visits.values())) < 2:
        # A lone sheet called "Final" or "Test" is not named after a visit.
        visits = {m: visit for m, visit in visits.items() if headers.visits.is_own_name(m, visit)}
    layouts = [lay_out(t, study, headers, mapping, visits.get(markers[t.sheet])) for t in tables]
    keyed = [
        layout
        for layout in layouts
        if layout.column("participant") and layout.named - {"participant", "visit", *PER_VISIT}
    ]
    best = max(layouts, key=worth)
    used = keyed if best in keyed else [best]
    return used, [layout for layout in layouts if layout not in used]


def _is_dictionary(grid: Grid) -> bool:
    wide = grid.height > 0 and len(grid.columns) > _CHOICES
    return wide and fold(grid.columns[0][0]) in _DICTIONARY_START


def _choice_labels(dictionary: Grid) -> Mapping[str, Mapping[str, str]]:
    """What the codes of a raw REDCap export stand for, by field."""
    labels = {}
    for row in map(dictionary.row, range(dictionary.height)):
        if row[_FIELD_TYPE] in ("radio", "dropdown"):
            pairs = (choice.partition(",") for choice in row[_CHOICES].split("|"))
            labels[row[0]] = {code.strip(): label.strip() for code, _, label in pairs}
    return labels


def column_uses(
    layout: Layout, headers: Headers, mapping: ColumnMap, findings: Findings
) -> list[ColumnUse]:
    table, read = layout.table, {slot.column for slot in layout.slots}
    skipped = [column for column in table.columns if column not in read]
    private = [column for column in skipped if looks_identifying(column.header)]
    unknown = [
        c
        for c in skipped
        if not (c in private or c in layout.refused)
        and not (headers.is_derived(c.header) or mapping.fields_for(c, table))
    ]
    row = f", row {table.header_row}" if table.header_row else ""
    for kind, columns in (("unknown columns", unknown), ("columns that look identifying", private)):
        if columns:
            names = listed((f"{c.title} ({c.letter})" if c.name else c.title for c in columns), 200)
            findings.notice(f"{table.place()}{row}: skipped {kind}: {names}.")
    uses = [(s.column, s.field, s.visit) for s in layout.slots], [(c, None, None) for c in skipped]
    return [
        ColumnUse(column.name, table.sheet, key, visit, column in private)
        for column, key, visit in sorted([*uses[0], *uses[1]], key=lambda use: use[0].number)
    ]


def check_sheets(
    used: Sequence[Layout], unused: Sequence[Layout], study: Study, findings: Findings
) -> None:
    table = used[0].table
    if not any(layout.named & study.items.keys() for layout in used):
        found = listed(quoted(column.name) for column in table.columns if column.name)
        findings.refuse(
            table.place(),
            f"has no column for any item of the study {study.key}, such as "
            f"{listed(list(study.items)[:3])}. Its first row has {found or 'nothing'}. Check that "
            f"it has a header and the study is right, or say what the columns hold {BY_MAPPING}.",
        )
        findings.raise_any()
    if len(used) > 1:
        sheets = listed(quoted(layout.table.sheet) for layout in used)
        findings.notice(f"{table.file}: joined the sheets {sheets}.")
    for other in unused:
        if len(other.named & study.items.keys()) > 2:
            findings.refuse(
                other.table.place(),
                "holds answers too, but only a participant column can join sheets. Add one to "
                "each, or read one sheet (--sheet).",
            )
    if not used[0].column("participant"):
        findings.notice(f"{table.place()} has no participant column, so its rows were numbered.")
    if not any(len(layout.table.rows) for layout in used):
        findings.notice(f"{table.place()} has a header but no rows.")
