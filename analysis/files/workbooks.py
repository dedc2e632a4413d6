"""Excel workbooks, xlsx and xls."""

import io
import re
from itertools import islice
from zipfile import ZipFile

import numpy as np
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from analysis.files import limits
from analysis.files.grid import Cells, Grid, factorised, stacked
from instruments.errors import InputError

CELLS_AT_ONCE = 500_000
LONG_TEXT = 200
_TEXT_START = re.compile(rb"<(?:\w+:)?si\b")
_SHARED_TEXT = re.compile(rb"t=[\"']s[\"'][^>]*>\s*<(?:\w+:)?v>0*(\d+)")
_FAR_COLUMN = re.compile(rb"r=[\"']([A-Z]{2,})\d+[\"'][^>/]*>")
_FAR_ROW = re.compile(rb"r=[\"'][A-Z]+(\d{4,12})[\"'][^>/]*>")


def check_extent(archive: ZipFile, name: str) -> None:
    """A sheet is unpacked as a full rectangle, with a copy of a shared text in each cell that has
    it. So one cell in a far corner, or one long text used often, can exhaust memory."""
    members = [member for member in archive.namelist() if member.endswith(".xml")]
    shared = b"".join(archive.read(m) for m in members if m.lower().endswith("sharedstrings.xml"))
    sizes = enumerate(map(len, _TEXT_START.split(shared)[1:]))
    long_texts, copied = {b"%d" % i: size for i, size in sizes if size > LONG_TEXT}, 0
    for member in members:
        rows, columns, tail = 1000, 26, b""
        with archive.open(member) as stream:
            while piece := stream.read(1 << 22):
                piece = tail + piece
                for letters in set(_FAR_COLUMN.findall(piece)):
                    column = sum(26**i * (c - 64) for i, c in enumerate(reversed(letters[:5])))
                    columns = max(columns, column)
                rows = max([rows, *map(int, set(_FAR_ROW.findall(piece)))])
                limits.check_shape(rows, columns, name)
                if long_texts:
                    copied += sum(long_texts.get(i, 0) for i in _SHARED_TEXT.findall(piece))
                    limits.check_unpacked(limits.MOST_BYTES, copied, name)
                tail = piece[-200:]


def read_workbook(content: bytes, name: str) -> list[Grid]:
    grids, cells = [], 0
    with CalamineWorkbook.from_filelike(io.BytesIO(content)) as workbook:
        sheets = [one for one in workbook.sheets_metadata if one.typ == SheetTypeEnum.WorkSheet]
        if len(sheets) > limits.MOST_SHEETS:
            raise InputError(f"has more than the limit of {limits.MOST_SHEETS} sheets.", place=name)
        for one in sheets:
            sheet = workbook.get_sheet_by_name(one.name)
            if sheet.end is None:
                continue
            limits.check_shape(sheet.end[0] + 1, sheet.end[1] + 1, name)
            cells += (sheet.end[0] + 1) * (sheet.end[1] + 1)
            if cells > limits.MOST_CELLS:
                raise InputError(f"has more than {limits.MOST_CELLS:,} cells.", place=name)
            hidden = one.visible != SheetVisibleEnum.Visible
            grids.append(Grid(name, _columns(sheet), sheet=one.name, hidden=hidden))
    return grids


def _columns(sheet: CalamineSheet) -> list[Cells]:
    width = (sheet.end or (0, 0))[1] + 1
    parts: list[list[Cells]] = [[] for _ in range(width)]
    rows = sheet.iter_rows()
    while batch := list(islice(rows, CELLS_AT_ONCE // width)):
        # Rows come from the top of the sheet, but without the empty columns on the left.
        block = np.full((len(batch), width), "", dtype=object)
        for position, row in enumerate(batch):
            # True would otherwise be taken for the number 1, which it equals.
            cells = (
                [str(c) if type(c) is bool else c for c in row] if bool in map(type, row) else row
            )
            block[position, width - len(row) :] = cells
        for part, values in zip(parts, block.T, strict=True):
            part.append(factorised(values))
    columns = [stacked(part) for part in parts]
    # A cell merged down over several rows, such as a code over its visits, belongs to each.
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        if left == right < width and top < len(codes := columns[left].codes):
            codes[top : bottom + 1] = codes[top]
    return columns
