"""COSMIN's criteria for good measurement properties (Prinsen 2018), applied to each scale."""

from dataclasses import dataclass
from typing import NamedTuple

from analysis.banks.criteria import FIT, meets
from analysis.estimates import Results
from analysis.validation.design import Design
from analysis.validation.hypotheses import HELD, NOT_TESTABLE
from analysis.validation.sample import Sample
from analysis.validation.wording import beside, people

YEAR = 2018
SUFFICIENT, INSUFFICIENT, INDETERMINATE = "sufficient", "insufficient", "indeterminate"

LEAST = {"alpha": 0.70, "icc": 0.70, "criterion": 0.70, "auc": 0.70}
SHARE_HELD = 0.75
# Our own rule: a figure from fewer people is shown, but earns no rating either way.
FEWEST = 30

_HYPOTHESES = f"At least {SHARE_HELD:.0%} of the hypotheses stated in advance hold"
PROPERTIES = {
    "structural_validity": (
        f"CFI or TLI over {FIT['cfi'][0]}, RMSEA under {FIT['rmsea'][0]}, "
        f"or SRMR under {FIT['srmr'][0]}"
    ),
    "internal_consistency": f"Alpha of {LEAST['alpha']:.2f} or more, with structural validity",
    "reliability": f"ICC of {LEAST['icc']:.2f} or more",
    "measurement_error": "MDC95 smaller than the MIC",
    "criterion_validity": f"Correlation of {LEAST['criterion']:.2f} or more with the criterion",
    "construct_validity": _HYPOTHESES,
    "responsiveness": f"{_HYPOTHESES}, or AUC of {LEAST['auc']:.2f} or more",
}


class Rating(NamedTuple):
    rating: str
    reason: str
    estimate: str | None = None


def add_cosmin(sample: Sample, results: Results) -> None:
    ratings = {}
    for scale_id in sample.design.plan.scales:
        rated = _Rater(sample.design, results, scale_id).ratings()
        ratings[scale_id] = {key: rating._asdict() for key, rating in rated.items()}
    results.extras["cosmin"] = {
        "year": YEAR,
        "fewest": FEWEST,
        "properties": [
            {"key": key, "label": key.replace("_", " ").capitalize(), "criterion": criterion}
            for key, criterion in PROPERTIES.items()
        ],
        "ratings": ratings,
    }


@dataclass(frozen=True)
class _Rater:
    design: Design
    results: Results
    scale_id: str

    def ratings(self) -> dict[str, Rating]:
        structure = self.structure()
        rated = {
            "structural_validity": structure,
            "internal_consistency": self.consistency(structure),
            "reliability": self.at_least(f"icc/{self.scale_id}", "The ICC"),
            "measurement_error": self.measurement_error(),
        }
        if self.scale_id == self.design.target:
            rated["criterion_validity"] = self.criterion()
            rated["construct_validity"] = self.hypotheses("construct_validity")
        return rated | {"responsiveness": self.responsiveness()}

    def structure(self) -> Rating:
        key = f"cfi/{self.scale_id}"
        met: list[str] = []
        unmet: list[str] = []
        for name, (edge, _) in FIT.items():
            if (value := self.results.estimates[f"{name}/{self.scale_id}"].value) is not None:
                shown = f"{name.upper()} {beside(value, edge, 3)}"
                (met if meets(name, value) else unmet).append(shown)
        # Unrelated items have no CFI, and their small residuals are no sign of a factor.
        if (cfi := self.results.estimates[key]).value is None:
            return Rating(INDETERMINATE, cfi.reason, key)
        if not met:
            return Rating(INSUFFICIENT, f"One factor fits by no index ({', '.join(unmet)}).", key)
        despite = f", though not by {', '.join(unmet)}" if unmet else ""
        return Rating(SUFFICIENT, f"One factor fits by {', '.join(met)}{despite}.", key)

    def consistency(self, structure: Rating) -> Rating:
        key = f"alpha/{self.scale_id}/{self.design.first_visit(self.scale_id)}"
        alpha = self.at_least(key, "Alpha")
        if alpha.rating == INDETERMINATE or structure.rating == SUFFICIENT:
            return alpha
        reason = f"{alpha.reason} It cannot be rated without evidence of structural validity."
        return Rating(INDETERMINATE, reason, key)

    def measurement_error(self) -> Rating:
        key = f"mdc95/{self.scale_id}"
        mdc = self.results.estimates[key]
        if mdc.value is None:
            return Rating(INDETERMINATE, mdc.reason, key)
        mic = self.results.estimates.get(self.results.extras["principal_mic"][self.scale_id])
        if mic is None or mic.value is None:
            return Rating(INDETERMINATE, "There is no anchor-based MIC to compare with.", key)
        if not mic.details["trustworthy"]:
            return Rating(INDETERMINATE, f"The MIC is untrustworthy. {mic.details['doubt']}", key)
        size, digits = abs(mic.value), self.design.digits(self.scale_id)
        relation = "smaller" if mdc.value < size else "not smaller"
        reason = (
            f"The MDC95 of {beside(mdc.value, size, digits)} is {relation} than the MIC of "
            f"{beside(size, mdc.value, digits)}."
        )
        return _rate(mdc.value < size, reason, mdc.n, key)

    def criterion(self) -> Rating:
        """Against the first comparator, which is taken as the criterion."""
        if not self.design.plan.comparators:
            return Rating(INDETERMINATE, "The study names no comparator.")
        other = self.design.plan.comparators[0]
        key = f"criterion/{other}/{self.design.first_visit(self.scale_id, other)}"
        name = f"The correlation with {self.design.label(other)}, the first comparator,"
        sign = self.design.direction(self.scale_id) * self.design.direction(other)
        if sign < 0:
            name += " turned round as the two run in opposite directions,"
        return self.at_least(key, name, sign)

    def responsiveness(self) -> Rating:
        """Either route is enough; the reason gives both."""
        routes = [
            self.hypotheses("responsiveness"),
            self.at_least(f"auc/{self.scale_id}", "The AUC"),
        ]
        settled = [route for route in routes if route.rating != INDETERMINATE]
        reason = " ".join(dict.fromkeys(route.reason for route in settled or routes))
        if not settled:
            return Rating(INDETERMINATE, reason, routes[1].estimate)
        good = any(route.rating == SUFFICIENT for route in settled)
        return Rating(SUFFICIENT if good else INSUFFICIENT, reason, routes[1].estimate)

    def hypotheses(self, kind: str) -> Rating:
        stated = [
            one
            for one in self.results.extras["hypotheses"]
            if (one["property"], one["scale"]) == (kind, self.scale_id)
        ]
        if not stated:
            return Rating(INDETERMINATE, "No hypothesis was stated.")
        tested = [one for one in stated if one["outcome"] != NOT_TESTABLE]
        if not tested:
            return Rating(INDETERMINATE, "No hypothesis could be tested.")
        held, open_ = sum(one["outcome"] == HELD for one in tested), len(stated) - len(tested)
        reason = f"Of {len(stated)} hypothes{'es' if len(stated) > 1 else 'is'}, {held} held"
        reason += f" and {open_} could not be tested." if open_ else "."
        if held < SHARE_HELD * len(stated) <= held + open_:
            return Rating(INDETERMINATE, reason)
        n = max(self.results.estimates[one["estimate"]].n for one in tested)
        return _rate(held >= SHARE_HELD * len(stated), reason, n, None)

    def at_least(self, key: str, name: str, sign: int = 1) -> Rating:
        estimate, edge = self.results.estimates[key], LEAST[key.partition("/")[0]]
        if estimate.value is None:
            return Rating(INDETERMINATE, estimate.reason, key)
        value = round(sign * estimate.value, 9)
        side = f"{edge:.2f} or more" if value >= edge else f"under {edge:.2f}"
        reason = f"{name} is {beside(value, edge)}, which is {side}."
        if estimate.n >= FEWEST and estimate.ci and estimate.ci[0] < sign * edge < estimate.ci[1]:
            reason += f" Its interval includes {edge:.2f}."
        return _rate(value >= edge, reason, estimate.n, key)


def _rate(good: bool, reason: str, n: int, key: str | None) -> Rating:
    if n < FEWEST:
        return Rating(INDETERMINATE, f"{reason} This rests on {people(n)}, too few to rate.", key)
    return Rating(SUFFICIENT if good else INSUFFICIENT, reason, key)
