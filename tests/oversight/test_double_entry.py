import pytest
from django.urls import reverse

from fast_study.oversight.double_entry import REASON, State, enter_again, settle, waiting
from fast_study.oversight.locks import lock_study
from fast_study.oversight.models import SecondEntry
from instruments.errors import InputError
from tests.oversight.helpers import correct, from_paper


def typed(response, **differently):
    return {f"own-{key}": value for key, value in (response.answers | differently).items()}


def test_only_another_person_is_offered_a_paper_form_of_their_site(world):
    assert world.participant
    east, west = from_paper(world), from_paper(world, world.other_site)
    assert list(waiting([world.site], world.investigator)) == [east]
    assert list(waiting([world.site, world.other_site], world.physio)) == [west]
    for response, by, cause in [
        (east, world.physio, "someone else"),
        (world.response, world.investigator, "copied from paper"),
    ]:
        with pytest.raises(InputError, match=cause):
            enter_again(response=response, answers=response.answers, by=by)
    for answers in ({}, {"koos_p1": 9}, {"x": 1}):
        with pytest.raises(InputError):
            enter_again(response=east, answers=answers, by=world.investigator)


def test_the_list_and_the_form_show_nothing_of_the_first_entry(world, client_for):
    response, client = from_paper(world), client_for(world.investigator)
    address = reverse("oversight:second_entry", args=[response.pk])
    the_list = reverse("oversight:second_entries", args=["fast-knee"])
    listed, form = (
        client.get(the_list, {"code": str(response.visit.participant)}),
        client.get(address),
    )
    assert address in listed.text
    assert address not in client.get(the_list, {"code": "other"}).text
    assert form.text.count("data-item=") == 42
    assert " checked" not in form.text
    for record in (response, response.visit, response.visit.participant):
        assert f'"{record.get_absolute_url()}"' not in listed.text + form.text
    for _double_click in range(2):
        assert client.post(address, typed(response)).url == the_list
    assert SecondEntry.objects.get().state == State.AGREED
    assert address not in client.get(the_list).text


def test_differences_are_settled_against_the_paper(world, client_for):
    response, client = from_paper(world), client_for(world.investigator)
    second = typed(response, koos_p1=2, koos_p2=2, koos_p3="", koos_p4=2)
    address = client.post(reverse("oversight:second_entry", args=[response.pk]), second).url
    assert len(client.get(address).context["form"].rows) == 4
    with pytest.raises(InputError, match="Settle the differences"):
        lock_study(study=world.study, by=world.investigator)
    paper = {"revision": 1, "own-koos_p1": 1, "own-koos_p2": 2, "own-koos_p3": "blank"}
    assert "Choose what the paper says" in client.post(address, paper).text
    for _double_click in range(2):
        assert client.post(address, paper | {"own-koos_p4": 0}).status_code == 302
    response.refresh_from_db()
    assert [response.answers[f"koos_p{n}"] for n in range(1, 6)] == [1, 2, None, 0, 1]
    assert (response.mode, response.revision, response.entered_by) == ("paper", 2, world.physio)
    assert response.history.first().history_change_reason == REASON
    entry = SecondEntry.objects.get()
    assert (entry.state, entry.differed, entry.corrected) == (State.SETTLED, 4, 3)


def test_a_correction_made_meanwhile_is_not_overwritten(world):
    response = from_paper(world)
    answers = response.answers | {"koos_p1": 2}
    entry = enter_again(response=response, answers=answers, by=world.investigator)
    correct(world, response, koos_p1=3)
    with pytest.raises(InputError, match="just been corrected"):
        settle(entry=entry, paper={"koos_p1": 2}, by=world.physio, revision=1)
