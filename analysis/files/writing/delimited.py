"""CSV that Excel opens correctly: UTF-8 with a byte-order mark, and no cell that runs."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.files.writing.variables import CODEBOOK_HEADER, Variable
from analysis.spreadsheets import as_csv, cell

ROWS_AT_ONCE = 20_000


def write_csv(variables: Sequence[Variable], path: Path) -> None:
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        file.write(",".join(one.name for one in variables) + "\r\n")
        for start in range(0, len(variables[0].values), ROWS_AT_ONCE):
            columns = [_cells(one.values[start : start + ROWS_AT_ONCE]) for one in variables]
            file.writelines(",".join(row) + "\r\n" for row in zip(*columns, strict=True))


def write_codebook(variables: Sequence[Variable], path: Path) -> None:
    path.write_bytes(as_csv([CODEBOOK_HEADER, *(one.codebook_row() for one in variables)]))


def _cells(values: NDArray[Any]) -> list[str]:
    codes, distinct = pd.factorize(values)
    if values.dtype.kind == "M":
        texts = np.datetime_as_string(distinct, unit="D").tolist()
    elif values.dtype.kind == "f":
        texts = [repr(value).removesuffix(".0") for value in distinct.tolist()]
    else:
        texts = list(map(cell, distinct.tolist()))
    # A blank has the code −1.
    cells: list[str] = np.array([*texts, ""], dtype=object)[codes].tolist()
    return cells
