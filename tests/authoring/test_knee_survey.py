from collections import Counter

import numpy as np
import pytest

from analysis.validation import validate
from benchmarks.cohort import cohort
from fast_study.responses.asking import asked_items
from instruments.loading import load_study, parse_study
from instruments.scoring import score_response
from tests.world import World

STUDY = load_study("knee-survey")
GLOBAL, ITEMS = STUDY.instruments["global_health"], STUDY.instruments["knee_items"]


def scores(instrument, **answers):
    return {one.scale.key: one.value for one in score_response(instrument, answers)}


def ticked(**labels):
    """The survey's scores for answers given by their words."""
    options = {key: ITEMS.options_of(key) for key in labels}
    return scores(ITEMS, **{k: o.values[o.labels.index(labels[k])] for k, o in options.items()})


@pytest.mark.parametrize(
    ("pains", "expected"),
    # The other three items add up to 3 + 4 + 2 = 9, so the sums are 14, 13, 12, 11 and 10.
    [([0], 44.9), ([1, 2, 3], 42.3), ([4, 5, 6], 39.8), ([7, 8, 9], 37.4), ([10], 34.9)],
)
def test_global_physical_health_recodes_pain_and_looks_up_the_sum(pains, expected):
    for pain in pains:
        given = {"global03": 3, "global06": 4, "global07": pain, "global08": 2}
        assert scores(GLOBAL, **given) == {"physical": expected, "mental": None}


def test_global_mental_health_needs_all_four_items():
    # 4 + 3 + 5 + 4 = 16, the thirteenth sum from 4
    given = {"global02": 4, "global04": 3, "global05": 5, "global10": 4}
    assert scores(GLOBAL, **given)["mental"] == 53.3
    assert scores(GLOBAL, **given | {"global10": None})["mental"] is None


def test_the_first_box_of_global_health_is_the_best_and_the_last_the_worst():
    def boxes(place):
        return scores(GLOBAL, **{k: GLOBAL.options_of(k).values[place] for k in GLOBAL.item_keys})

    assert boxes(0) == {"physical": 67.7, "mental": 67.6}
    assert boxes(-1) == {"physical": 16.2, "mental": 21.2}


def test_76_items_stand_in_three_blocks_and_one_domain_each():
    assert Counter(i.block for i in ITEMS.items) == {"mental": 9, "physical": 45, "social": 22}
    assert tuple(key for scale in ITEMS.scales for key in scale.items) == ITEMS.item_keys


def test_a_higher_domain_score_is_more_of_what_it_names():
    # Poor sleep: 5 + 4 + 4 = 13, over three of the six items
    poor = {"sleep_disturbance_1": "Not at all", "sleep_disturbance_2": "Quite a bit"}
    assert ticked(**poor, sleep_disturbance_3="Poor")["sleep_disturbance"] == pytest.approx(13 / 3)
    assert ticked(**poor)["sleep_disturbance"] is None
    # Independent: 5 + 5 + 4 = 14
    free = ticked(
        independence_1="Not at all", independence_2="Very much", independence_3="Very little"
    )
    assert free["independence"] == pytest.approx(14 / 3)


def test_each_domain_is_analysed_against_its_own_rating_of_change():
    data = cohort(60, study=STUDY)
    results = validate(data).estimates
    before, after = data.visits["baseline"], data.visits["follow_up"]
    for scale in ITEMS.scales:
        scale_id = f"knee_items.{scale.key}"
        assert STUDY.analysis.anchor_for(scale_id).scale == f"domain_change.{scale.key}"
        first, second = (
            table[list(scale.items)].dropna(thresh=scale.needed).mean(axis=1)
            for table in (before, after)
        )
        stable = after.index[after[f"change_{scale.key}"].abs() <= 1]
        change = (second - first)[stable].dropna()
        assert results[f"sem/{scale_id}"].value == pytest.approx(np.sqrt((change**2).mean() / 2))


def test_a_participant_keeps_one_stored_block_order_and_rates_the_goal_set_at_baseline(db):
    world = World(parse_study(STUDY.files))
    orders = set()
    for _ in range(12):
        participant = world.enrol(days_ago=90, activities=["Walk to the lake"])
        stored = world.answer(world.begin(participant, days_ago=90), "knee_items").order
        blocks = [ITEMS.item(key).block for key in stored]
        assert sorted(stored) == sorted(ITEMS.item_keys)
        assert blocks == sorted(blocks, key=blocks.index)
        orders.add(tuple(dict.fromkeys(blocks)))
    assert len(orders) > 1

    later = world.attend(participant, "follow_up")
    assert later.responses.get(instrument="knee_items").order == stored
    assert [item.about for item in asked_items(participant, STUDY.instruments["goal"])] == ["goal"]
    assert later.responses.get(instrument="goal").scores[0].value is not None
