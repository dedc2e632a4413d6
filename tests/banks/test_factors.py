import json
import shutil
import subprocess

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from analysis.banks import cfa, polychoric
from analysis.banks.ecv import explained_common_variance
from analysis.banks.mokken import monotonicity, rest_groups, scalability
from tests.banks.simulation import Simulation
from tests.reference import lacking

LAVAAN = """
answers <- read.table(commandArgs(TRUE)[1])
fit <- function(model) {
  one <- lavaan::cfa(model, answers, ordered = names(answers), estimator = "WLSMV", std.lv = TRUE)
  table <- lavaan::parameterEstimates(one)
  table <- table[table$op == "=~" | (table$lhs == "f" & table$rhs == "g"), ]
  indices <- c("chisq.scaled", "df", "cfi.scaled", "tli.scaled", "rmsea.scaled", "srmr")
  list(indices = unname(c(lavaan::fitMeasures(one, indices))), values = table$est, se = table$se)
}
models <- c("f =~ V1 + V2 + V3 + V4 + V5 + V6 + V7", "f =~ V1 + V2 + V3 + V4; g =~ V5 + V6 + V7")
cat(jsonlite::toJSON(lapply(models, fit), digits = NA))
"""


def table(one):
    return one.answers[one.keys].to_numpy(copy=True)


def two_traits():
    one = Simulation(400, [2, 2, 3, 5, 5, 7, 11])
    other = 0.7 * one.theta + one.random.normal(0, 0.7, 400)
    for key in one.keys[4:]:
        one.answers[key] = one.answer(key, other)
    return one


def test_both_models_equal_lavaan(tmp_path):
    if not shutil.which("Rscript"):
        lacking("R with lavaan")
    one = two_traits()
    np.savetxt(tmp_path / "answers.txt", table(one), "%d")
    (tmp_path / "cfa.R").write_text(LAVAAN)
    command = ["Rscript", tmp_path / "cfa.R", tmp_path / "answers.txt"]
    theirs = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    pairs = cfa.correlate(table(one), one.keys)
    ours = cfa.assess(pairs, [cfa.solve(pairs), cfa.solve(pairs, np.arange(7) >= 4)], one.keys)
    for found, wanted in zip(ours, theirs, strict=True):
        indices = [found.pop(name).value for name in cfa.INDICES]
        assert indices == pytest.approx(wanted["indices"], rel=1e-5, abs=1e-6)
        assert [e.value for e in found.values()] == pytest.approx(wanted["values"], abs=1e-5)
        assert [e.details["se"] for e in found.values()] == pytest.approx(wanted["se"], abs=1e-5)


@pytest.mark.parametrize("rho", [-0.9, 0.0, 0.55, 0.99])
def test_a_table_cut_from_a_normal_gives_its_correlation(rho):
    normal, rows = multivariate_normal(cov=[[1, rho], [rho, 1]]), []
    first, second = [-9, -0.4, 0.7, 9], [-9, -1.1, 0.1, 0.5, 9]
    for a in range(3):
        for b in range(4):
            share = normal.cdf([first[a + 1], second[b + 1]], lower_limit=[first[a], second[b]])
            rows += [[a, b]] * round(50_000 * share)
    found = polychoric.polychorics(np.array(rows, dtype=float), ["x", "y"])
    assert found.correlations[0] == pytest.approx(rho, abs=5e-4)


def test_one_trait_fits_and_two_do_not():
    one = Simulation(1500, [5] * 8)
    fit = cfa.one_factor(table(one), one.keys)
    assert fit["chi2"].p > 0.01
    for key, item in one.items.items():
        loading = item.a / np.hypot(item.a, np.pi / np.sqrt(3))
        assert fit[f"loading/{key}"].value == pytest.approx(loading, abs=0.04)
    assert cfa.one_factor(table(two_traits()), one.keys[:7])["rmsea"].value > 0.1


def test_the_fit_does_not_depend_on_row_order_or_tiling(monkeypatch):
    one = two_traits()
    whole = cfa.one_factor(table(one), one.keys)
    monkeypatch.setattr(polychoric, "_PAIRS_AT_ONCE", 8)
    monkeypatch.setattr(polychoric, "_ROWS_AT_ONCE", 150)
    for key, estimate in cfa.one_factor(table(one)[::-1], one.keys).items():
        assert estimate.value == pytest.approx(whole[key].value, rel=1e-9)


@pytest.mark.parametrize("options", [2, 5])
def test_a_rare_answer_does_not_cost_the_whole_model(options):
    one = Simulation(300, [options] * 6)
    answers = table(one)
    answers[:, 0] = answers[:, 1:].sum(axis=1) == 5 * options
    assert cfa.one_factor(answers, one.keys)["cfi"].value > 0.95


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda x: x[:30], "at least 50 people who answered every item, not 30"),
        (lambda x: x[:, :3], "at least 4 items"),
        (lambda x: np.c_[x[:, :4], np.ones(len(x))], "same answer to q5"),
        (lambda x: np.c_[x[:, :4], 6 - x[:, 0]], "q1 and q5 correlate perfectly"),
        (lambda x: np.c_[x[:, :4], np.arange(len(x))], "q5 has more than 21 different answers"),
    ],
)
def test_no_fit_has_a_reason(spoil, reason):
    one = Simulation(200, [5] * 5)
    answers = spoil(table(one))
    for estimate in cfa.one_factor(answers, one.keys[: answers.shape[1]]).values():
        assert estimate.value is None
        assert reason in estimate.reason


@pytest.mark.parametrize("higher", [0.5, 0.9])
def test_ecv_of_a_second_order_model_is_the_square_of_its_higher_loading(higher):
    pattern = np.kron(np.eye(3), np.array([[0.8], [0.7], [0.6], [0.75]]))
    matrix = pattern @ np.where(np.eye(3), 1, higher**2) @ pattern.T
    np.fill_diagonal(matrix, 1)
    assert explained_common_variance(matrix, 500).value == pytest.approx(higher**2, abs=1e-3)


def test_h_is_one_less_the_share_of_guttman_errors():
    # 10 people pass the hard item but fail the easy one; independence expects 40 × 30 / 100 = 12.
    rows = np.repeat([[0, 0], [0, 1], [1, 0], [1, 1]], [30, 10, 40, 20], axis=0).astype(float)
    whole, each = scalability(rows)
    assert [whole, *each] == pytest.approx([1 - 10 / 12] * 3)


def test_a_fall_between_rest_score_groups_is_a_violation():
    rest = np.repeat([1.0, 2.0, 3.0], 100)
    own = np.concatenate([np.arange(100) < passing for passing in (20, 70, 40)]).astype(float)
    found = monotonicity(own, rest)
    assert (found.comparisons, found.violations, found.significant) == (3, 1, 1)
    assert found.largest == pytest.approx(0.3)


def test_equal_rest_scores_stay_together_and_leftovers_join_the_last_group():
    rest = np.repeat([0.0, 1, 2, 3, 4], [40, 30, 20, 40, 10])
    assert np.bincount(rest_groups(rest)).tolist() == [70, 70]


def ecv_of(one):
    pairs = cfa.correlate(table(one), one.keys)
    return explained_common_variance(pairs.square(pairs.correlations, 1), pairs.n)


def test_a_bank_of_one_trait_has_its_low_ecv_explained():
    found = [ecv_of(Simulation(500, [5] * 20, seed)) for seed in range(8)]
    assert min(one.details.get("dominant_factor", one.value) for one in found) > 0.6
    assert min(one.value for one in found) < 0.3


def test_a_bank_of_two_unrelated_traits_is_flagged_for_its_ecv():
    one = Simulation(500, [5] * 20)
    other = one.random.normal(size=500)
    for key in one.keys[10:]:
        one.answers[key] = one.answer(key, other)
    assert (ecv_of(one).value < 0.6, ecv_of(one).details) == (True, {})
