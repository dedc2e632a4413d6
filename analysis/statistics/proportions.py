"""Shares and adjusted p values, with the standard library alone."""

import math
from collections.abc import Sequence
from statistics import NormalDist

from analysis.estimates import Estimate

Z = NormalDist().inv_cdf(0.975)


def share(count: int, n: int, nobody: str = "Nobody has this score.") -> Estimate:
    """count / n with the score interval (Wilson 1927). `nobody` is the reason when n is 0."""
    if n == 0:
        return Estimate.missing(nobody, 0)
    centre = (count + Z**2 / 2) / (n + Z**2)
    margin = Z * math.sqrt(count * (n - count) / n + Z**2 / 4) / (n + Z**2)
    ci = (centre - margin if count else 0.0, centre + margin if count < n else 1.0)
    return Estimate(count / n, n, ci, details={"count": count})


def holm(p_values: Sequence[float]) -> list[float]:
    """Step-down adjustment for a family of tests (Holm 1979), in the order given."""
    adjusted, highest = [0.0] * len(p_values), 0.0
    for rank, place in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        highest = max(highest, (len(p_values) - rank) * p_values[place])
        adjusted[place] = min(highest, 1.0)
    return adjusted
