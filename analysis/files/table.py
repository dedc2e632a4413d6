"""Finding the table in a sheet: its header, and the rows under it."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate

import numpy as np

from analysis.files.grid import Cells, Grid, Mask, Positions, column_letter
from analysis.files.sources import Source, read_grids
from analysis.files.text import fold, listed, quoted
from instruments.errors import InputError, Problem

HEADER_WITHIN = 60
# Excel leaves the last empty cells off whole blocks of this many rows.
EXCEL_BLOCK = 16


@dataclass(frozen=True, eq=False)
class Column:
    header: str
    # The header, with " #2" added where it is the second of its kind.
    name: str
    number: int
    cells: Cells
    # The headings that stand over it, nearest first, and the longer wording that came with it.
    above: tuple[str, ...] = ()
    description: str = ""
    labels: Mapping[str, str] = field(default_factory=dict)

    @property
    def letter(self) -> str:
        return column_letter(self.number)

    @property
    def title(self) -> str:
        return " ".join(self.name.split())[:80] or f"{self.letter} (no header)"

    def shown(self) -> Cells:
        """The cells with SPSS value labels in place of their codes."""
        if not self.labels:
            return self.cells
        return Cells(self.cells.codes, [self.labels.get(t, t) for t in self.cells.texts])


@dataclass(frozen=True, eq=False)
class Table:
    file: str
    sheet: str
    header_row: int
    columns: Sequence[Column]
    # The number that each row has in the file.
    rows: Positions
    notices: tuple[str, ...] = ()
    # Why a row's cells may not stand under their headers, by row number.
    misaligned: Mapping[int, str] = field(default_factory=dict)

    def place(self, position: int | None = None, column: Column | None = None) -> str:
        parts = [self.file, f"sheet {quoted(self.sheet)}" if self.sheet else ""]
        if position is not None:
            parts.append(f"row {self.rows[position]}")
        elif column and self.header_row:
            parts.append(f"row {self.header_row}")
        return ", ".join(filter(None, [*parts, f"column {column.title}" if column else ""]))

    def column(self, *names: str) -> Column | None:
        """The column with the first of these headers that is there, in any case and spacing."""
        found = (c for name in names for c in self.columns if fold(c.header) == fold(name))
        return next(found, None)

    def records(self) -> Iterator[tuple[int, dict[str, str]]]:
        """Each row's number in the file, and its cells by column name."""
        shown = {column.name: column.shown() for column in self.columns}
        for position, row in enumerate(self.rows.tolist()):
            yield row, {name: cells[position] for name, cells in shown.items()}

    def take(self, keep: Mask) -> "Table":
        if keep.all():
            return self
        columns = [replace(column, cells=column.cells.take(keep)) for column in self.columns]
        return replace(self, columns=columns, rows=self.rows[keep])

    def misalignments(self) -> list[Problem]:
        positions = np.flatnonzero(np.isin(self.rows, list(self.misaligned))).tolist()
        return [Problem(self.place(p), self.misaligned[int(self.rows[p])]) for p in positions]


def read_table(
    source: Source,
    expected: Iterable[str] = (),
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    ragged: bool = False,
) -> Table:
    """A file's table, all text. The `expected` headers pick out the sheet and the header row.

    `ragged` lets any row leave off its last cells, for files that are typed by hand.
    """
    wanted = {fold(name) for name in expected}

    def merit(headers: Iterable[str]) -> int:
        return len(wanted.intersection(map(fold, headers)))

    tables = [
        find_table(grid, merit, ragged=ragged)
        for grid in chosen(read_grids(source, encoding), sheet)
    ]
    table = max(tables, key=lambda t: (merit(c.header for c in t.columns), len(t.rows)))
    # A note under the table is short by nature, and its reader is the one to judge it.
    lone = (
        sum((column.cells.where(bool) for column in table.columns), np.zeros(len(table.rows))) < 2
    )
    if problems := table.take(~lone).misalignments():
        raise InputError(problems)
    return table


def chosen(grids: Sequence[Grid], sheet: str | None) -> list[Grid]:
    """The sheet with that name or number, or else all that can be seen."""
    if not sheet or not grids[0].sheet:
        return [grid for grid in grids if not grid.hidden] or list(grids)
    named = [grid for grid in grids if grid.sheet.strip().casefold() == sheet.strip().casefold()]
    if found := named or [grid for n, grid in enumerate(grids, 1) if str(n) == sheet]:
        return found[:1]
    cause = f"has no sheet {quoted(sheet)}. It has {listed(quoted(g.sheet) for g in grids)}."
    raise InputError(cause, place=grids[0].file)


def find_table(grid: Grid, merit: Callable[[Sequence[str]], int], *, ragged: bool = False) -> Table:
    """`merit` counts the headers that a row would give."""
    top = [] if grid.names else [grid.row(i) for i in range(min(grid.height, HEADER_WITHIN))]
    keep = np.zeros(grid.height, dtype=bool)
    for cells in grid.columns:
        keep |= cells.where(bool)
    if grid.names:
        at, headers, descriptions, above = -1, list(grid.names), list(grid.descriptions), []
    else:
        at = _header_row(top, merit)
        # Qualtrics' second row, the wording, can look more like a header than its first.
        if (
            at
            and _qualtrics_rows(top[at - 1 : at + 2])
            and sum(map(bool, top[at - 1])) >= sum(map(bool, top[at]))
        ):
            at -= 1
        above = [row for row in top[max(at - 2, 0) : at][::-1] if any(row)]
        # A heading merged down over two header rows is written only in the upper one.
        upper = top[at - 1] if at and sum(map(bool, top[at - 1])) > 1 else top[at]
        headers = [own or over for own, over in zip(top[at], upper, strict=True)]
        extra = _qualtrics_rows(top[at : at + 3])
        descriptions = top[at + 1] if extra and not _is_import_ids(top[at + 1]) else []
        keep[: at + 1 + extra] = False
        keep &= ~_repeats(grid, top[at])
    spans = [list(accumulate(row, _own_or_last)) for row in above]
    seen: Counter[str] = Counter()
    columns = []
    for i, (header, cells) in enumerate(zip(headers, grid.columns, strict=True)):
        cells = cells.take(keep)
        if header or any(cells.texts):
            seen[header] += 1
            name = f"{header} #{seen[header]}" if header and seen[header] > 1 else header
            over = tuple(span[i] for span in spans if span[i])
            description = descriptions[i] if descriptions else ""
            labels = grid.value_labels.get(header, {})
            columns.append(Column(header, name, i + 1, cells, over, description, labels))
    rows = np.flatnonzero(keep) + 1
    misaligned = _misaligned(grid, at, keep, ragged)
    return Table(grid.file, grid.sheet, at + 1, columns, rows, grid.notices, misaligned)


def _own_or_last(last: str, own: str) -> str:
    return own or last


def _header_row(top: list[list[str]], merit: Callable[[Sequence[str]], int]) -> int:
    merits = [merit(row) for row in top]
    if max(merits):
        return merits.index(max(merits))
    filled = [sum(map(bool, row)) for row in top]
    return next(i for i, count in enumerate(filled) if count >= max(filled) * 0.6)


def _is_import_ids(row: list[str]) -> bool:
    return any(cell.startswith("{") and "ImportId" in cell for cell in row)


def _qualtrics_rows(rows: list[list[str]]) -> int:
    """How many rows under the header only describe the columns."""
    for extra, row in enumerate(rows[1:], 1):
        if _is_import_ids(row):
            return extra
    for header, under in zip(*rows[:2], strict=True) if len(rows) > 1 else ():
        if (header, fold(under)) == ("V1", "responseid"):
            return 1
        if fold(header) == "startdate" and fold(under).isalpha() and "ResponseId" in rows[0]:
            return 1
    return 0


def _repeats(grid: Grid, header: list[str]) -> Mask:
    """Rows that say the header again, as in files pasted one under another."""
    same = np.ones(grid.height, dtype=bool)
    for cells, text in zip(grid.columns, header, strict=True):
        same &= cells.where(text.__eq__)
        if same.sum() < 2:
            break
    return same


def _misaligned(grid: Grid, at: int, keep: Mask, ragged: bool) -> dict[int, str]:
    if grid.widths is None:
        return {}
    widths, width = grid.widths, int(grid.widths[at])
    spilled = np.zeros(grid.height, dtype=bool)
    for cells in grid.columns[width:]:
        spilled |= cells.where(bool)
    full = keep & (widths == width)
    # One cell too many shows in the count alone when the row's last cell is empty.
    longer = keep & (widths > width)
    spilled = keep & (spilled | (longer if longer.sum() < full.sum() / 2 else False))
    named = max((i + 1 for i, text in enumerate(grid.row(at)) if text), default=0)
    short = keep & (widths < named) & (not ragged)
    writes_blanks = (full & ~grid.columns[width - 1].where(bool)).any()
    if not writes_blanks or short.sum() >= min(EXCEL_BLOCK, full.sum()):
        # The file leaves off empty last cells. Only a lone short last line is then a sign of harm.
        short &= (np.arange(grid.height) == grid.height - 1) & (not grid.ended and short.sum() == 1)
    advice = {
        True: "Put quotes around any text that holds the separator.",
        False: "A cell is missing or the file was cut short, so answers may be in wrong columns.",
    }
    return {
        i + 1: f"has {widths[i]} cells, but the header has {width}. {advice[bool(spilled[i])]}"
        for i in np.flatnonzero(spilled | short).tolist()
    }
