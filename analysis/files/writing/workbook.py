"""An Excel workbook: the data, and the codebook on a second sheet."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.worksheet import Worksheet

from analysis.files.writing.variables import CODEBOOK_HEADER, Variable
from instruments.errors import InputError

MOST_ROWS, MOST_COLUMNS = 1_048_576, 16_384
ROWS_AT_ONCE = 5_000
_DAY_ZERO = np.datetime64("1899-12-30")
_CODEBOOK_WIDTHS = (26, 44, 9, 9, 60, 22, 20, 70)


def write_workbook(variables: Sequence[Variable], path: Path) -> None:
    if len(variables[0].values) >= MOST_ROWS or len(variables) > MOST_COLUMNS:
        raise InputError("The table is larger than an Excel sheet can be. Export it as CSV.")
    settings = {"constant_memory": True, "tmpdir": str(path.parent)}
    try:
        with Workbook(path, settings) as book:
            _data(book, variables)
            sheet = _sheet(book, "Codebook", CODEBOOK_HEADER, _CODEBOOK_WIDTHS)
            for row, one in enumerate(variables, 1):
                for column, text in enumerate(one.codebook_row()):
                    _write_text(sheet, row, column, text)
    except FileCreateError as error:
        raise OSError(*error.args[0].args) from error


def _sheet(book: Workbook, name: str, header: Sequence[str], widths: Sequence[int]) -> Worksheet:
    sheet, bold = book.add_worksheet(name), book.add_format({"bold": True})
    for column, (text, width) in enumerate(zip(header, widths, strict=True)):
        sheet.set_column(column, column, width)
        sheet.write_string(0, column, text, bold)
    sheet.freeze_panes(1, 1)
    return sheet


def _data(book: Workbook, variables: Sequence[Variable]) -> None:
    least = {"text": 18, "choice": 14, "date": 11}
    widths = [max(len(one.name) + 2, least.get(one.kind, 0)) for one in variables]
    sheet = _sheet(book, "Data", [one.name for one in variables], widths)
    styles = {"date": book.add_format({"num_format": "yyyy-mm-dd"})}
    for start in range(0, len(variables[0].values), ROWS_AT_ONCE):
        columns = [_cells(one, slice(start, start + ROWS_AT_ONCE)) for one in variables]
        for row, cells in enumerate(zip(*columns, strict=True), start + 1):
            for column, cell in enumerate(cells):
                if isinstance(cell, str):
                    _write_text(sheet, row, column, cell)
                elif cell is not None:
                    sheet.write_number(row, column, cell, styles.get(variables[column].kind))


def _cells(variable: Variable, rows: slice) -> list[Any]:
    values = variable.values[rows]
    if variable.kind == "date":
        values = (values - _DAY_ZERO) / np.timedelta64(1, "D")
    return list(np.where(pd.isna(values), np.array(None), values))


def _write_text(sheet: Worksheet, row: int, column: int, text: str) -> None:
    # XlsxWriter passes text in <r>…</r> through as markup, unless it comes in pieces.
    if text.startswith("<r>") and text.endswith("</r>"):
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    elif text:
        sheet.write_string(row, column, text)
