"""Results: one flat mapping from an id to an estimate. Imports nothing heavy."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

_CORE = ("value", "n", "ci", "p", "reason")


@dataclass(frozen=True)
class Estimate:
    """A figure with its n, or the reason why the data cannot give it."""

    value: float | None
    n: int
    ci: tuple[float, float] | None = None
    p: float | None = None
    reason: str = ""
    # Further JSON fields, written beside the others: a verdict, an adjusted p, a standard error.
    details: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.value is None and not self.reason:
            raise ValueError("an estimate without a value needs a reason")
        figures = (self.value, self.p, *(self.ci or ()))
        if not all(figure is None or math.isfinite(figure) for figure in figures):
            raise ValueError("an estimate is finite, or missing with a reason")

    @classmethod
    def missing(cls, reason: str, n: int) -> Self:
        return cls(None, n, reason=reason)

    def as_json(self) -> dict[str, Any]:
        value = None if self.value is None else float(self.value)
        written: dict[str, Any] = {"value": value, "n": int(self.n)}
        if self.ci is not None:
            written["ci"] = [float(limit) for limit in self.ci]
        if self.p is not None:
            written["p"] = float(self.p)
        if self.reason:
            written["reason"] = self.reason
        return written | dict(self.details)

    @classmethod
    def from_json(cls, written: Mapping[str, Any]) -> Self:
        ci = written.get("ci")
        return cls(
            written["value"],
            written["n"],
            (ci[0], ci[1]) if ci else None,
            written.get("p"),
            written.get("reason", ""),
            {key: value for key, value in written.items() if key not in _CORE},
        )


@dataclass
class Results:
    """Everything that a report is drawn from. `extras` are further top-level JSON keys."""

    estimates: dict[str, Estimate] = field(default_factory=dict)
    extras: dict[str, Any] = field(default_factory=dict)

    def as_json(self) -> dict[str, Any]:
        return {"estimates": {key: e.as_json() for key, e in self.estimates.items()}} | self.extras

    def dumps(self) -> str:
        return json.dumps(self.as_json(), allow_nan=False, ensure_ascii=False)

    @classmethod
    def from_json(cls, written: Mapping[str, Any]) -> Self:
        estimates = {key: Estimate.from_json(e) for key, e in written["estimates"].items()}
        return cls(estimates, {key: value for key, value in written.items() if key != "estimates"})
