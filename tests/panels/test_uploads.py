import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from pandas.testing import assert_frame_equal

from analysis.files import read_panel, read_raters
from fast_study.jobs.running import run_now
from fast_study.panels import sources
from fast_study.panels.exercises import set_aside
from fast_study.reports import files
from fast_study.reports.actions import request_report
from instruments.errors import InputError
from tests.panels.samples import close, open_round, rated_round, upload, worked_out
from tests.reference import FAST_KNEE, assert_matches
from tests.reports.cohort import load

PANEL = b"expert,element,relevance\n"
RATERS = b"participant,rater,occasion,score\n"


def in_order(table):
    return table.sort_values(list(table.columns)).reset_index(drop=True)


def test_uploaded_files_give_the_expected_estimates_through_the_database(world, client_for):
    load(world.study, FAST_KNEE / "data.csv")
    client = client_for(world.investigator)
    for holds in ("panel", "raters"):
        file = SimpleUploadedFile(f"{holds}.csv", (FAST_KNEE / f"{holds}.csv").read_bytes())
        sent = {"holds": holds, "instrument": "fast", "file": file}
        reply = client.post(reverse("panels:list", args=["fast-knee"]), sent, follow=True)
        assert "Used in reports" in reply.text
    report = request_report(study=world.study, by=world.investigator)
    run_now(report.job)
    results = json.loads(files.stored(report, files.RESULTS))
    assert_matches(results, FAST_KNEE / "expected.json")
    for key, on_the_pilots_page in (
        worked_out(world.study.pilots.get()).job.result["estimates"].items()
    ):
        assert on_the_pilots_page.items() <= results["estimates"][key].items()


def test_the_workbooks_read_back_as_the_files_that_went_in(world, client_for):
    client, study = client_for(world.investigator), world.study.definition
    round, pilot = upload(world, "panel"), worked_out(upload(world, "raters"))
    stored_panel, stored_raters, _ = sources.latest(world.study, "fast")
    book = client.get(reverse("panels:round_results", args=[round.pk, "xlsx"])).content
    for panel in (stored_panel, read_panel(("book.xlsx", book), study=study)):
        assert_frame_equal(in_order(panel), in_order(read_panel(FAST_KNEE / "panel.csv")))
    book = client.get(reverse("panels:pilot_results", args=[pilot.pk, "xlsx"])).content
    for raters in (stored_raters, read_raters(("book.xlsx", book))):
        assert_frame_equal(in_order(raters), in_order(read_raters(FAST_KNEE / "raters.csv")))


def test_reports_take_the_latest_closed_round_of_their_own_instrument(world):
    assert sources.latest(world.study, "fast") == (None, None, ())
    uploaded = upload(world, "panel")
    later = rated_round(world)
    assert sources.chosen(world.study, "fast") == (uploaded, None)
    close(world, later)
    open_round(world)
    upload(world, "panel", PANEL + b"E1,KOOS_P1,4", instrument="koos")
    panel, _, notes = sources.latest(world.study, "fast")
    assert list(panel["relevance"]) == [4, 2, 3, 3]
    assert "round 2, closed on" in notes[0]
    set_aside(exercise=later, by=world.investigator, reason="A trial run")
    assert sources.chosen(world.study, "fast")[0] == uploaded
    assert list(sources.latest(world.study, "koos")[0]["element"]) == ["koos_p1"]


@pytest.mark.parametrize("what", ["panel", "raters"])
def test_a_file_sent_twice_is_stored_once(world, what):
    assert upload(world, what) == upload(world, what)


def test_scores_are_held_to_the_range_of_their_own_questionnaire(world):
    pilot = upload(world, "raters", RATERS + b"P1,A,1,4\nP2,A,1,44", instrument="koos")
    assert [row[-1] for row in pilot.scores] == [4, 44]


def test_names_in_a_file_are_not_kept(world):
    notices = []
    round = upload(world, "panel", PANEL + b"Dr Tan,title,4\nE2,title,3", notices=notices)
    assert [rater.label for rater in round.raters.all()] == ["Expert 1", "Expert 2"]
    assert "No names are kept" in notices[0]
    pilot = upload(world, "raters", RATERS + b"S1234567D,Mei,1,4\nS1234567D,Raj,1,5")
    assert pilot.scores == [["Participant 1", "Rater 1", 1, 4], ["Participant 1", "Rater 2", 1, 5]]


@pytest.mark.parametrize(
    ("what", "content", "said"),
    [
        ("panel", PANEL + b"E1,title,5", "row 2, column relevance"),
        ("panel", PANEL + b"E1,title,4\nE1,title,3", "duplicate row"),
        ("panel", PANEL + b"E1,faces,4\nE1,Seven faces,3", "twice"),
        ("panel", PANEL + b"E1,title,", "holds no ratings"),
        ("panel", PANEL + b"E1,ask tan@example.org,4", "e-mail address"),
        ("raters", RATERS + b"P1,A,1,4\nP2,A,1,44", "row 3, column score.* from 0 to 10"),
        ("raters", RATERS + b"P1,A,1,40\nP2,A,1,44", "P2, rater A, occasion 1: 44: FAST scores"),
        ("raters", PANEL + b"E1,title,4", "has no column"),
    ],
)
def test_a_bad_file_stores_nothing(world, what, content, said):
    with pytest.raises(InputError, match=said):
        upload(world, what, content)
    assert not world.study.rounds.exists()
    assert not world.study.pilots.exists()
