"""Files that could give wrong numbers without a word."""

import io
import zipfile
from pathlib import Path

import pandas as pd
import pyreadstat
import pytest
import xlsxwriter

from analysis.files import ReadOptions, read_raters, xlsx
from instruments.errors import InputError
from tests.files.support import (
    KOOS,
    STUDY,
    assert_same,
    cohort,
    column,
    plain_cells,
    problems,
    read,
    workbook,
)


def with_formula(result, at="B2"):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["id", "fast_1", "fast_2", "site", "Total"])
        sheet.write_row(1, 0, ["A", 3, 4, "East", 7])
        sheet.write_formula(at, "=Z9", None, result)
    return content.getvalue()


def edited(content, old, new):
    changed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(changed, "w") as target:
        assert old in source.read("xl/worksheets/sheet1.xml")
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return changed.getvalue()


@pytest.mark.parametrize(("at", "header"), [("A2", "id"), ("B2", "fast_1"), ("D2", "site")])
def test_a_spreadsheet_error_is_refused(at, header):
    found = problems(with_formula("#REF!", at))
    assert f"row 2, column {header}: holds the spreadsheet error #REF!" in found


def test_errors_that_hide_no_answer_are_passed():
    assert column(read(with_formula("#DIV/0!", "E2")), "fast_1") == [3]
    assert column(read(with_formula("#N/A")), "fast_1") == [None]
    assert column(read(with_formula("#VALUE!"), missing=["#VALUE!"]), "fast_1") == [None]


def test_a_formula_counts_only_once_it_has_a_result():
    assert column(read(with_formula(6)), "fast_1") == [6]
    unworked = edited(with_formula(6), b"<v>6</v>", b"<v/>")
    assert "column fast_1: is a formula with no result" in problems(unworked)
    empty = edited(unworked, b'<c r="B2">', b'<c r="B2" t="str">')
    assert column(read(empty), "fast_1") == [None]


def test_errors_in_an_xls_file_are_named():
    notices = read(Path(__file__).with_name("errors.xls").read_bytes()).notices
    assert any("in the cells C2, which were read as blank" in one for one in notices)


def test_a_sheet_read_in_pieces_is_the_same(monkeypatch):
    cells = plain_cells()
    rows = [["", *row] for row in [list(cells), *cells.to_numpy().tolist()]]
    content = workbook({"Log": [["Knee log"], [], *rows[:100], *[[]] * 30, *rows[100:]]})
    monkeypatch.setattr(xlsx, "BYTES_AT_ONCE", 30_000)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        assert len(list(xlsx.Xlsx(archive, "log").pieces("Log"))) > 5
    reading = read(content)
    assert_same(reading.dataset, cohort())
    assert reading.place("E0001", "fast_1", "baseline").endswith("row 4, column fast_1")
    assert f"row {len(rows) + 32}," in reading.place(cells.iloc[-1, 0], "fast_1", cells.iloc[-1, 2])


@pytest.mark.parametrize(("header", "first", "second"), [("age", 61, 60), ("bmi", 27, 28)])
def test_only_time_may_differ_between_visits_and_only_upwards(header, first, second):
    text = f"id,visit,{header},fast_1\nA,baseline,{first},3\nA,follow_up,{second},3\n"
    assert f"differs from the {header}" in problems(text)


def test_the_first_age_is_kept_whichever_sheet_comes_first():
    header = ["id", "age", "fast_1"]
    sheets = {"Follow-up": [header, ["A", 61, 3]], "Baseline": [header, ["A", 60, 3]]}
    assert column(read(workbook(sheets)), "age", None) == [60]


@pytest.mark.parametrize(("first", "second"), [("E0001", "E-0001"), ("007", "7"), ("7", "7.0")])
def test_a_code_written_two_ways_does_not_split_a_person(first, second):
    found = problems(f"id,visit,fast_1\n{first},baseline,3\n{second},follow_up,4\n")
    assert f'row 3, column id: "{second}" has no baseline, and "{first}" has no follow_up' in found


def test_a_follow_up_without_a_baseline_and_a_future_date_are_noted():
    notices = read("id,visit,date,fast_1\nA,baseline,,3\nB,follow_up,2095-03-01,4\n").notices
    assert any("follow_up but no baseline: B" in one for one in notices)
    assert any('Dated in the future: "2095-03-01"' in one for one in notices)


def test_a_ditto_mark_is_no_code():
    assert "no participant code" in problems("id,visit,fast_1\nA,baseline,3\n〃,follow_up,4\n")


def test_b_is_the_baseline_only_beside_a_follow_up():
    assert column(read("id,fast_1_b,fast_1_f\nA,3,4\n"), "fast_1") == [3]
    assert "fast_1b: is at none of the study's visits" in problems("id,fast_1,fast_1b\nA,3,4\n")


def test_labels_that_renumber_some_items_put_the_rest_in_doubt(tmp_path):
    frame = pd.DataFrame({"id": ["A"], "koos_p2": [4.0], "koos_p3": [4.0]})
    labels = {"koos_p2": {4: "None", 3: "Mild", 2: "Moderate", 1: "Severe", 0: "Extreme"}}
    pyreadstat.write_sav(frame, tmp_path / "data.sav", variable_value_labels=labels)
    assert "there are none for koos_p3" in problems((tmp_path / "data.sav").read_bytes())


@pytest.mark.parametrize(
    ("header", "visit"),
    [
        ("FAST score - Activity 2", "baseline"),
        ("FAST activity 2 score", "baseline"),
        ("FAST 2 How hard is it?", "baseline"),
        ("fast_post_2", "follow_up"),
        ("FAST_T2_2", "follow_up"),
    ],
)
def test_more_ways_to_head_an_item(header, visit):
    assert column(read(f"id,{header}\nA,3\n"), "fast_2", visit) == [3]


def test_a_visit_named_twice_over_must_agree_with_itself():
    text = "id,visit,age,fast_1\nA,visit_1_baseline_arm_1,59 yrs,3\nA,{},,4\n"
    reading = read(text.format("2 weeks post-op"))
    assert column(reading, "fast_1", "follow_up") + column(reading, "age", None) == [4, 59]
    assert "is not a visit" in problems(text.format("visit_3_followup"))


def test_a_qualtrics_matrix_is_read_without_its_previews():
    labels = [STUDY.instruments["koos"].item(key).label for key in KOOS]
    rows = [
        ["StartDate", "Status", "ResponseId", *(f"Q7_{n}" for n in range(10, 52))],
        ["Start Date", "Response Type", "Response ID", *(f'"Your knee - {x}"' for x in labels)],
        ["", "Survey Preview", "R_1", *"0" * 42],
        ["", "IP Address", "R_2", *"2" * 42],
    ]
    reading = read("".join(",".join(row) + "\n" for row in rows))
    assert column(reading, "koos_sp2") == [2]
    assert any("a preview, a test or spam: 3." in one for one in reading.notices)


def test_raters_scores_are_held_to_the_targets_range():
    def scores(*cells, **settings):
        rows = "".join(f"P{n},A,{cell}\n" for n, cell in enumerate(cells))
        source = ("raters.csv", f"participant,rater,score\n{rows}".encode())
        return read_raters(source, ReadOptions(**settings), study=STUDY)["score"].tolist()

    with pytest.raises(InputError, match="row 4, column score: is not a score from 0 to 10"):
        scores(2, 3, 99)
    assert scores(2, 3, 9, 99, missing=["9", "99"]) == pytest.approx(
        [2, 3, 9, float("nan")], nan_ok=True
    )
    assert scores(494, 395, 516) == [494, 395, 516]
