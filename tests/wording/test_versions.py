from io import BytesIO

import pytest
from django.core.exceptions import PermissionDenied
from django.db import DatabaseError, transaction
from PIL import Image

from fast_study.studies.actions import replace_instrument
from fast_study.wording.actions import store_artwork, store_wording
from fast_study.wording.lines import lines_of
from fast_study.wording.models import WordingVersion
from fast_study.wording.texts import languages_of, standing_in, wording_for
from instruments.errors import InputError
from instruments.loading import source_of
from tests.wording.samples import marked, picture, store


def shown(world, key, language, version=None):
    return wording_for(world.study, world.study.definition.instruments[key], language, version)


def test_labels_stand_in_until_the_study_supplies_wording(world):
    before = shown(world, "koos", "ms")
    assert (before.language, before.version, before.stands_in) == ("en", None, True)
    assert [one.key for one in standing_in(world.study)] == ["psfs", "koos"]

    store(world, "koos", "en")
    english = shown(world, "koos", "ms")
    assert (english.language, english.version, english.stands_in) == ("en", 1, False)
    assert [one.key for one in standing_in(world.study)] == ["psfs"]

    store(world, "koos", "MS")
    malay = shown(world, "koos", "ms").instrument
    assert malay.item("koos_s1").label == "MS Swelling"
    assert malay.item("koos_p1").section == "MS Pain"
    assert malay.options_of("koos_s4").label(0) == "MS Always"
    assert world.study.definition.instruments["koos"].item("koos_s1").label == "Swelling"
    assert languages_of(world.study)["koos"] == ["en", "ms"]


def test_versions_are_numbered_and_never_change(world):
    first = store(world, "fast", "ta")
    assert store(world, "fast", "ta") == first
    assert store(world, "fast", "ta", question="Another").number == 2
    assert shown(world, "fast", "ta").instrument.question == "Another"
    assert shown(world, "fast", "ta", 1).instrument.question == first.texts["question"]
    with pytest.raises(DatabaseError), transaction.atomic():
        WordingVersion.objects.update(texts={})


def test_a_new_instrument_version_keeps_its_wording_only_if_its_labels_are_the_same(world):
    store(world, "groc", "ms")
    source = source_of(world.study.definition, "groc")
    for version, old, new, expected in (("2", "", "", 1), ("3", "your knee", "your hip", None)):
        changed = source.replace('version = "1"', f'version = "{version}"').replace(old, new)
        replace_instrument(study=world.study, source=changed, by=world.admin, reason="Amended")
        assert shown(world, "groc", "ms").version == expected


def test_every_fault_in_a_translation_is_named(world):
    groc = world.study.definition.instruments["groc"]
    texts = marked(lines_of(world.study.definition, groc), "ms")
    texts |= {"question": " ", "title": "????", "extra": "x"}
    texts["option.change.2"] = texts["option.change.1"]
    with pytest.raises(InputError) as refusal:
        store_wording(
            study=world.study, instrument=groc, language="ms", texts=texts, by=world.investigator
        )
    places = [problem.place for problem in refusal.value.problems]
    assert places == ["extra", "title", "question", "option.change.2"]
    with pytest.raises(PermissionDenied):
        store_wording(study=world.study, instrument=groc, language="en", texts={}, by=world.physio)


def add_artwork(world, content, language="en"):
    return store_artwork(
        study=world.study,
        instrument=world.study.definition.instruments["fast"],
        language=language,
        options="ability",
        picture=content,
        by=world.investigator,
    )


def test_artwork_keeps_only_its_pixels_and_outlives_a_change_of_words(world):
    upload = picture((3200, 1000)) + b"<script>"
    assert add_artwork(world, upload) == add_artwork(world, upload)
    store(world, "fast", "en")
    kept = bytes(shown(world, "fast", "en").artwork("ability").content)
    assert b"script" not in kept
    assert Image.open(BytesIO(kept)).size == (1600, 500)
    assert add_artwork(world, None).number == 3
    assert shown(world, "fast", "en").artwork("ability") is None


@pytest.mark.parametrize(
    ("content", "language", "cause"),
    [
        (b"<svg xmlns='http://www.w3.org/2000/svg'/>", "en", "not a PNG"),
        (picture((900, 300))[:200], "en", "damaged"),
        (picture((40, 40)), "en", "too small"),
        (picture((6000, 6000), "1"), "en", "megapixels"),
        (picture((900, 300)), "ta", "wording in Tamil before"),
    ],
    ids=["svg", "cut", "small", "huge", "no wording"],
)
def test_bad_artwork_is_refused(world, content, language, cause):
    with pytest.raises(InputError, match=cause):
        add_artwork(world, content, language)
    assert not WordingVersion.objects.exists()
