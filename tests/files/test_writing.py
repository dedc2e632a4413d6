import csv
import zipfile
from dataclasses import replace

import openpyxl
import pandas as pd
import pyreadstat
import pytest

from analysis.files import read_dataset
from analysis.files.writing import FORMATS, WriteOptions, date_shifts, write_dataset, written_paths
from instruments.errors import InputError
from instruments.loading import parse_study
from tests.files.support import STUDY, assert_same, cohort, read

HOSTILE = [
    *("=1+1", "+cmd", "-2+3", "@SUM(A1)", "'=quoted", '="007"', "'tis hard", "007", "1.50", "TRUE"),
    *('a "b", c; d\te', "two\nlines", "<r><t>x</t></r>", "_x0041_ & <b>", "http://example.org"),
    *("படிகள் 🦵", "楼" * 300),
]


def export(dataset, folder, format, name=None, **options):
    path = folder / (name or f"out{FORMATS[format][0]}")
    assert write_dataset(dataset, path, format, WriteOptions(**options)) == written_paths(
        path, format
    )
    return path


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(
    ("format", "wide"),
    [(f, w) for f in FORMATS for w in (False, True) if not (w and f == "redcap")],
)
def test_an_export_reads_back_unchanged_and_without_a_notice(tmp_path, format, wide):
    reading = read_dataset(export(cohort(), tmp_path, format, wide=wide), STUDY)
    assert_same(reading.dataset, cohort())
    assert reading.notices == ()


@pytest.mark.parametrize("format", FORMATS)
def test_awkward_records_survive_in_a_zip(tmp_path, format):
    whole = cohort()
    people = whole.participants.iloc[: len(HOSTILE)].assign(activity_1=HOSTILE, bmi=27.123456)
    # The first has no visit at all, and the second only a follow-up.
    start, end = (
        table[table.index.isin(people.index[n:])]
        for table, n in zip(whole.visits.values(), (2, 1), strict=True)
    )
    dataset = replace(whole, participants=people, visits={"baseline": start, "follow_up": end})
    path = export(dataset, tmp_path, format, "out.zip")
    reading = read_dataset(path, STUDY)
    assert_same(reading.dataset, dataset)
    (notice,) = reading.notices
    assert "follow_up but no baseline: S0002" in notice
    assert list(tmp_path.iterdir()) == [path]
    with zipfile.ZipFile(path) as archive:
        assert len(archive.namelist()) == 1 + len(FORMATS[format][1])


@pytest.mark.parametrize("format", FORMATS)
def test_an_empty_study(tmp_path, format):
    empty = read("participant,visit,fast_1\n").dataset
    assert read_dataset(export(empty, tmp_path, format), STUDY).dataset.participants.empty


def test_no_cell_runs_in_a_spreadsheet(tmp_path):
    dataset = read("id,activity_1,fast_1,visit,groc\n-A,=1+1,3,follow_up,-3\n").dataset
    path = export(dataset, tmp_path, "csv")
    assert path.read_bytes().startswith(b"\xef\xbb\xbfparticipant,")
    assert [rows(path)[0][key] for key in ("participant", "activity_1", "groc")] == [
        "'-A",
        "'=1+1",
        "-3",
    ]
    book = openpyxl.load_workbook(export(dataset, tmp_path, "xlsx"))
    cells = {head.value: cell for head, cell in zip(*book["Data"].rows, strict=True)}
    assert (cells["activity_1"].data_type, cells["activity_1"].value) == ("s", "=1+1")
    assert [row[0].value for row in book["Codebook"].rows][1:] == list(cells)


def test_scores_and_the_codebook(tmp_path):
    first = rows(export(cohort(), tmp_path, "csv", items=False))[0]
    # FAST 5, 3, 4; quality of life 1, 0, 1, 0.
    assert (first["fast_total_score"], first["koos_qol_score"]) == ("4", "87.5")
    assert "fast_1" not in first
    export(cohort(), tmp_path, "csv", scores=False)
    book = {row["variable"]: row for row in rows(tmp_path / "out-codebook.csv")}
    assert list(book) == list(rows(tmp_path / "out.csv")[0])
    assert book["koos_p2"]["values"].startswith("0 to 4; 0 = None; 1 = Mild")
    assert book["groc"]["visits"] == "follow_up"


def test_spss_has_labels_levels_and_real_dates(tmp_path):
    frame, about = pyreadstat.read_sav(export(cohort(), tmp_path, "sav"))
    assert about.variable_value_labels["gender"] == {1: "Female", 2: "Male"}
    assert about.variable_value_labels["koos_p2"][0] == "None"
    assert about.column_names_to_labels["koos_p2"] == "KOOS P2: Twisting"
    levels = [about.variable_measure[key] for key in ("gender", "koos_p2", "koos_pain_score")]
    assert levels == ["nominal", "ordinal", "scale"]
    assert str(frame["date"][0]) == "2025-03-07"


def test_redcap_data_fits_its_dictionary(tmp_path):
    data = pd.read_csv(export(cohort(), tmp_path, "redcap"), dtype=str)
    fields = rows(tmp_path / "out-dictionary.csv")
    forms = {(row["unique_event_name"], row["form"]) for row in rows(tmp_path / "out-forms.csv")}
    names = [field["Variable / Field Name"] for field in fields]
    assert names == [c for c in data if c != "redcap_event_name" and not c.endswith("_complete")]
    for name, field in zip(names[1:], fields[1:], strict=True):
        used = data[data[name].notna()]
        assert {(event, field["Form Name"]) for event in used["redcap_event_name"]} <= forms
        if choices := field["Choices, Calculations, OR Slider Labels"]:
            assert set(used[name]) <= {one.split(",")[0].strip() for one in choices.split("|")}
    with pytest.raises(InputError, match="cannot be wide"):
        export(cohort(), tmp_path, "redcap", wide=True)


@pytest.mark.parametrize("format", ["sav", "redcap"])
def test_names_and_labels_that_the_format_cannot_hold(tmp_path, format):
    long = "很" * 50
    added = f"""characteristics = [
    {{ key = "with", label = "Lives with", options = ["{long}甲", "{long}乙"] }},
    {{ key = "band", label = "Band", options = ["<65", ">65"] }},"""
    files = {name: text.replace("characteristics = [", added) for name, text in STUDY.files.items()}
    study = parse_study(files)
    dataset = read(f"id,with,band,fast_1\nA,{long}乙,>65,3\n", study).dataset
    assert_same(read_dataset(export(dataset, tmp_path, format), study).dataset, dataset)


def test_private_exports_keep_intervals_and_drop_words(tmp_path):
    path = export(cohort(), tmp_path, "csv", free_text=False, date_secret=b"one")
    assert "activity_1" not in rows(path)[0]
    shifted = read_dataset(path, STUDY).dataset
    moved = [shifted.visits[key]["date"] - table["date"] for key, table in cohort().visits.items()]
    assert moved[0].dt.days.between(-364, -1).all()
    assert moved[0].nunique() > 50
    assert moved[1].equals(moved[0][moved[1].index])
    assert date_shifts(["S0002"], STUDY.key, b"one")[0] == moved[0]["S0002"]
    assert date_shifts(["S0002"], STUDY.key, b"two")[0] != moved[0]["S0002"]
