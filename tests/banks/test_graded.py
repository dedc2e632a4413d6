from itertools import product

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import expit

from analysis.banks import grm
from analysis.banks.item_fit import item_fit
from analysis.banks.ordinal import regress, without_predictors
from analysis.banks.short_form import best_items, sum_table
from instruments.adaptive import information
from instruments.graded import GRID, normal_weights, probabilities
from instruments.instrument import Parameters
from tests.banks.simulation import Simulation


def codes(one):
    return one.answers[one.keys].fillna(0).to_numpy(int) - 1


def as_items(values):
    return [Parameters(a=row[0], b=tuple(row[1:])) for row in values]


def plain_loglik(items, answers, prior):
    chance = np.ones((len(answers), len(GRID)))
    for item, column in zip(items, answers.T, strict=True):
        chance[column >= 0] *= probabilities(item, GRID)[column[column >= 0]]
    return np.log(chance @ prior).sum()


def test_known_parameters_are_recovered_within_their_standard_errors():
    scores = []
    for seed in range(6):
        one = Simulation(1500, [2, 3, 4, 5, 5, 7, 5, 5], seed)
        one.blank(0.1)
        fit = grm.fit(codes(one), one.keys)
        for item, values, errors in zip(one.items.values(), fit.values, fit.errors, strict=True):
            assert values[0] == pytest.approx(item.a, rel=0.25)
            assert values[1:] == pytest.approx(item.b, abs=0.25)
            scores += list((values - [item.a, *item.b]) / errors)
    assert abs(np.mean(scores)) < 0.5
    assert 0.75 < np.std(scores) < 1.25


def test_a_linked_fit_is_the_peak_and_its_errors_are_the_curvature():
    one = Simulation(300, [5, 5, 3, 2], mean=0.5, sd=1.2)
    one.blank(0.1)
    anchors, answers = {key: one.items[key] for key in ("q1", "q2")}, codes(one)
    fit = grm.fit(answers, one.keys, anchors)

    def loglik(x):
        items = [*anchors.values(), *as_items([x[:3], x[3:5]])]
        return plain_loglik(items, answers, normal_weights(*x[5:]))

    peak, steps = np.r_[fit.values[2], fit.values[3], fit.mean, fit.sd], 1e-3 * np.eye(7)
    slopes = np.array([[loglik(at + s) - loglik(at - s) for s in steps] for at in peak + steps])
    before = np.array([[loglik(at + s) - loglik(at - s) for s in steps] for at in peak - steps])
    errors = np.sqrt(np.diag(np.linalg.inv((before - slopes) / 4e-6)))
    assert fit.loglik == pytest.approx(loglik(peak))
    assert all(loglik(at) < fit.loglik for at in [*(peak + steps), *(peak - steps)])
    found = [*fit.errors[2], *fit.errors[3], *fit.population_errors]
    assert found == pytest.approx(errors, rel=1e-3)
    assert fit.errors[0] is None


def test_item_fit_holds_its_error_rate():
    p = []
    for seed in range(12):
        one = Simulation(700, [5] * 12 + [2, 3, 7], seed)
        bank = as_items(grm.fit(codes(one), one.keys).values)
        p += [test.p for test in item_fit(bank, codes(one), normal_weights(), [False] * 15)]
    assert 0.02 < np.mean(np.array(p) < 0.05) < 0.1
    assert 0.4 < np.mean(p) < 0.6


def test_ordinal_regression_finds_the_same_peak_as_a_general_optimiser():
    one = Simulation(300, [4])
    outcome = codes(one)[:, 0]
    predictors = np.c_[one.theta, one.people["gender"] == "Male"]

    def minus_loglik(x):
        above = np.c_[np.ones(300), expit(x[:3] + (predictors @ x[3:])[:, None]), np.zeros(300)]
        return -np.log(np.maximum(-np.diff(above)[np.arange(300), outcome], 1e-99)).sum()

    wanted = minimize(minus_loglik, [1, 0, -1, 1, 0])
    found = regress(outcome, predictors, without_predictors(outcome))
    assert found.loglik == pytest.approx(-wanted.fun, abs=1e-5)
    assert [*found.intercepts, *found.slopes] == pytest.approx(wanted.x, abs=1e-3)


def test_the_sum_table_equals_a_count_of_every_pattern():
    items = Simulation(1, [2, 3, 4]).items
    levels = {"q1": [0, 1], "q2": [1, 2, 4], "q3": [1, 2, 3, 4]}
    joint = np.zeros((10, len(GRID)))
    for pattern in product(range(2), range(3), range(4)):
        chosen = dict(zip(items, pattern, strict=True))
        chance = np.prod([probabilities(items[key], GRID)[k] for key, k in chosen.items()], axis=0)
        joint[sum(levels[key][k] for key, k in chosen.items())] += chance * normal_weights()
    table = sum_table(items, levels, {})
    assert table.lowest == 2
    assert table.t_scores == pytest.approx(50 + 10 * joint[2:] @ GRID / joint[2:].sum(axis=1))


def test_the_short_form_is_the_best_of_all_and_avoids_flagged_items():
    items, people = Simulation(1, [5, 5, 2, 3, 5, 4, 2, 5]).items, normal_weights()

    def variance(keys):
        return people @ (1 / (1 + sum(information(items[key], GRID) for key in keys)))

    best = best_items(items, 3, people)
    forms = (form for form in product(items, repeat=3) if form[0] < form[1] < form[2])
    assert tuple(best) == min(forms, key=variance)
    assert not set(best) & set(best_items(items, 3, people, avoid=best))
    assert len(best_items(items, 7, people, avoid=best)) == 7
