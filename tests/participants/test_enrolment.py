import datetime
import re
import uuid

import pytest
from django.db import IntegrityError
from django.urls import reverse

from fast_study.participants.codes import issue_codes
from fast_study.participants.details import record_characteristics, record_own_words
from fast_study.participants.enrolment import decline, enrol, reinstate, screen, withdraw
from fast_study.participants.models import Participant, Screening
from instruments.errors import InputError


def test_screening_names_each_rule_that_fails(world):
    facts = world.eligible() | {"aged_45": False, "recent_surgery": True}
    screening = screen(site=world.site, answers=facts, by=world.referrer)
    assert (screening.outcome, screening.failed) == ("excluded", ["aged_45", "recent_surgery"])
    with pytest.raises(InputError, match="not eligible"):
        enrol(screening=screening, consented_on=world.site.today(), by=world.physio)


def test_a_double_click_leaves_one_screening_and_one_participant(world):
    issue_codes(site=world.site, count=2, by=world.admin)
    form = {"site": world.site, "by": world.physio, "submission": uuid.uuid4()}
    for _ in range(2):
        screening = screen(answers=world.eligible(), **form)
        enrol(screening=screening, consented_on=world.site.today(), by=world.physio)
    assert (Screening.objects.count(), Participant.objects.count()) == (1, 1)
    assert world.site.code_set.filter(state="unused").count() == 1
    next_patient = screen(answers=world.eligible() | {"english": False}, **form)
    assert next_patient != screening


def test_there_is_no_participant_without_consent(world, client_for):
    issue_codes(site=world.site, count=1, by=world.admin)
    url, today = reverse("participants:consent", args=[world.refer().pk]), world.site.today()
    client = client_for(world.physio)
    assert "without written consent" in client.post(url, {"consented_on": today}).text
    tomorrow = today + datetime.timedelta(1)
    assert "in the future" in client.post(url, {"consented_on": tomorrow, "signed": "on"}).text
    assert not Participant.objects.exists()
    with pytest.raises(IntegrityError):
        Participant.objects.create(study=world.study, site=world.site, code="X")


def test_a_referrer_sees_the_same_whatever_came_of_the_referral(world, client_for):
    issue_codes(site=world.site, count=1, by=world.admin)
    client, taken, declined = client_for(world.referrer), world.refer(), world.refer()

    def seen():
        pages = [client.get(one.get_absolute_url()).text for one in (taken, declined)]
        return [re.sub(r'value="\w{64}"', "", page) for page in pages]

    before = seen()
    participant = enrol(screening=taken, consented_on=world.site.today(), by=world.physio)
    decline(screening=declined, by=world.physio)
    assert seen() == before
    for pk in (participant.pk, participant.pk + 1):
        assert client.get(reverse("clinic:participant", args=[pk])).status_code == 404


def test_nothing_is_recorded_after_withdrawal_until_it_is_undone(world):
    participant = world.enrol()
    visit = world.begin(participant)
    withdraw(participant=Participant.objects.get(), by=world.physio, reason="", keep_data=True)
    attempts = [
        lambda: world.answer(visit, "fast"),
        lambda: record_own_words(
            participant=participant, words={"activity_3": "X"}, by=world.physio
        ),
        lambda: world.begin(participant, "follow_up"),
    ]
    for attempt in attempts:
        with pytest.raises(InputError, match="has withdrawn"):
            attempt()
    assert participant.visits.get(key="follow_up").status == "cancelled"
    reinstate(participant=participant, by=world.physio, reason="Wrong participant")
    assert participant.visits.get(key="follow_up").status == "planned"
    assert world.answer(visit, "fast").status == "complete"


def test_characteristics_are_checked_and_a_change_needs_a_reason(world):
    who = {"participant": world.enrol(), "by": world.physio}
    with pytest.raises(InputError) as error:
        record_characteristics(values={"age": 44, "gender": "F", "bmi": float("nan")}, **who)
    assert [problem.place for problem in error.value.problems] == ["age", "gender", "bmi"]
    record_characteristics(values={"bmi": 24.5}, **who)
    with pytest.raises(InputError, match="needs a reason"):
        record_characteristics(values={"bmi": 25.4}, **who)
    record_characteristics(values={"bmi": 25.4}, reason="Digits swapped", **who)
    new, old = who["participant"].history.all()[:2]
    assert (old.characteristics["bmi"], new.characteristics["bmi"]) == (24.5, 25.4)
    assert (new.history_user, new.history_change_reason) == (world.physio, "Digits swapped")


def test_identifying_text_is_turned_back_and_markup_stays_text(world, client_for):
    participant, client = world.enrol(activities=()), client_for(world.physio)
    url, form = reverse("participants:own_words", args=[participant.pk]), {"revision": 2}
    assert "looks like a phone" in client.post(url, form | {"own-activity_1": "91234567"}).text
    page = client.post(url, form | {"own-activity_1": "<b>Stairs</b>"}, follow=True).text
    assert "&lt;b&gt;Stairs" in page
    assert "<b>Stairs" not in page
