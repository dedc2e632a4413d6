import subprocess
import sys

import numpy as np
import pytest

from analysis.banks.publishing import publish_calibration, publish_parameters
from instruments.errors import InputError
from instruments.loading import parse_instrument
from instruments.scoring import score
from tests.banks.simulation import Simulation, t_scores
from tests.reference import ROOT


@pytest.fixture(scope="module")
def calibrated():
    """With a reversed item, a recoded one, an unused option, a constant item and blanks."""
    one = Simulation(400, [5] * 6 + [3, 2], short_form=5)
    one.bank["items"][0] |= {"reversed": True, "label": 'Say "膝" \\ twice'}
    one.answers["q1"] = 6 - one.answers["q1"]
    one.bank["items"][1]["recode"] = [0, 1, 1, 2, 4]
    one.answers["q3"] = one.answers["q3"].replace({3: 2})
    one.answers["q4"] = 1.0
    one.bank["options"]["of_5"]["descriptors"] = {"1": "Never"}
    one.blank(0.05)
    return one, one.calibrate()


def publish(calibrated, **choices):
    one, results = calibrated
    text = publish_calibration(one.instrument(), results, **{"version": "2"} | choices)
    return parse_instrument(text, "bank.toml")


def test_the_published_instrument_gives_the_calibrations_t_scores(calibrated):
    (one, results), new = calibrated, publish(calibrated)
    scores, codes = score(new, new.scale("total_t"), one.answers), one.people.index
    assert scores.values == pytest.approx(t_scores(results, codes), abs=1e-8)
    assert scores.standard_errors == pytest.approx(t_scores(results, codes, "t_score_se"))
    assert "q4" not in new.scale("total_t").items


def test_all_else_in_the_instrument_is_kept(calibrated):
    old, new = calibrated[0].instrument(), publish(calibrated)
    assert [item.model_copy(update={"parameters": None}) for item in new.items] == list(old.items)
    assert (new.options, new.scales[0], new.version) == (old.options, old.scales[0], "2")


def test_an_option_that_nobody_chose_scores_as_its_neighbour(calibrated):
    new = publish(calibrated)
    answers = {key: [np.nan] * 3 for key in new.item_keys} | {"q3": [2, 3, 4]}
    two, three, four = score(new, new.scale("total_t"), answers).values
    assert two == three < four


def test_the_short_form_is_the_reports_table(calibrated):
    (one, results), new = calibrated, publish(calibrated, short_form=True)
    form, scale = results.extras["bank"]["short_form"], new.scale("total_short")
    assert (list(scale.items), list(scale.table)) == (form["items"], form["t_scores"])
    short, whole = score(new, scale, one.answers).values, t_scores(results, one.people.index)
    known = ~np.isnan(short)
    r = results.estimates["short_form/correlation"].value
    assert np.corrcoef(short[known], whole[known])[0, 1] == pytest.approx(r)
    assert abs(np.mean(short[known] - whole[known])) < 0.5


def test_a_dropped_item_leaves_the_t_score_and_the_short_form(calibrated):
    gone = calibrated[1].extras["bank"]["short_form"]["items"][0]
    new = publish(calibrated, dropped=[gone], short_form=True)
    assert gone not in new.scale("total_t").items + new.scale("total_short").items
    assert len(new.scale("total_short").items) == 5


def test_an_adaptive_version_takes_no_sum_from_the_few_items_asked(calibrated):
    new = publish(calibrated, adaptive=True)
    assert (new.adaptive, new.scale("total").needed) == ("total_t", 8)


def test_publishing_again_replaces_the_earlier_scales(calibrated):
    second = publish(calibrated, adaptive=True, short_form=True)
    third = parse_instrument(publish_calibration(second, calibrated[1], version="3"), "bank.toml")
    assert ([scale.key for scale in third.scales], third.adaptive) == (["total", "total_t"], None)


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"version": " 1 "}, "version: must differ"),
        ({"version": ""}, "version"),
        ({"dropped": ["q99"]}, "'q99' is not an item"),
        ({"dropped": [f"q{n}" for n in range(1, 9)]}, "leaves no item"),
    ],
)
def test_bad_choices_are_refused(calibrated, choices, message):
    with pytest.raises(InputError, match=message):
        publish(calibrated, **choices)


def test_a_calibration_of_other_items_or_a_failed_one_is_refused(calibrated):
    small = Simulation(20, [5] * 6 + [3, 2])
    with pytest.raises(InputError, match="q1: has changed since"):
        publish_calibration(small.instrument(), calibrated[1], version="2")
    with pytest.raises(InputError, match="at least 100 people"):
        publish_calibration(small.instrument(), small.calibrate(), version="2")


def test_uploaded_parameters_are_published_when_they_cover_the_scale():
    one = Simulation(1)
    some = {key: item for key, item in one.items.items() if key != "q10"}
    with pytest.raises(InputError, match="q10: has no parameters"):
        publish_parameters(one.instrument(), "total", some, version="2")
    text = publish_parameters(
        one.instrument(), "total", some, version="2", dropped=["q10"], short_form=4
    )
    new = parse_instrument(text, "bank.toml")
    assert {key: new.item(key).parameters for key in new.scale("total_t").items} == some
    assert len(new.scale("total_short").table) == 17


def test_an_instrument_with_other_questions_cannot_be_adaptive():
    one = Simulation(1)
    one.bank["items"].append({"key": "extra", "label": "Extra", "options": "of_5"})
    with pytest.raises(InputError, match="'extra', which would never be asked"):
        publish_parameters(one.instrument(), "total", one.items, version="2", adaptive=True)


def test_the_web_application_can_publish_and_adapt_without_scipy():
    code = "import sys, analysis.banks.publishing, instruments.adaptive; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    assert not {"scipy", "pandas"} & set(loaded)
