"""CSV and TSV files."""

import csv
import io
import re
from collections import Counter
from itertools import chain, islice

import numpy as np
import pandas as pd

from analysis.files import limits
from analysis.files.encodings import decode
from analysis.files.grid import Cells, Grid, Positions, stacked
from analysis.spreadsheets import unguarded
from instruments.errors import InputError

SEPARATORS = ",;\t|"
CELLS_AT_ONCE = 1_000_000
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t ]*$', re.IGNORECASE)
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')
_PADDING = re.compile(r'" +(?=[,;\t|]|$)')


def _unguarded(text: str) -> str:
    if text[0] == "'":
        return unguarded(text)
    return found[1] if (found := _KEPT_AS_TEXT.fullmatch(text)) else text


def read_delimited(content: bytes, name: str, encoding: str | None) -> Grid:
    text, notices = decode(content, name, encoding)
    if not text or text.isspace():
        raise InputError("is empty.", place=name)
    if re.match(r"\s*(<[?!a-zA-Z]|\{\s*\"|\[\s*[{\[]|%PDF)", text):
        raise InputError("is not a table. Save it as CSV or as an Excel workbook.", place=name)
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    lines = text.split("\n", limits.MOST_ROWS + 1)
    del text
    ended = not lines[-1]
    if ended:
        lines.pop()
    limits.check_shape(len(lines), 1, name)
    if declared := _DECLARED.match(lines[0]):
        separator, lines[0] = declared[1], ""
        if not separator.isascii() or separator == '"':
            raise InputError("declares a separator that cannot be used.", place=f"{name}, row 1")
    else:
        separator = _separator(lines)
    widths = _widths(lines, separator, name)
    limits.check_shape(len(widths), width := int(widths.max()), name)
    # A first line of full width, dropped below, tells the parser how many columns to expect.
    data = "\n".join(chain([separator.join("x" * width)], lines, [""])).encode(errors="replace")
    del lines
    parts: list[list[Cells]] = [[] for _ in range(width)]
    with pd.read_csv(
        io.BytesIO(data),
        sep=separator,
        dtype=object,
        na_filter=False,
        skip_blank_lines=False,
        skipinitialspace=True,
        low_memory=False,
        chunksize=CELLS_AT_ONCE // width,
    ) as chunks:
        for chunk in chunks:
            for part, (_, column) in zip(parts, chunk.items(), strict=True):
                codes, distinct = pd.factorize(column.to_numpy())
                texts = map(str.strip, distinct.tolist())
                cleaned = [_unguarded(t) if t and t[0] in "'=" else t for t in texts]
                part.append(Cells(codes.astype(np.min_scalar_type(len(cleaned))), cleaned))
    return Grid(
        name, [stacked(part) for part in parts], notices=notices, widths=widths, ended=ended
    )


def _separator(lines: list[str]) -> str:
    """The one that cuts the most lines into the same number of cells."""
    sample = [re.sub(r'"[^"]*"', "", line[:100_000]) for line in islice(filter(None, lines), 200)]

    def merit(separator: str) -> tuple[int, int]:
        counts = Counter(filter(None, (line.count(separator) for line in sample)))
        # Decimal commas can be as regular as the separator, but the header has none.
        return counts.total(), max((count * times for count, times in counts.items()), default=0)

    merits = {separator: merit(separator) for separator in SEPARATORS}
    most = max(cuts for _, cuts in merits.values())
    return max(SEPARATORS, key=lambda s: (merits[s][1] >= most / 3, *merits[s]))


def _widths(lines: list[str], separator: str, name: str) -> Positions:
    """How many cells each row has. A stray quote would swallow the rows after it, so it stops."""
    widths: list[int] = []
    remaining = iter(lines)
    for line in remaining:
        if '"' not in line:
            widths.append(line.count(separator) + 1)
            continue
        # Spaces after a closing quote are harmless, but a strict reader stops at them.
        rest = (_PADDING.sub(r'"', one) if '" ' in one else one for one in chain([line], remaining))
        try:
            reader = csv.reader(rest, delimiter=separator, strict=True, skipinitialspace=True)
            widths.append(len(next(reader)))
        except csv.Error:
            raise InputError(
                'has a quote mark (") that is not closed where its cell ends, or a cell of over '
                "131,072 characters. Take the quote mark out, or save the file from a spreadsheet.",
                place=f"{name}, row {len(widths) + 1}",
            ) from None
    return np.array(widths, dtype=np.intp)
