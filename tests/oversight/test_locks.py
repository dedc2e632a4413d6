import threading
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import pytest
from django.conf import settings
from django.db import IntegrityError, connection, transaction
from django.test import Client
from django.urls import reverse

from fast_study.accounts.tokens import make_token
from fast_study.cli import main
from fast_study.oversight import locks
from fast_study.oversight.lock_guards import REFUSAL
from fast_study.oversight.models import Signature
from fast_study.oversight.queries import raise_query
from fast_study.participants.details import record_characteristics
from fast_study.participants.enrolment import reinstate, withdraw
from fast_study.participants.models import Participant, Screening, Visit
from fast_study.responses.models import Response
from fast_study.studies.actions import require_unlocked
from instruments.errors import InputError
from tests.jobs.helpers import run_pending_jobs
from tests.oversight.helpers import correct, found
from tests.patients.phone import Phone
from tests.world import PASSWORD, World


def lock(world, what):
    if what == "study":
        locks.lock_study(study=world.study, by=world.investigator)
    else:
        locks.lock_visit(visit=world.baseline, by=world.investigator)


def changed(world):
    response = world.baseline.responses.get(instrument="koos")
    return correct(world, response, koos_p1=(response.answers["koos_p1"] + 1) % 5)


def sign(client, visit, password=PASSWORD, seen=None):
    address = reverse("oversight:lock_visit", args=[visit.pk])
    return client.post(address, {"password": password, "seen": seen or locks.state_of(visit)})


def test_signing_takes_the_password_and_unlocking_a_reason(world, client_for):
    client, visit = client_for(world.investigator), world.baseline
    assert "not your password" in sign(client, visit, "wrong").text
    assert not world.baseline.locked
    seen = locks.state_of(visit)
    assert [sign(client, visit, seen=seen).status_code for _ in range(2)] == [302, 302]
    signature = Signature.objects.get()
    assert (signature.by, signature.statement) == (world.investigator, locks.VISIT_STATEMENT)
    assert signature.seal.sha256[:16] in client.get(visit.get_absolute_url()).text
    unlock = reverse("oversight:unlock_visit", args=[visit.pk])
    assert client.post(unlock, {"reason": " "}).status_code == 200
    assert world.baseline.locked
    client.post(unlock, {"reason": "A late correction"})
    assert changed(world).revision == 2
    assert Signature.objects.latest("pk").statement == "A late correction"
    assert not found()


def test_guessing_the_password_is_throttled(world, client_for):
    client = client_for(world.investigator)
    for _ in range(settings.AXES_FAILURE_LIMIT):
        sign(client, world.baseline, "wrong")
    assert "Too many wrong passwords" in sign(client, world.baseline).text
    assert not world.baseline.locked


def test_nobody_signs_what_they_have_not_seen(world, client_for):
    client, seen = client_for(world.investigator), locks.state_of(world.baseline)
    changed(world)
    page = sign(client, world.baseline, seen=seen)
    assert "changed after you opened it" in page.text
    assert (
        sign(client, world.baseline, seen=page.context["form"]["seen"].value()).status_code == 302
    )


def test_unfinished_work_stands_in_the_way(world):
    with pytest.raises(InputError, match="not taken place"):
        locks.lock_visit(visit=world.follow_up, by=world.investigator)
    with pytest.raises(InputError, match="Finish each"):
        locks.lock_visit(visit=world.begin(world.participant, "follow_up"), by=world.investigator)
    raise_query(response=world.response, item="", question="Why?", by=world.monitor)
    for what in ("visit", "study"):
        with pytest.raises(InputError, match="Close every query"):
            lock(world, what)


@pytest.mark.parametrize("what", ["visit", "study"])
def test_locked_data_refuses_forms_and_plain_sql(world, client_for, what):
    visit = world.baseline
    lock(world, what)
    form = {"revision": 1, "mode": "paper", "language": "en", "own-koos_p1": 0, "reason": "Typo"}
    address = reverse("responses:enter", args=[visit.pk, "koos"])
    assert "must unlock it first" in client_for(world.physio).post(address, form).text
    with pytest.raises(InputError, match="unlock"):
        record_characteristics(
            participant=world.participant, values={"age": 80}, by=world.physio, reason="Typo"
        )
    extra = Response(visit=visit, instrument="x", version=world.response.version, status="complete")
    writes = [
        lambda: Response.objects.update(answers={}),
        lambda: Response.objects.update(visit=world.follow_up),
        lambda: connection.cursor().execute("DELETE FROM responses_response"),
        lambda: Response.objects.bulk_create([extra]),
        lambda: Visit.objects.filter(pk=visit.pk).update(date=None),
    ]
    if what == "study":
        writes += [
            lambda: Participant.objects.update(characteristics={}),
            lambda: Screening.objects.update(outcome="declined"),
        ]
    for write in writes:
        with pytest.raises(IntegrityError, match=REFUSAL), transaction.atomic():
            write()
    assert not found()


@pytest.mark.parametrize("what", ["visit", "study"])
def test_locked_data_refuses_an_import(world, tmp_path, capsys, what):
    koos = world.baseline.responses.get(instrument="koos")
    other = (koos.answers["koos_p1"] + 1) % 5
    file = tmp_path / "data.csv"
    file.write_text(f"participant,visit,koos_p1\n{world.participant},baseline,{other}\n")
    command = ["import", str(file), "--study", "fast-knee"]
    lock(world, what)
    assert main(command) == 1
    assert "locked" in capsys.readouterr().err
    assert koos.history.count() == 1
    locks.unlock_study(study=world.study, by=world.investigator, reason="A late file")
    locks.unlock_visit(visit=world.baseline, by=world.investigator, reason="A late file")
    assert main(command) == 0
    assert koos.history.latest().answers["koos_p1"] == other
    assert not found()


@pytest.mark.parametrize("what", ["visit", "study"])
def test_locked_data_refuses_the_api(world, what):
    token = make_token(user=world.physio, name="Record system")
    client = Client(headers={"Authorization": f"Bearer {token}"})
    body = {"participant": world.participant.code, "visit": "baseline", "instrument": "koos"}
    body |= {"answers": {"koos_p1": 0}, "reason": "Typo", "revision": 1}
    request = ("/api/v1/studies/fast-knee/responses", body, "application/json")
    lock(world, what)
    refusal = client.post(*request)
    assert 400 <= refusal.status_code < 500
    assert "locked" in refusal.text
    assert not Response.objects.filter(revision__gt=1).exists()
    locks.unlock_study(study=world.study, by=world.investigator, reason="A typo")
    locks.unlock_visit(visit=world.baseline, by=world.investigator, reason="A typo")
    assert client.post(*request).status_code < 300


def test_a_visits_lock_leaves_the_next_visit_open(world):
    lock(world, "visit")
    assert world.attend(world.participant, "follow_up").status == "complete"
    assert not found()


def test_a_patients_open_page_cannot_write_past_a_lock(world):
    phone = Phone(world, world.follow_up)
    lock(world, "study")
    assert phone.send(groc={"groc": 1}).status_code >= 400
    assert not world.follow_up.responses.exists()


def test_a_participant_can_withdraw_from_a_locked_study(world):
    lock(world, "visit")
    lock(world, "study")
    for keep_data in (True, False):
        withdraw(
            participant=world.participant, by=world.physio, reason="Asked", keep_data=keep_data
        )
    assert (world.baseline.status, world.follow_up.status) == ("complete", "cancelled")
    with pytest.raises(InputError, match="locked"):
        reinstate(participant=world.participant, by=world.physio, reason="Mistake")
    run_pending_jobs()
    assert all(signature.seal for signature in Signature.objects.all())
    assert not found()


def test_a_failed_checksum_is_shown_and_can_be_tried_again(world, client_for):
    lock(world, "study")
    with mock.patch("fast_study.oversight.seals.checksum", side_effect=MemoryError):
        run_pending_jobs()
    assert found()[0].endswith("has no checksum")
    client, address = client_for(world.investigator), reverse("oversight:locks", args=["fast-knee"])
    assert "Try again" in client.get(address).text
    client.post(address)
    run_pending_jobs()
    assert Signature.objects.get().seal.sha256[:16] in client.get(address).text


def in_own_connection(work):
    def run():
        try:
            with transaction.atomic():
                return work()
        finally:
            connection.close()

    return run


@pytest.mark.parametrize("what", ["visit", "study"])
def test_a_lock_and_a_write_take_turns(transactional_db, what):
    world = World()
    assert world.participant
    checked, go_on = threading.Event(), threading.Event()

    def slowly(first, then=lambda: None):
        first()
        checked.set()
        assert go_on.wait(10)
        then()

    def race(slow, quick):
        checked.clear()
        go_on.clear()
        with ThreadPoolExecutor(2) as pool:
            ahead = pool.submit(in_own_connection(slow))
            assert checked.wait(10)
            behind = pool.submit(in_own_connection(quick))
            with pytest.raises(TimeoutError):
                behind.result(0.3)
            go_on.set()
            ahead.result()
            return behind.exception()

    # A writer that has passed the check finishes, and its change is among what is signed.
    begin = (lambda: require_unlocked(world.study)) if what == "study" else lambda: changed(world)
    assert not race(lambda: slowly(begin, lambda: changed(world)), lambda: lock(world, what))
    assert not found()
    locks.unlock_study(study=world.study, by=world.investigator, reason="Again")
    locks.unlock_visit(visit=world.baseline, by=world.investigator, reason="Again")
    # One that comes while the lock is being made waits for it, and is refused.
    refusal = race(lambda: slowly(lambda: lock(world, what)), lambda: changed(world))
    assert isinstance(refusal, InputError)
    assert not found()
