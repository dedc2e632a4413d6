import pytest

from fast_study.authoring.amending import amend
from fast_study.responses.models import Response
from tests.exchange.test_api import by_token, post
from tests.exchange.test_pages import check, upload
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
