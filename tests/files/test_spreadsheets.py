import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.spreadsheets import as_csv, unguarded


def cells(content, separator=","):
    text = io.StringIO(content.decode("utf-8-sig"), newline="")
    return [cell for row in csv.reader(text, delimiter=separator) for cell in row]


@given(st.lists(st.text("=+-@'\",; \t\r\na1", max_size=5), min_size=2, max_size=4))
def test_any_text_comes_back_and_none_is_a_formula(texts):
    written = cells(as_csv([texts]))
    assert not any(cell.startswith(tuple("=+-@\t\r")) for cell in written)
    assert list(map(unguarded, written)) == texts


@pytest.mark.parametrize("separator", ";\t")
def test_another_countrys_separator_does_not_split_a_cell(separator):
    assert cells(as_csv([[f"East{separator}=1+1"]]), separator) == [f"East{separator}=1+1"]


def test_numbers_stay_numbers():
    assert cells(as_csv([[-7, -0.5, None, "-7", 1, True]])) == [
        "-7",
        "-0.5",
        "",
        "'-7",
        "1",
        "True",
    ]
