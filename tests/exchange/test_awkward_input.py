import pytest

from fast_study.authoring.amending import amend
from fast_study.exchange.exporting.actions import request_export
from fast_study.exchange.exporting.choices import Choices
from fast_study.responses.models import Response
from tests.exchange.steps import import_file
from tests.exchange.test_api import by_token, post
from tests.exchange.test_pages import check, upload
from tests.jobs.helpers import run_pending_jobs
from tests.world import variant


@pytest.fixture
def client(world, client_for):
    return client_for(world.investigator)


def test_half_an_emoji_is_refused_by_the_api(world):
    words = {"activity_3": "Walking \ud83d"}
    reply = post(by_token(world.physio), world, own_words=words, reason="Named late")
    assert reply.status_code == 422
    assert reply.json()["problems"][0]["place"] == "own_words.activity_3"
    assert not Response.objects.filter(instrument="groc").exists()


def test_advice_in_the_browser_names_no_flag(client):
    log = "participant,visit,date,fast_1,gender,site\nA1,baseline,01/02/2025,77,7,Far\n"
    causes = [
        cause for _, cause in check(client, upload(client, log)).context["summary"].refused.lines
    ]
    assert len(causes) == 4
    assert not any("--" in cause for cause in causes)
    assert "choose the order of dates." in " ".join(causes)
    assert "on the page of columns" in " ".join(causes)


def test_a_remembered_column_is_forgotten_when_its_field_is_amended_away(world, client):
    log = "participant,visit,fast_1,Build\nB1,baseline,3,25\n"
    check(client, upload(client, log), {"Build": "bmi"})
    amended = variant(('"bmi"', '"mass"'))
    amend(study=world.study, definition=amended, by=world.investigator, reason="Renamed")
    summary = check(client, upload(client, log)).context["summary"]
    assert summary.refused.lines == []
    assert summary.counts["participants"]["added"] == 1


def test_an_export_says_which_answers_an_amendment_set_aside(world, client):
    assert world.participant
    edits = ('version = "1"', 'version = "2"'), ('"Rarely"', '"Seldom"')
    amended = variant(*edits, file="koos.toml")
    amend(study=world.study, definition=amended, by=world.investigator, reason="Reworded")
    export = request_export(study=world.study, choices=Choices("csv"), by=world.investigator)
    run_pending_jobs()
    page = client.get(export.get_absolute_url()).text
    assert "koos_s3 under version 1 are left out" in page


def test_an_imported_correction_leaves_a_visit_under_the_rules_of_its_day(world):
    by, visit = world.investigator, world.attend(world.participant, "follow_up")
    edits = ('optional = ["preference"]', "optional = []"), ("[14, 21]", "[20, 28]")
    visit.responses.filter(instrument="preference").delete()
    amend(study=world.study, definition=variant(*edits), by=by, reason="Ethics")
    was = (visit.status, visit.opens_on, visit.closes_on, "")
    groc = 2 if visit.responses.get(instrument="groc").answers["groc"] == 1 else 1
    log = f"participant,visit,date,groc\n{visit.participant},follow_up,{visit.opens_on},{groc}\n"
    assert import_file(world.study, log, by=by).corrected.count == 2
    visit.refresh_from_db()
    assert (visit.status, visit.opens_on, visit.closes_on, visit.window_reason) == was
