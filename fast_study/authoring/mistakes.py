"""Every mistake in a set of definition files, each with its file and line."""

import re
import tomllib
from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from instruments.errors import InputError, Problem
from instruments.loading import STUDY_FILE, parse_instrument, parse_study
from instruments.study import Study

# Finding a line takes a dozen readings of its file, so a page does only so many.
MOST_CHARACTERS_SEARCHED = 200_000
_STEP = re.compile(r'\[(\d+)\]|"([^"]*)"|([^.\[\]"]+)')
_CLOSERS = ("", "]", '"""', "'''", "]}]")


@dataclass(frozen=True)
class Mistake:
    problem: Problem
    file: str = ""
    line: int | None = None


def read(files: Mapping[str, str]) -> tuple[Study | None, list[Problem]]:
    try:
        return parse_study(files), []
    except InputError as error:
        problems = error.problems
    # A mistake in the study's own file would otherwise hide those of its instruments.
    for name, text in files.items():
        if name != STUDY_FILE and name.endswith(".toml"):
            try:
                parse_instrument(text, name)
            except InputError as error:
                problems += error.problems
    return None, list(dict.fromkeys(problems))


def located(files: Mapping[str, str], problems: Iterable[Problem]) -> list[Mistake]:
    mistakes, searched = [], 0
    for problem in problems:
        name, _, key = problem.place.rpartition(", ")
        if problem.place in files:
            found = re.search(r"at line (\d+)", problem.cause)
            mistakes.append(Mistake(problem, problem.place, int(found[1]) if found else None))
        elif name in files:
            searched += len(files[name])
            line = line_of(files[name], key) if searched <= MOST_CHARACTERS_SEARCHED else None
            mistakes.append(Mistake(problem, name, line))
        else:
            mistakes.append(Mistake(problem))
    return mistakes


def line_of(text: str, key: str) -> int | None:
    """Where a key such as `items[3].options` stands or, if it is absent, the table that lacks it.

    tomllib keeps no positions, so this finds the shortest opening of the file that holds the key.
    """
    path = [int(n) - 1 if n else quoted or bare for n, quoted, bare in _STEP.findall(key)]
    lines = text.split("\n")

    def depth_within(count: int) -> int:
        for end in range(count, max(count - 30, 0), -1):
            for closer in _CLOSERS:
                with suppress(tomllib.TOMLDecodeError):
                    return _depth(tomllib.loads("\n".join([*lines[:end], closer])), path)
        return 0

    whole = depth_within(len(lines))
    return bisect_left(range(len(lines) + 1), whole, key=depth_within) or None


def _depth(value: Any, path: Sequence[int | str]) -> int:
    for depth, step in enumerate(path):
        entries = dict(enumerate(value)) if isinstance(value, list) else value
        if not isinstance(entries, dict) or step not in entries:
            return depth
        value = entries[step]
    return len(path)
