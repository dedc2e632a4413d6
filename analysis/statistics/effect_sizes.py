"""Change in units of spread."""

import math

from analysis.estimates import Estimate
from analysis.statistics import descriptive
from analysis.statistics.arrays import Floats, Z, paired, present, too_few, varies, within

FEWEST = 3
_SAME_START = "Everyone has the same score at the first visit."


def effect_size(first: Floats, second: Floats) -> Estimate:
    """Mean change over the first visit's SD (Kazis 1989), with Bonett's (2008) interval."""
    first, second = paired(first, second)
    if (n := len(first)) < FEWEST:
        return too_few(n, FEWEST)
    if not varies(first):
        return Estimate.missing(_SAME_START, n)
    changes = second - first
    size = float(changes.mean() / first.std(ddof=1))
    variance = (size**2 / 2 + changes.var() / first.var()) / (n - 1)
    return Estimate(size, n, within(size, Z * math.sqrt(variance)) if variance > 1e-15 else None)


def standardised_response_mean(changes: Floats) -> Estimate:
    """Mean change over its SD (Liang 1990), with variance 1/n + SRM²/2(n − 1)."""
    changes = present(changes)
    if (n := len(changes)) < FEWEST:
        return too_few(n, FEWEST)
    if not varies(changes):
        return Estimate.missing("Everyone changed by the same amount.", n)
    srm = float(changes.mean() / changes.std(ddof=1))
    return Estimate(srm, n, within(srm, Z * math.sqrt(1 / n + srm**2 / (2 * (n - 1)))))


def half_standard_deviation(scores: Floats) -> Estimate:
    """The distribution-based yardstick of Norman, Sloan and Wyrwich (2003)."""
    sd = descriptive.standard_deviation(scores)
    return Estimate.missing(_SAME_START, sd.n) if sd.value == 0 else descriptive.scaled(sd, 0.5)
