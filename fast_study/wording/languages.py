"""Language tags and their names."""

import re

from django.conf.locale import LANG_INFO

from instruments.errors import InputError

# The languages of the patient's buttons and messages. Questionnaires can be in any.
INTERFACE_LANGUAGES = ("en", "zh-hans", "ms", "ta")

_TAG = re.compile(r"[a-z]{2,3}(-[a-z0-9]{2,8})?")
_SAME = {"zh": "zh-hans", "zh-cn": "zh-hans", "zh-sg": "zh-hans"}


def checked_language(tag: str) -> str:
    """The one spelling under which a language is stored."""
    tag = tag.strip().lower().replace("_", "-")
    if not _TAG.fullmatch(tag):
        raise InputError("Give a language tag, such as en, ms or zh-hans.", place="language")
    return _SAME.get(tag, tag)


def language_name(tag: str) -> str:
    return str(LANG_INFO.get(tag, {}).get("name", tag))


def own_name(tag: str) -> str:
    """What its speakers call a language."""
    return str(LANG_INFO.get(tag, {}).get("name_local", tag))


def right_to_left(tag: str) -> bool:
    return bool(LANG_INFO.get(tag.split("-")[0], {}).get("bidi"))
