"""Worked examples from the literature, against their printed answers."""

import numpy as np
import pytest

from analysis.statistics import agreement
from analysis.statistics import content_validity as cv

# Shrout and Fleiss, Psychol Bull 1979;86:420, table 2.
JUDGES = np.array(
    [[9, 2, 5, 8], [6, 1, 3, 2], [8, 4, 6, 8], [7, 1, 2, 6], [10, 5, 6, 9], [6, 2, 4, 7]], float
)
# Bland and Altman, Lancet 1986;i:307: the first reading of each peak flow meter.
WRIGHT = [494, 395, 516, 434, 476, 557, 413, 442, 650, 433, 417, 656, 267, 478, 178, 423, 427]
MINI = [512, 430, 520, 428, 500, 600, 364, 380, 658, 445, 432, 626, 260, 477, 259, 350, 451]


def test_shrout_and_fleiss_absolute_agreement():
    single = agreement.icc_single(JUDGES)
    # The longer figures are Stata's.
    assert (single.value, *single.ci) == pytest.approx((0.2897638, 0.0187865, 0.7610844), abs=1e-7)
    assert round(agreement.icc_average(JUDGES).value, 2) == 0.62


def test_shrout_and_fleiss_other_forms_follow_from_our_anova():
    people, _, error = agreement.mean_squares(JUDGES)
    table = agreement.one_way_anova(JUDGES)
    inside = table["within"]["ms"]
    assert (people - inside) / (people + 3 * inside) == pytest.approx(0.1657418, abs=1e-7)
    assert 1 - inside / people == pytest.approx(0.4427971, abs=1e-7)
    assert round((people - error) / (people + 3 * error), 2) == 0.71
    assert round(1 - error / people, 2) == 0.91
    assert (round(table["f"], 2), table["between"]["df"], table["within"]["df"]) == (1.79, 5, 18)


def test_bland_and_altman_peak_flow():
    bias, lower, upper = agreement.limits_of_agreement(np.subtract(WRIGHT, MINI, dtype=float))
    assert (round(bias.value, 1), round(bias.details["sd"], 1)) == (-2.1, 38.8)
    assert bias.ci == pytest.approx((-22.0, 17.8), abs=0.06)
    assert (lower.value, upper.value) == pytest.approx((-78.1, 73.9), abs=0.05)


def test_scale_cvi_of_six_experts():
    # PMC7253559, table 4: an item to a word, an expert to a digit.
    items = "444444 434434 444444 444444 344444 234334 444444 444444 334234 444344 444344 444344"
    found = cv.panel_estimates(
        cv.Rating(str(n), int(digit), None, None)
        for n, digits in enumerate(items.split(), 1)
        for digit in digits
    )
    assert round(found["icvi/6/relevance"].value, 2) == 0.83
    assert round(found["scvi_ave/relevance"].value, 2) == 0.97
    assert round(found["scvi_ua/relevance"].value, 2) == 0.83
    assert found["scvi_ave/clarity"].reason == "No expert rated this."


@pytest.mark.parametrize(
    ("experts", "agreeing", "chance", "kappa"),
    [
        # doi:10.1186/s12913-017-2469-8, table 10
        (10, 10, 0.001, 1.00),
        (10, 9, 0.010, 0.90),
        (10, 8, 0.044, 0.79),
        (10, 7, 0.117, 0.66),
        (9, 8, 0.018, 0.89),
        (9, 7, 0.070, 0.76),
        (9, 6, 0.164, 0.60),
    ],
)
def test_modified_kappa(experts, agreeing, chance, kappa):
    found = cv.modified_kappa([4] * agreeing + [2] * (experts - agreeing))
    assert (round(found.details["chance"], 3), round(found.value, 2)) == (chance, kappa)


def test_critical_counts_of_ayre_and_scally():
    counts = {n: cv.critical_count(n) for n in (4, 5, 7, 8, 10, 15, 20, 40)}
    assert counts == {4: None, 5: 5, 7: 7, 8: 7, 10: 9, 15: 12, 20: 15, 40: 26}


def test_cohens_kappa_and_its_interval():
    # 20 + 15 of 50 agree; chance is a half. psych::cohen.kappa gives the same limits.
    first, second = zip(*["yy"] * 20, *["yn"] * 5, *["ny"] * 10, *["nn"] * 15, strict=True)
    found = cv.cohens_kappa([*first, None], [*second, "y"])
    assert (found.value, found.n, found.details["agreement"]) == pytest.approx((0.4, 50, 0.7))
    assert found.ci == pytest.approx((0.1510923, 0.6489077), abs=1e-6)
    assert cv.cohens_kappa("yyy", "yyy").value is None
    assert cv.cohens_kappa([], []).reason
