import json
import zipfile

import pytest

from fast_study.cli import main
from tests.reference import FAST_KNEE, assert_matches, outside

DATA = FAST_KNEE / "data.csv"


def analyse(*arguments):
    return main(["analyse", *map(str, arguments)])


def test_every_output_is_written(tmp_path, capsys):
    names = ("json", "pdf", "html", "xlsx", "bundle")
    outputs = [word for name in names for word in (f"--{name}", tmp_path / name)]
    ratings = ("--panel", FAST_KNEE / "panel.csv", "--raters", FAST_KNEE / "raters.csv")
    assert analyse(DATA, *ratings, "--synthetic", *outputs) == 0
    assert_matches(json.loads((tmp_path / "json").read_bytes()), FAST_KNEE / "expected.json")
    assert (tmp_path / "pdf").read_bytes().startswith(b"%PDF")
    assert zipfile.is_zipfile(tmp_path / "xlsx")
    with zipfile.ZipFile(tmp_path / "bundle") as bundle:
        data_hash = json.loads(bundle.read("manifest.json"))["data_hash"]
    assert data_hash in (tmp_path / "html").read_text(encoding="utf-8")
    shown = capsys.readouterr().out
    assert "SYNTHETIC DATA" in shown
    assert "0.83 (0.72 to 0.90)" in shown


@pytest.mark.parametrize("name", ["nhs-knee", "state-anxiety"])
def test_real_data_matches_r(name, tmp_path):
    folder, written = outside(f"studies/{name}"), tmp_path / "results.json"
    assert analyse(folder / "data.csv", "--study", folder / "study.toml", "--json", written) == 0
    assert_matches(json.loads(written.read_bytes()), folder / "expected.json")


def test_a_bad_answer_is_named_and_nothing_is_written(tmp_path, capsys):
    (tmp_path / "bad.csv").write_text("participant,visit,fast_1\nA,baseline,4\nB,baseline,11\n")
    assert analyse(tmp_path / "bad.csv", "--json", tmp_path / "results.json") == 1
    assert "row 3" in capsys.readouterr().err
    assert not (tmp_path / "results.json").exists()


def test_the_data_file_is_never_overwritten(tmp_path):
    copy = tmp_path / "data.csv"
    copy.write_bytes(DATA.read_bytes())
    assert analyse(copy, "--json", copy) == 1
    assert copy.read_bytes() == DATA.read_bytes()


def test_a_file_without_the_target_is_refused(tmp_path, capsys):
    (tmp_path / "data.csv").write_text("participant,faces,psfs_1\nA,4,4\n")
    assert analyse(tmp_path / "data.csv") == 1
    assert "no column for any item of FAST" in capsys.readouterr().err


def test_panel_elements_are_known_by_label_and_skipped_columns_are_named(tmp_path, capsys):
    (tmp_path / "data.csv").write_text("participant,fast_1\nA,4\n")
    (tmp_path / "panel.csv").write_text("expert,element,relevance,Remarks\nA,Rising steps,4,Fine\n")
    written = tmp_path / "results.json"
    assert analyse(tmp_path / "data.csv", "--panel", tmp_path / "panel.csv", "--json", written) == 0
    assert json.loads(written.read_bytes())["estimates"]["icvi/steps/relevance"]["value"] == 1
    assert "skipped unknown columns: Remarks" in capsys.readouterr().err
