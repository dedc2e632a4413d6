"""Everything that reading a file turns up, gathered so that it can be shown at once."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from analysis.files.grid import Mask, Positions
from analysis.files.table import Column, Table
from instruments.errors import InputError, Problem

MOST_OF_A_KIND = 200
MOST_PROBLEMS = 5_000


@dataclass
class Findings:
    notices: list[str] = field(default_factory=list)
    _found: list[tuple[tuple[str, int, int], Problem]] = field(default_factory=list)
    _unlisted: int = 0

    def notice(self, text: str) -> None:
        if text not in self.notices:
            self.notices.append(text)

    def refuse(self, place: str, cause: str) -> None:
        """A fault of a whole file or column. These are listed first."""
        self._found.append((("", 0, 0), Problem(place, cause)))

    def refuse_rows(
        self,
        table: Table,
        column: Column | None,
        rows: Mask | Positions,
        cause: str | Callable[[int], str],
    ) -> None:
        positions = np.flatnonzero(rows) if rows.dtype == bool else rows
        room = max(0, min(MOST_OF_A_KIND, MOST_PROBLEMS - len(self._found)))
        self._unlisted += len(positions[room:])
        for position in positions[:room].tolist():
            order = (table.sheet, int(table.rows[position]), column.number if column else 0)
            why = cause if isinstance(cause, str) else cause(position)
            self._found.append((order, Problem(table.place(position, column), why)))

    @property
    def problems(self) -> tuple[Problem, ...]:
        found = [problem for _, problem in sorted(self._found, key=lambda entry: entry[0])]
        if self._unlisted:
            found.append(Problem("", f"{self._unlisted:,} more problems are not listed."))
        return tuple(dict.fromkeys(found))

    def raise_any(self) -> None:
        if self._found:
            raise InputError(self.problems)
