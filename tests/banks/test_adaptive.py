import numpy as np
import pytest

from analysis.banks.publishing import publish_parameters
from analysis.banks.shorter import replay
from instruments.adaptive import information, next_item, path
from instruments.graded import probabilities
from instruments.loading import parse_instrument
from instruments.scoring import categories, score_response
from instruments.study import StoppingRule
from tests.banks.simulation import Simulation

RULE = StoppingRule()


@pytest.fixture(scope="module")
def simulation():
    one = Simulation(30, [5] * 14 + [2, 3])
    one.blank(0.15)
    return one


@pytest.fixture(scope="module")
def bank(simulation):
    text = publish_parameters(
        simulation.instrument(), "total", simulation.items, version="2", adaptive=True
    )
    return parse_instrument(text, "bank.toml")


def take(bank, rule, answer):
    asked = {}
    while key := next_item(bank, rule, asked):
        asked[key] = answer(key)
    return asked


def test_information_is_the_expected_squared_slope_of_the_log_likelihood(simulation):
    item, theta = simulation.items["q1"], np.linspace(-3, 3, 13)
    slope = (probabilities(item, theta + 1e-5) - probabilities(item, theta - 1e-5)) / 2e-5
    wanted = (slope**2 / probabilities(item, theta)).sum(axis=0)
    assert information(item, theta) == pytest.approx(wanted, rel=1e-5)


def test_the_first_item_is_the_most_informative_at_the_mean(simulation, bank):
    best = max(simulation.items, key=lambda key: information(simulation.items[key], 0)[0])
    assert next_item(bank, RULE, {}) == best


def test_the_test_stops_as_soon_as_it_is_precise_and_never_outside_its_limits(bank):
    def error(answers):
        return score_response(bank, dict(answers))[-1].standard_error

    middling = list(take(bank, RULE, lambda key: 2).items())
    assert error(middling) < 3
    assert len(middling) == 4 or error(middling[:-1]) >= 3
    assert len(take(bank, RULE, lambda key: 1)) == 12
    assert len(take(bank, StoppingRule(standard_error=5), lambda key: 1)) == 4


def test_skipped_items_are_not_asked_again_and_do_not_count(bank):
    answers = iter([None, None, *[1] * 12])
    assert len(take(bank, RULE, lambda key: next(answers))) == 14
    assert len(take(bank, RULE, lambda key: None)) == 16


def test_the_test_asks_as_many_items_as_its_score_needs(bank):
    scale = bank.scale("total_t").model_copy(update={"min_answered": 14})
    assert len(take(bank.model_copy(update={"scales": (scale,)}), RULE, lambda key: 2)) == 14


def test_going_back_and_resuming_are_replays(bank):
    asked = take(bank, RULE, lambda key: 1)
    order = list(asked)
    assert path(bank, RULE, dict(sorted(asked.items()))) == (order, None)
    assert path(bank, RULE, {key: asked[key] for key in order[:3]}) == (order[:3], order[3])
    other_way = next_item(bank, RULE, {order[0]: 5})
    assert other_way != order[1]
    assert path(bank, RULE, {order[0]: 5, order[1]: 1}) == (order[:1], other_way)


def test_the_calibrations_replay_asks_what_the_screens_would(simulation, bank):
    keys = simulation.keys
    given = replay(
        list(simulation.items.values()), RULE, categories(bank, keys, simulation.answers)
    )
    for row, (_, person) in zip(given, simulation.answers[keys].iterrows(), strict=True):
        answers = {key: None if np.isnan(value) else int(value) for key, value in person.items()}
        answered = {key for key in path(bank, RULE, answers)[0] if answers[key] is not None}
        assert answered == set(np.array(keys)[row >= 0])
