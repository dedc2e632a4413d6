import csv
import json

import pytest
from django.urls import reverse

from fast_study.panels import pilots, sources
from instruments.errors import InputError
from tests.panels.samples import open_pilot, worked_out
from tests.reference import FAST_KNEE


def enter(world, pilot, changes, reason=""):
    pilots.enter_scores(pilot=pilot, changes=changes, by=world.investigator, reason=reason)


def test_scores_typed_into_the_grid_give_the_expected_agreement(world, client_for):
    pilot, client = open_pilot(world, 15, 3, 2), client_for(world.investigator)
    with (FAST_KNEE / "raters.csv").open(encoding="utf-8") as file:
        typed = {
            "{participant}-{rater}-{occasion}".format(**r): r["score"] for r in csv.DictReader(file)
        }
    waiting = client.post(reverse("panels:scores", args=[pilot.pk]), typed, follow=True)
    assert "Waiting for its turn" in waiting.text
    pilot.refresh_from_db()
    found = worked_out(pilot).job.result["estimates"]
    expected = json.loads((FAST_KNEE / "expected.json").read_text(encoding="utf-8"))["estimates"]
    for key in ("inter_rater", "intra_rater/A", "intra_rater/B", "intra_rater/C"):
        assert found[key]["value"] == pytest.approx(expected[key]["value"], abs=1e-6)
    page = client.get(pilot.get_absolute_url()).text
    assert "Inter-rater and intra-rater reliability" in page
    assert "Bland-Altman plots of the pilot" in page
    assert sources.chosen(world.study, "fast") == (None, None)
    client.post(reverse("panels:close_pilot", args=[pilot.pk]))
    assert sources.chosen(world.study, "fast") == (None, pilot)
    with pytest.raises(InputError, match="closed"):
        enter(world, pilot, {("P01", "A", 1): 1}, "Too late")


def test_two_raters_fill_in_their_own_columns_at_once(world, client_for):
    pilot, client = open_pilot(world), client_for(world.investigator)
    whole = reverse("panels:scores", args=[pilot.pk])
    stale = client.get(whole).context["form"]
    client.post(reverse("panels:column", args=[pilot.pk, 1]), {"P01-A-1": "6.25"})
    assert "6.25" not in client.get(reverse("panels:column", args=[pilot.pk, 3])).text
    client.post(whole, stale.stored | {"revision": stale.shown, "P01-B-1": "0"})
    pilot.refresh_from_db()
    assert pilot.scores == [["P01", "A", 1, 6.25], ["P01", "B", 1, 0]]


@pytest.mark.parametrize("typed", ["11", "-1", "nan", "six"])
def test_a_score_outside_the_scale_is_refused(world, client_for, typed):
    address = reverse("panels:scores", args=[open_pilot(world).pk])
    assert "Give 0 to 10" in client_for(world.investigator).post(address, {"P01-A-1": typed}).text


def test_a_correction_needs_a_reason_and_the_grid_never_drops_a_score(world):
    pilot, place = open_pilot(world), ("P04", "B", 2)
    enter(world, pilot, {place: 5})
    with pytest.raises(InputError, match="Say why"):
        enter(world, pilot, {place: None})
    sizes = {"pilot": pilot, "raters": 2, "occasions": 2, "by": world.investigator}
    with pytest.raises(InputError, match="leave out scores"):
        pilots.resize_pilot(participants=3, **sizes)
    with pytest.raises(InputError, match="up to 900"):
        pilots.resize_pilot(participants=226, **sizes)
    enter(world, pilot, {place: None}, "Wrong row")
    assert (pilot.scores, pilot.job) == ([], None)


def test_one_score_says_what_cannot_be_estimated(world, client_for):
    enter(world, pilot := open_pilot(world), {("P01", "A", 1): 5})
    page = client_for(world.investigator).get(worked_out(pilot).get_absolute_url()).text
    assert "Not estimable" in page
