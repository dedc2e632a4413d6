"""The commands from end to end: what goes in and what comes out give the reference estimates."""

import json

import pytest

from analysis.files import read_dataset
from analysis.validation import validate
from fast_study import cli
from fast_study.audit.models import Event
from fast_study.operations import schema
from fast_study.participants.models import Participant
from fast_study.reports.records import dataset_of
from fast_study.studies.models import Study
from tests.reference import FAST_KNEE, assert_matches, outside

OF_OTHER_FILES = ("icvi", "scvi", "kappa", "cvr", "inter_rater", "intra_rater")


@pytest.fixture
def run(db, monkeypatch):
    monkeypatch.setattr(schema, "upgrade", lambda: None)
    return lambda *words: cli.main([str(word) for word in words])


def assert_gives(dataset, expected=FAST_KNEE / "expected.json"):
    assert_matches(json.loads(validate(dataset).dumps()), expected, OF_OTHER_FILES)


@pytest.mark.parametrize("name", ["fast-redcap.csv", "fast-wide.sav", "fast-clinic-log.xlsx"])
def test_other_tools_files_give_the_reference_estimates(run, name):
    run("add-study", "fast-knee")
    assert run("import", FAST_KNEE / name, "--study", "fast-knee", "--add-sites") == 0
    assert_gives(dataset_of(Study.objects.get()))


@pytest.mark.parametrize("key", ["nhs-knee", "state-anxiety"])
def test_real_data_gives_the_reference_estimates(run, key):
    folder = outside(f"studies/{key}")
    run("add-study", folder / "study.toml")
    assert run("import", folder / "data.csv", "--study", key) == 0
    assert_gives(dataset_of(Study.objects.get()), folder / "expected.json")


def test_a_publishers_layout_comes_in_through_its_mapping(run):
    folder = outside("studies/nhs-knee")
    run("add-study", folder / "study.toml")
    flags = ("--map", folder / "as-published.map.csv", "--missing", "9,999,*")
    assert run("import", folder / "as-published.csv", "--study", "nhs-knee", *flags) == 0
    assert_gives(dataset_of(Study.objects.get()), folder / "as-published.expected.json")


def test_exports_read_back_to_the_same_estimates(run, tmp_path):
    run("add-study", "fast-knee")
    run("import", FAST_KNEE / "data.csv", "--study", "fast-knee", "--add-sites")
    exports = {
        "a.csv": ["csv"],
        "b.xlsx": ["xlsx", "--wide"],
        "c.sav": ["sav"],
        "d.zip": ["redcap"],
    }
    for name, flags in exports.items():
        path = tmp_path / name
        assert run("export", "--study", "fast-knee", "--out", path, "--format", *flags) == 0
        assert_gives(read_dataset(path, Study.objects.get().definition).dataset)
        assert run("import", path, "--study", "fast-knee") == 0
    assert list(Event.objects.order_by("pk").values_list("action", flat=True)) == [
        "import",
        *["export"] * 4,
    ]


def test_a_dry_run_or_a_refusal_stores_nothing(run, capsys, tmp_path):
    run("add-study", "fast-knee")
    importing = ("import", FAST_KNEE / "data.csv", "--study", "fast-knee")
    assert run(*importing, "--add-sites", "--dry-run") == 0
    assert "Participants: 120 added" in capsys.readouterr().out
    assert run(*importing, "--dry-run") == run(*importing) == 1
    assert "row 2, column site: The study has no site East" in capsys.readouterr().err
    assert not Participant.objects.exists()
    exporting = ("export", "--study", "fast-knee", "--format", "odm", "--out")
    assert run(*exporting, tmp_path / "a.xml", "--wide") == run(*exporting, tmp_path) == 1
    assert not list(tmp_path.iterdir())
