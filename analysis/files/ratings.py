"""The small files beside a data set: panel ratings, the rater pilot, item parameters."""

import re
from collections.abc import Callable, Mapping, Sequence
from difflib import get_close_matches
from itertools import pairwise

import numpy as np
import pandas as pd

from analysis.dataset import PANEL_COLUMNS, RATER_COLUMNS
from analysis.files.answers import BLANK, Meaning, MissingCodes, shown
from analysis.files.findings import Findings
from analysis.files.headers import USUAL_HEADERS
from analysis.files.options import NO_OPTIONS, ReadOptions
from analysis.files.rows import SUMMARY
from analysis.files.sources import Source
from analysis.files.table import Column, Table, read_table
from analysis.files.text import fold, is_missing, listed, number, plain
from instruments.errors import InputError
from instruments.graded import Floats
from instruments.instrument import Parameters

_HEADERS = {
    "expert": "expert, expert id, panellist, panelist, panel member, rater, reviewer, judge",
    "element": "element, element id, item, component",
    "relevance": "relevance, relevant, relevancy",
    "clarity": "clarity, clear",
    "essential": "essential, essentiality, necessity",
    "participant": USUAL_HEADERS["participant"],
    "rater": "rater, rater id, assessor, observer, examiner, researcher",
    "occasion": "occasion, session, trial, time, time point, visit, round",
    "score": "score, rating, value, total",
    "item": "item, item id, item key, key",
    "a": "a, slope, discrimination, a1",
}
_WORDS = {
    "relevance": ("not relevant", "somewhat relevant", "quite relevant", "highly relevant"),
    "clarity": ("not clear", "somewhat clear", "quite clear", "highly clear"),
    "essential": ("not necessary", "useful but not essential", "essential"),
}
_OCCASIONS = {"first": 1, "test": 1, "pre": 1, "second": 2, "retest": 2, "post": 2, "third": 3}


def read_panel(source: Source, options: ReadOptions = NO_OPTIONS) -> pd.DataFrame:
    """A row for each expert and element. Of the three ratings, any may be left out."""
    table, columns = _open(source, PANEL_COLUMNS, PANEL_COLUMNS[:2], options)
    if len(columns) == 2:
        raise InputError(f"has none of the columns {listed(_WORDS)}.", place=table.place())
    findings = Findings()
    frame = pd.DataFrame({key: _names(table, columns[key], findings) for key in PANEL_COLUMNS[:2]})
    for key, labels in _WORDS.items():

        def rating(text: str, labels: Sequence[str] = labels) -> Meaning:
            named = {fold(label): float(n) for n, label in enumerate(labels, 1)}
            value = named.get(fold(text)) or number(
                re.sub(r"(?<=\d) ?[-=:(.] ?[^\W\d].*", "", text)
            )
            if value is not None and value in named.values():
                return Meaning(value)
            return Meaning(refusal=f"{shown(text)} is not a rating from 1 to {len(labels)}.")

        frame[key] = (
            _numbers(table, columns[key], rating, options, findings) if key in columns else np.nan
        )
    _refuse_repeats(table, frame[list(PANEL_COLUMNS[:2])], columns["element"], findings)
    findings.raise_any()
    return frame


def read_raters(source: Source, options: ReadOptions = NO_OPTIONS) -> pd.DataFrame:
    """A row for each participant, rater and occasion. With no occasion column, there was one."""
    table, columns = _open(source, RATER_COLUMNS, ("participant", "rater", "score"), options)
    findings, missing = Findings(), MissingCodes(options.missing)
    frame = pd.DataFrame({key: _names(table, columns[key], findings) for key in RATER_COLUMNS[:2]})
    frame["occasion"] = 1.0
    if column := columns.get("occasion"):
        frame["occasion"] = _numbers(table, column, _occasion, options, findings)
        findings.refuse_rows(table, column, column.cells.where(is_missing), "is blank. Fill it in.")
    frame["score"] = _numbers(table, columns["score"], _number, options, findings)
    # Without the scale's range, nothing says whether 9 is a score or the code for none.
    coded = columns["score"].cells.where(missing.__contains__) & frame["score"].notna().to_numpy()
    others = frame["score"][~coded]
    frame.loc[coded & ~frame["score"].between(others.min(), others.max() + 1), "score"] = np.nan
    _refuse_repeats(table, frame[list(RATER_COLUMNS[:3])].dropna(), columns["rater"], findings)
    findings.raise_any()
    return frame


def read_parameters(source: Source, options: ReadOptions = NO_OPTIONS) -> dict[str, Parameters]:
    """Graded response parameters by item key, from the columns item, a, b1, b2…"""
    table, columns = _open(source, ("item", "a"), ("item", "a"), options)
    steps = {
        int(m[2]): c
        for c in table.columns
        if (m := re.fullmatch(r"(c?b|threshold)(\d+)", fold(c.header)))
    }
    if not steps or sorted(steps) != list(range(1, len(steps) + 1)):
        raise InputError("needs threshold columns b1, b2… without a gap.", place=table.place())
    findings = Findings()
    items = [plain(name) for name in _names(table, columns["item"], findings)]
    numeric = [columns["a"], *(steps[n] for n in sorted(steps))]
    a, *b = (_numbers(table, column, _number, options, findings) for column in numeric)
    _refuse_repeats(table, pd.DataFrame({"item": items}), columns["item"], findings)
    findings.raise_any()
    findings.refuse_rows(table, columns["a"], ~(a > 0), "the slope must be above 0.")
    thresholds = [row[: int((~np.isnan(row)).sum())] for row in np.array(b).T]
    rising = [
        len(r) > 0 and not np.isnan(r).any() and all(x < y for x, y in pairwise(r))
        for r in thresholds
    ]
    cause = "the thresholds must rise from b1 on, with no blank between them."
    findings.refuse_rows(table, steps[1], ~np.array(rising, dtype=bool), cause)
    findings.raise_any()
    return {
        item: Parameters(a=float(slope), b=tuple(row.tolist()))
        for item, slope, row in zip(items, a, thresholds, strict=True)
    }


def _open(
    source: Source, keys: Sequence[str], needed: Sequence[str], options: ReadOptions
) -> tuple[Table, Mapping[str, Column]]:
    names = {key: _HEADERS[key].split(", ") for key in keys}
    expected = [name for group in names.values() for name in group]
    table = read_table(source, expected, encoding=options.encoding, sheet=options.sheet)
    lead = table.columns[0].cells if table.columns else None
    if lead and len(table.rows):
        alone = ~np.any([column.cells.where(bool) for column in table.columns[1:]], axis=0)
        table = table.take(~(alone | lead.where(SUMMARY.fullmatch)))
    columns = {}
    for key, group in names.items():
        for name in group:
            # "Relevance (1-4)" is the relevance.
            found = [c for c in table.columns if fold(c.header.split("(")[0]) == fold(name)]
            if len(found) > 1:
                raise InputError(
                    f"is a second {key} column. Keep one.", place=table.place(None, found[1])
                )
            if found:
                columns[key] = found[0]
                break
    if absent := [key for key in needed if key not in columns]:
        cause = f"has no column {listed(absent)}. It needs the headers {listed(keys)}."
        raise InputError(cause, place=table.place())
    # A misspelt optional header would otherwise lose a whole column without a word.
    spare = [c for c in table.columns if c not in columns.values()]
    for key in keys:
        for column in spare if key not in columns else ():
            if get_close_matches(fold(column.header), [key], cutoff=0.7):
                raise InputError(
                    f"is an unknown column. If it holds {key}, name it so.",
                    place=table.place(None, column),
                )
    return table, columns


def _names(table: Table, column: Column, findings: Findings) -> "pd.Series[str]":
    """The same name in another case or spacing takes its first spelling."""
    cells, first = column.shown(), dict[str, str]()
    findings.refuse_rows(table, column, ~cells.where(bool), "is blank. Fill it in.")
    texts = (cells[row] for row in range(len(table.rows)))
    return pd.Series([first.setdefault(plain(text), text) for text in texts], dtype="str")


def _numbers(
    table: Table,
    column: Column,
    read: Callable[[str], Meaning],
    options: ReadOptions,
    findings: Findings,
) -> Floats:
    missing, codes = MissingCodes(options.missing), column.cells.codes
    meanings = [
        BLANK if is_missing(column.labels.get(text, text)) else read(text)
        for text in column.cells.texts
    ]
    meanings = [
        BLANK if m.refusal and t in missing else m
        for m, t in zip(meanings, column.cells.texts, strict=True)
    ]
    refused = np.array([bool(one.refusal) for one in meanings], dtype=bool)[codes]
    findings.refuse_rows(table, column, refused, lambda row: meanings[codes[row]].refusal)
    return np.array([one.value for one in meanings], dtype=np.float64)[codes]


def _number(text: str) -> Meaning:
    value = number(text)
    return Meaning(refusal=f"{shown(text)} is not a number.") if value is None else Meaning(value)


def _occasion(text: str) -> Meaning:
    value = _OCCASIONS.get(fold(text)) or number(re.sub(r"^[^\W\d]+ ?", "", text))
    if value is None or value < 0 or value != int(value):
        return Meaning(refusal=f"{shown(text)} is not an occasion. Number them 1, 2…")
    return Meaning(value)


def _refuse_repeats(table: Table, keys: pd.DataFrame, column: Column, findings: Findings) -> None:
    first = keys.assign(row=keys.index).groupby(list(keys.columns))["row"].transform("first")
    findings.refuse_rows(
        table,
        column,
        keys.index[keys.duplicated()].to_numpy(),
        lambda row: (
            f"duplicate row: row {table.rows[first[row]]} has the same {listed(keys.columns)}."
        ),
    )
