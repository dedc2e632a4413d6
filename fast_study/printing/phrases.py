import tomllib
from functools import cache
from importlib.resources import files

from fast_study.patients.interface import interface_language


@cache
def phrases(language: str) -> dict[str, str]:
    text = (files("fast_study.printing") / "phrases.toml").read_text("utf-8")
    return dict(tomllib.loads(text)[interface_language(language)])
