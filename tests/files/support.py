"""Small files made in memory, and the plain file that they are compared with."""

import io
from functools import cache

import pandas as pd
import xlsxwriter

from analysis.files import ReadOptions, read_dataset, read_mapping
from instruments.loading import load_study
from tests.reference import FAST_KNEE

STUDY = load_study("fast-knee")
KOOS = list(STUDY.instruments["koos"].item_keys)


@cache
def cohort():
    return read_dataset(FAST_KNEE / "data.csv", STUDY).dataset


def plain_cells():
    return pd.read_csv(FAST_KNEE / "data.csv", dtype=str, keep_default_na=False)


def options(mapping="", **others):
    rules = read_mapping(("map.csv", mapping.encode())) if mapping else ()
    return ReadOptions(mapping=rules, **others)


def read(content, study=STUDY, *, strict=True, **settings):
    content = content.encode() if isinstance(content, str) else content
    return read_dataset(("data.csv", content), study, options(**settings), strict=strict)


def problems(content, study=STUDY, **settings):
    found = read(content, study, strict=False, **settings).problems
    assert found, "the file was accepted"
    return "\n".join(map(str, found))


def column(reading, key, visit="baseline"):
    table = reading.dataset.visits[visit] if visit else reading.dataset.participants
    return [None if pd.isna(value) else value for value in table[key]]


def one_column(key, cells, visit="baseline"):
    rows = (f'P{n},{visit},5,"{cell}"' for n, cell in enumerate(cells, 1))
    return "\n".join([f"participant,visit,psfs_3,{key}", *rows, ""])


def workbook(sheets, merges=(), hidden=()):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "dd/mm/yyyy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for top, left, bottom, right in merges:
                sheet.merge_range(top, left, bottom, right, "")
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
            if name in hidden:
                sheet.hide()
    return content.getvalue()


def assert_same(got, wanted, without=()):
    without = list(without)
    pd.testing.assert_frame_equal(
        got.participants.drop(columns=without), wanted.participants.drop(columns=without)
    )
    for key, table in wanted.visits.items():
        pd.testing.assert_frame_equal(got.visits[key], table)
