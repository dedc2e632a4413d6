import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from instruments.errors import InputError
from instruments.loading import load_study, parse_instrument
from instruments.scoring import score, score_range, score_response
from instruments.study import InvalidRule
from instruments.validity import SAME_BOX, TOO_MANY_MISSING, invalid_reasons

STUDY = load_study("fast-knee")
KOOS, FAST = STUDY.instruments["koos"], STUDY.instruments["fast"]


def scores(instrument, **answers):
    return {one.scale.key: one for one in score_response(instrument, answers)}


def koos(section, *values):
    return {f"koos_{section}{n}": value for n, value in enumerate(values, 1)}


def test_koos_has_42_items_in_five_subscales():
    assert [len(scale.items) for scale in KOOS.scales[:5]] == [7, 9, 17, 5, 4]
    assert len(KOOS.items) == 42


def test_a_koos_subscale_is_100_less_25_times_the_mean():
    # (1 + 2 + 0 + 4) / 4 = 1.75, and 100 - 43.75 = 56.25
    assert scores(KOOS, **koos("q", 1, 2, 0, 4))["qol"].value == 56.25


@pytest.mark.parametrize(
    ("section", "scale", "needed", "size"),
    [
        ("s", "symptoms", 4, 7),
        ("p", "pain", 5, 9),
        ("a", "adl", 9, 17),
        ("sp", "sport", 3, 5),
        ("q", "qol", 2, 4),
    ],
)
def test_a_subscale_needs_its_minimum_and_says_so(section, scale, needed, size):
    assert scores(KOOS, **koos(section, *[1] * needed))[scale].value == 75
    short = scores(KOOS, **koos(section, *[1] * (needed - 1)))[scale]
    assert short.value is None
    assert short.reason == f"{needed - 1} of {size} answered; needs {needed}"


def test_zero_is_an_answer_and_blank_is_not():
    assert scores(FAST, fast_1=0, fast_2=None, fast_3=5)["total"].value == 2.5
    assert scores(FAST, fast_1=None)["total"].value is None


@pytest.mark.parametrize(
    ("answers", "expected"),
    [([0] * 7, 100), ([1, 0, 0, 0, 0, 0, 0], 91.975), ([2] * 7, 52.465), ([4] * 7, 0)],
)
def test_koos_jr_follows_its_table(answers, expected):
    given = dict(zip(KOOS.scale("jr").items, answers, strict=True))
    assert scores(KOOS, **given)["jr"].value == expected
    assert scores(KOOS, **given | {"koos_a5": None})["jr"].value is None


def test_koos_12_summary_is_the_mean_of_three_scores():
    given = {"koos_p1": 0, "koos_p5": 2, "koos_a3": 4, "koos_sp4": 4, "koos_q1": 1}
    assert scores(KOOS, **given)["koos12_summary"].reason == "2 of 3 scores; needs 3"
    # Pain 75, function 0, quality of life 75
    assert scores(KOOS, **given, koos_q2=1)["koos12_summary"].value == 50


def test_a_sum_is_prorated_after_recoding_and_reversing():
    instrument = parse_instrument(
        """
        key = "x"
        version = "1"
        title = "X"
        items = [
            { key = "a", label = "A", options = "four", reversed = true },
            { key = "b", label = "B", options = "four", recode = [4, 4, 2, 1] },
            { key = "c", label = "C", options = "four" },
        ]
        options.four.range = [1, 4]
        [[scales]]
        key = "total"
        label = "Total"
        items = ["a", "b", "c"]
        method = "sum"
        min_answered = 2
        higher_is = "worse"
        """,
        "x.toml",
    )
    # a counts 4 and b counts 2: a mean of 3 over three items
    assert scores(instrument, a=1, b=3)["total"].value == 9
    assert score_range(instrument, instrument.scales[0]) == (3, 12)


def test_an_impossible_answer_is_refused_not_scored():
    with pytest.raises(InputError, match="koos_s1: 5 is not one of its answers"):
        scores(KOOS, koos_s1=5)


rows = st.lists(st.lists(st.none() | st.integers(0, 4), min_size=42, max_size=42), max_size=6)


def columns(table):
    array = np.array(table, dtype=float).reshape(-1, 42)
    return dict(zip(KOOS.item_keys, array.T, strict=True))


@given(rows)
def test_scores_stay_in_range_and_do_not_depend_on_other_rows(table):
    for scale in KOOS.scales:
        together = score(KOOS, scale, columns(table)).values
        present = together[~np.isnan(together)]
        assert ((present >= 0) & (present <= 100)).all()
        backwards = score(KOOS, scale, columns(table[::-1])).values
        np.testing.assert_array_equal(together, backwards[::-1])
        np.testing.assert_array_equal(together[:1], score(KOOS, scale, columns(table[:1])).values)


def test_the_invalid_rule():
    table = columns([[2] * 42, [2] * 41 + [1], [1, 2] * 10 + [None] * 22, [None] * 42])
    rule = InvalidRule(max_missing=0.5, same_box=True)
    assert list(invalid_reasons(rule, KOOS, table)) == [SAME_BOX, "", TOO_MANY_MISSING, ""]
    assert not invalid_reasons(STUDY.invalid, KOOS, table).any()
    assert not invalid_reasons(rule, FAST, {key: [5] for key in FAST.item_keys}).any()
