import csv
import hashlib
import io
import json
import zipfile
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.dataset import Conduct, Missed
from analysis.validation import validate
from analysis.verification import data_hash, freeze, thaw
from analysis.verification.freezing import frozen_files, zipped
from benchmarks.cohort import cohort
from instruments.errors import InputError
from tests.validation.studies import fast_knee, fast_knee_results, shuffled, varied


def test_thawed_data_gives_the_same_results_and_freezes_the_same():
    frozen = freeze(fast_knee())
    assert validate(thaw(frozen)).dumps() == fast_knee_results().dumps()
    assert freeze(thaw(frozen)) == frozen == freeze(shuffled(fast_knee(), 1))


@pytest.mark.parametrize("size", [0, 20])
def test_an_amended_plan_and_the_conduct_are_frozen_too(size):
    amended = varied(comparators=None, invalid={"same_box": True})
    study = varied().model_copy(update={"analysis": amended.analysis, "invalid": amended.invalid})
    conduct = Conduct(
        screened=9,
        excluded_by={"age": 1},
        awaited={"end": ("P000002",)},
        missed=(Missed("end", None, "Ill", 2),),
    )
    dataset = replace(cohort(size, study=study), conduct=conduct, notes=("From paper.",))
    thawed = thaw(freeze(dataset))
    assert (thawed.conduct, thawed.study.invalid) == (conduct, amended.invalid)
    assert validate(thawed).as_json() == validate(dataset).as_json()


def test_the_hash_is_stable_and_follows_the_answers():
    # Stored reports print this: it must not change between releases or machines.
    assert data_hash(fast_knee()).startswith("bc9419b45e261871")
    files = frozen_files(fast_knee())
    assert hashlib.sha256(files["checksums.txt"]).hexdigest() == data_hash(fast_knee())
    changed = shuffled(fast_knee(), 1)
    changed.visits["baseline"].loc["E0001", "fast_1"] += 1
    assert data_hash(changed) != data_hash(fast_knee())


def test_numbers_come_back_to_the_last_bit():
    dataset = cohort(200, study=varied())
    dataset.participants["weight"] /= 7e5
    thawed = thaw(freeze(dataset))
    assert thawed.participants["weight"].tolist() == dataset.participants["weight"].tolist()


def test_no_free_text_or_unsafe_file_name_is_kept():
    assert "Kneeling to pray" in set(fast_knee().participants["activity_3"])
    assert not any(b"Kneeling to pray" in text for text in frozen_files(fast_knee()).values())
    names = zipfile.ZipFile(io.BytesIO(freeze(cohort(1, study=varied())))).namelist()
    assert not any(".." in name.split("/") for name in names)


@settings(max_examples=15)
@given(
    st.lists(st.text("'=+-@\",; \r\n\tNA07é上", min_size=1), min_size=3, max_size=3, unique=True)
)
def test_any_code_or_site_comes_back_and_none_is_a_formula(texts):
    dataset = cohort(3, study=varied())
    codes = dict(zip(dataset.participants.index, texts, strict=True))
    dataset = replace(
        dataset,
        participants=dataset.participants.assign(site=texts).rename(codes),
        visits={key: table.rename(codes) for key, table in dataset.visits.items()},
    )
    assert thaw(freeze(dataset)).participants["site"].to_dict() == {text: text for text in texts}
    rows = csv.reader(io.StringIO(frozen_files(dataset)["participants.csv"].decode(), newline=""))
    assert not any(cell.startswith(tuple("=+-@")) for row in rows for cell in row)


def test_changed_damaged_or_newer_data_is_refused():
    files = frozen_files(cohort(3))
    newer = json.dumps(json.loads(files["manifest.json"]) | {"format": 2}).encode()
    edited = files["participants.csv"].replace(b"P000001", b"P000009")
    for frozen, cause in (
        (zipped(files | {"participants.csv": edited}), "does not match its hash"),
        (zipped(files | {"manifest.json": newer}), "newer"),
        (zipped(files)[:-30], "damaged"),
        (zipped({"other.txt": b""}), "something else"),
    ):
        with pytest.raises(InputError, match=cause):
            thaw(frozen)
