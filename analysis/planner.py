"""How many participants a validation study needs. Standard library only, for web pages.

A `width` is that of the whole confidence interval. Each function gives the number of people to
analyse; `to_enrol` then allows for those who will be lost. Bad input raises `InputError`, whose
place is the argument's name.
"""

import math
from statistics import NormalDist

from instruments.errors import InputError

_normal = NormalDist().inv_cdf

# Planning values closer than this to an end, or to each other, ask for millions of people.
_MARGIN = 0.001
_MOST_COLUMNS = 1000


def icc_precision(
    *, icc: float, width: float, ratings: int = 2, confidence: float = 0.95, corrected: bool = True
) -> int:
    """To estimate an ICC from `ratings` occasions or raters (Bonett 2002).

    With two ratings and an ICC of 0.7 or more the formula falls short, and Bonett adds 5 × ICC
    people. `corrected=False` leaves them out, as some calculators do.
    """
    _between("icc", icc, 0, 1 - _MARGIN)
    k, z = _count("ratings", ratings), _precision(width, confidence)
    n = 8 * (z / width * (1 - icc) * (1 + (k - 1) * icc)) ** 2 / (k * (k - 1)) + 1
    return _people(n + (5 * icc if corrected and k == 2 and icc >= 0.7 else 0))


def icc_test(
    *,
    icc: float,
    null: float,
    ratings: int = 2,
    alpha: float = 0.05,
    beta: float = 0.2,
    two_sided: bool = False,
) -> int:
    """To show that an ICC is above `null` (Walter, Eliasziw and Donner 1998)."""
    _above_null("icc", icc, null)
    k, z = _count("ratings", ratings), _power(alpha, beta, two_sided)
    expected, least = (1 + k * rho / (1 - rho) for rho in (icc, null))
    # For pairs, Fisher's z has variance 1/(n − 3/2).
    return _people(2 * k / (k - 1) * (z / math.log(expected / least)) ** 2 + (1.5 if k == 2 else 1))


def cronbach_precision(
    *, reliability: float, width: float, items: int, confidence: float = 0.95
) -> int:
    """To estimate Cronbach's alpha: a first guess, rescaled by the width it gives (Bonett 2002)."""
    _between("reliability", reliability, 0, 1 - _MARGIN)
    k, z = _count("items", items), _precision(width, confidence)
    guess = _people(8 * k / (k - 1) * ((1 - reliability) * z / width) ** 2 + 2)
    high, low = (_f_quantile(tail, guess - 1, guess * (k - 1)) for tail in (z, -z))
    return _people((guess - 2) * ((1 - reliability) * (high - low) / width) ** 2 + 2)


def cronbach_test(
    *,
    reliability: float,
    null: float,
    items: int,
    alpha: float = 0.05,
    beta: float = 0.2,
    two_sided: bool = True,
) -> int:
    """To show that Cronbach's alpha is above `null` (Bonett 2002)."""
    _above_null("reliability", reliability, null)
    k, z = _count("items", items), _power(alpha, beta, two_sided)
    return _people(2 * k / (k - 1) * (z / math.log((1 - null) / (1 - reliability))) ** 2 + 2)


def spearman_precision(*, rho: float, width: float, confidence: float = 0.95) -> int:
    """To estimate a Spearman correlation, in the two stages of Bonett and Wright (2000)."""
    _between("rho", rho, _MARGIN - 1, 1 - _MARGIN)
    z, inflation = _precision(width, confidence), 1 + rho**2 / 2
    guess = max(_people(4 * inflation * ((1 - rho**2) * z / width) ** 2 + 3), 10)
    centre, margin = math.atanh(rho), z * math.sqrt(inflation / (guess - 3))
    reached = math.tanh(centre + margin) - math.tanh(centre - margin)
    return _people((guess - 3) * (reached / width) ** 2 + 3)


def spearman_test(
    *, rho: float, null: float = 0, alpha: float = 0.05, beta: float = 0.2, two_sided: bool = True
) -> int:
    """To show that a Spearman correlation is above `null`, by Fisher's z as the report has it."""
    _above_null("rho", rho, null)
    gap = math.atanh(rho) - math.atanh(null)
    return _people(1.06 * (_power(alpha, beta, two_sided) / gap) ** 2 + 3)


def to_enrol(*, analysed: int, attrition: float, usable: float = 1) -> int:
    """How many to enrol so that `analysed` remain: n / (1 − attrition), not n × (1 + attrition).

    `usable` is the share of those followed up who count, such as the stable for test-retest.
    """
    _between("analysed", analysed, 1, 10**12)
    _between("attrition", attrition, 0, 0.99)
    _between("usable", usable, 0.01, 1)
    return math.ceil(round(analysed / (1 - attrition) / usable, 9))


def _people(n: float) -> int:
    # The report needs four people for a correlation, whatever a formula says.
    return max(math.ceil(round(n, 9)), 4)


def _f_quantile(z: float, df1: int, df2: int) -> float:
    """F at the same tail as the normal deviate z (Abramowitz and Stegun 1964, 26.6.16)."""
    first, second = 1 / (df1 - 1), 1 / (df2 - 1)
    h, skew = 2 / (first + second), (z**2 - 3) / 6
    return math.exp(
        2 * (z * math.sqrt(h + skew) / h - (first - second) * (skew + 5 / 6 - 2 / 3 / h))
    )


def _precision(width: float, confidence: float) -> float:
    _between("width", width, _MARGIN, 1)
    _between("confidence", confidence, 0.5, 0.9999)
    return _normal((1 + confidence) / 2)


def _power(alpha: float, beta: float, two_sided: bool) -> float:
    _between("alpha", alpha, 0.0001, 0.5)
    _between("beta", beta, 0.0001, 0.5)
    return _normal(1 - alpha / (2 if two_sided else 1)) + _normal(1 - beta)


def _above_null(name: str, expected: float, null: float) -> None:
    _between(name, expected, 0, 1 - _MARGIN)
    _between("null", null, 0, 1 - _MARGIN)
    if round(expected - null, 9) < _MARGIN:
        raise InputError("must be below the value that you expect", place="null")


def _count(name: str, value: int) -> int:
    _between(name, value, 2, _MOST_COLUMNS)
    if value != int(value):
        raise InputError("must be a whole number", place=name)
    return value


def _between(name: str, value: float, lowest: float, highest: float) -> None:
    if not lowest <= value <= highest:
        raise InputError(f"must be from {lowest:,} to {highest:,}", place=name)
