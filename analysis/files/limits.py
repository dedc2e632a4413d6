"""How large a file may be. Each limit is checked before the work that it bounds."""

from instruments.errors import InputError

MOST_BYTES = 300_000_000
MOST_UNPACKED_BYTES = 1_200_000_000
MOST_ROWS = 1_000_000
MOST_COLUMNS = 5_000
MOST_CELLS = 50_000_000
MOST_SHEETS = 100
# Real workbooks unpack to some ten times their size; only a bomb comes near this.
MOST_UNPACKING_RATIO = 200
SMALL_UNPACKED_BYTES = 20_000_000


def check_bytes(size: int, place: str) -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"is larger than the limit of {MOST_BYTES // 10**6} MB. Split it into several files.",
            place=place,
        )


def check_unpacked(packed: int, unpacked: int, place: str) -> None:
    limit = min(MOST_UNPACKED_BYTES, max(SMALL_UNPACKED_BYTES, packed * MOST_UNPACKING_RATIO))
    if unpacked > limit:
        raise InputError(
            f"unpacks to {unpacked // 10**6:,} MB, past the limit of {limit // 10**6:,} MB. "
            "Save the data as CSV.",
            place=place,
        )


def check_shape(rows: int, columns: int, place: str) -> None:
    for count, limit, what in (
        (rows, MOST_ROWS, "rows"),
        (columns, MOST_COLUMNS, "columns"),
        (rows * columns, MOST_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(
                f"has more than the limit of {limit:,} {what}. Delete any stray cells far from "
                "the table, or split it into several files.",
                place=place,
            )


def check_cells(count: int, place: str) -> None:
    """Of all the sheets or files together."""
    if count > MOST_CELLS:
        raise InputError(f"has more than the limit of {MOST_CELLS:,} cells.", place=place)
