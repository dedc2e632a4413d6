"""The protocol's bands: the word that goes with a figure."""

import math
from dataclasses import dataclass, replace

from analysis.estimates import Estimate


@dataclass(frozen=True)
class Band:
    """A verdict for values over `edge`, and at it too where `closed`."""

    verdict: str
    edge: float = -math.inf
    closed: bool = False


@dataclass(frozen=True)
class Bands:
    """Bands from the highest down. With `by_size` the sign does not count."""

    bands: tuple[Band, ...]
    by_size: bool = False

    def verdict(self, value: float) -> str:
        # Rounded as scores are, so that 0.7 reached by arithmetic is 0.7.
        value = round(abs(value) if self.by_size else value, 9)
        return next(
            band.verdict
            for band in self.bands
            if value > band.edge or (band.closed and value == band.edge)
        )

    def judge(self, estimate: Estimate) -> Estimate:
        if estimate.value is None:
            return estimate
        return detailed(estimate, verdict=self.verdict(estimate.value))


def detailed(estimate: Estimate, **details: object) -> Estimate:
    return replace(estimate, details={**estimate.details, **details})


def significance(test: Estimate) -> Estimate:
    """A test with its verdict, which goes by the raw p."""
    if test.p is None:
        return test
    return detailed(test, verdict="significant" if test.p < SIGNIFICANCE else "not significant")


SIGNIFICANCE = 0.05
END_EFFECT_SHARE = 0.15
USABLE_ANCHOR = 0.30

END_EFFECT = Bands((Band("present", END_EFFECT_SHARE), Band("absent")))
ALPHA = Bands(
    (Band("excellent", 0.9), Band("good", 0.8), Band("acceptable", 0.7), Band("not acceptable"))
)
CRITERION = Bands(
    (Band("high", 0.6, closed=True), Band("moderate", 0.3, closed=True), Band("low")), by_size=True
)
RESPONSIVENESS = Bands(
    (Band("strong", 0.6, closed=True), Band("moderate", 0.3, closed=True), Band("weak")),
    by_size=True,
)
ICC = Bands(
    (
        Band("excellent", 0.9),
        Band("good", 0.75),
        Band("fair to good", 0.5, closed=True),
        Band("poor"),
    )
)
ICVI = Bands((Band("keep", 0.79), Band("revise", 0.7, closed=True), Band("drop")))
SCVI_AVERAGE = Bands((Band("excellent", 0.9), Band("below excellent")))
SCVI_UNIVERSAL = Bands((Band("excellent", 0.8), Band("below excellent")))
# The protocol has none for the modified kappa; these are Polit, Beck and Owen's (2007).
MODIFIED_KAPPA = Bands(
    (
        Band("excellent", 0.74),
        Band("good", 0.6, closed=True),
        Band("fair", 0.4, closed=True),
        Band("poor"),
    )
)
