"""The words of the patient's buttons and messages. Questionnaire wording is kept apart."""

import datetime
import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

from django.utils import formats, translation

from fast_study.studies.models import Study
from fast_study.wording.languages import INTERFACE_LANGUAGES
from fast_study.wording.texts import languages_of


def interface_language(language: str) -> str:
    return language if language in INTERFACE_LANGUAGES else "en"


@cache
def phrases(language: str) -> dict[str, Any]:
    """By name. Under "activities" are the captions of the pictures."""
    file = files("fast_study.patients") / "phrases" / f"{interface_language(language)}.toml"
    return tomllib.loads(file.read_text("utf-8"))


def spelt_date(date: datetime.date, language: str) -> str:
    with translation.override(interface_language(language)):
        return formats.date_format(date, "DATE_FORMAT" if language == "zh-hans" else "j F Y")


def offered_languages(study: Study | None) -> list[str]:
    """Those of the interface, then any others that the study has wording in."""
    worded = languages_of(study).values() if study else ()
    return list(dict.fromkeys([*INTERFACE_LANGUAGES, *(tag for tags in worded for tag in tags)]))
