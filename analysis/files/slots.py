"""A table with the meaning of its columns."""

from dataclasses import dataclass, field

from analysis.files.findings import Findings
from analysis.files.table import Column, Table

# The rank of a column that the user's mapping names: ahead of any header.
MAPPED = -1
PER_VISIT = ("date", "language")
BY_MAPPING = "in a mapping (--map)"


@dataclass(frozen=True)
class Slot:
    """A column that is read. Without a `visit`, the row says which, or none applies."""

    column: Column
    field: str
    rank: int
    # How the header names a visit, before it is known which visit that is.
    marker: str | None = None
    visit: str | None = None

    @property
    def placed(self) -> bool:
        return bool(self.marker or self.visit)


@dataclass(eq=False)
class Layout:
    table: Table
    slots: list[Slot]
    # Every field that a header names, even if its column is then refused.
    named: set[str] = field(default_factory=set)
    # A sheet may turn out to hold no records, so what it turns up waits until it is chosen.
    notices: list[str] = field(default_factory=list)
    refused: dict[Column, str] = field(default_factory=dict)

    def column(self, key: str) -> Column | None:
        return next((slot.column for slot in self.slots if slot.field == key), None)

    def report(self, findings: Findings) -> None:
        for notice in (*self.table.notices, *self.notices):
            findings.notice(notice)
        for column, cause in self.refused.items():
            findings.refuse(self.table.place(None, column), cause)
