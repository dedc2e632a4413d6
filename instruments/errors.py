"""The one error for bad input, whether it came from a file, a form or the API."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Problem:
    """Where something is wrong (a file and key, a row and column, a form field) and why."""

    place: str
    cause: str

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}" if self.place else self.cause


class InputError(Exception):
    """Input that cannot be accepted. Carries every problem found, in words fit to show."""

    def __init__(self, problems: Iterable[Problem] | str, *, place: str = "") -> None:
        self.problems = [Problem(place, problems)] if isinstance(problems, str) else list(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))
