import pytest
from django.test import Client

from fast_study.accounts import people, two_step
from fast_study.accounts.models import RecoveryCode
from fast_study.accounts.passwords import make_link
from instruments.errors import InputError
from tests.accounts.helpers import (
    FETCH,
    app_code,
    logged,
    new_password,
    signed_in,
    try_password,
    with_app,
)
from tests.world import PASSWORD

pytestmark = pytest.mark.usefixtures("clock")


def past_the_password():
    client = Client()
    reply = try_password("physio", client=client, path="/sign-in/?next=/studies/")
    assert reply["Location"] == "/sign-in/code/?next=/studies/"
    assert not signed_in(client)
    return client


def accepted(code, client=None):
    client = client or past_the_password()
    client.post("/sign-in/code/", {"code": code})
    return signed_in(client)


def test_setting_up_needs_the_password_and_a_working_code(physio, client_for):
    client, elsewhere = client_for(physio), client_for(physio)
    client.get("/account/two-step/")
    key = client.session["new_app_key"]
    for wrong in ({"code": app_code(key, drift=9)}, {"password": "wrong"}):
        client.post("/account/two-step/", {"code": app_code(key), "password": PASSWORD} | wrong)
        physio.refresh_from_db()
        assert not physio.two_step
    reply = client.post("/account/two-step/", {"code": app_code(key), "password": PASSWORD})
    assert len(set(reply.context["codes"])) == 10
    assert (signed_in(client), signed_in(elsewhere)) == (True, False)
    assert accepted(app_code(key, drift=1))


def test_a_wrong_code_from_a_new_phone_leaves_the_old_one_working(physio):
    with_app(physio)
    with pytest.raises(InputError):
        two_step.turn_on(user=physio, key="ab" * 20, code="nonsense")
    assert accepted(app_code(drift=1))


def test_a_code_works_once(physio, clock):
    with_app(physio)
    clock.shift(30)
    code = app_code()
    assert accepted(f"{code[:3]} {code[3:]}")
    assert not accepted(code)
    assert logged()[-2:] == [("signed_in", "physio"), ("sign_in_failed", "physio")]


def test_a_recovery_code_works_once_and_is_stored_hashed(physio, clock):
    first, second, *_ = with_app(physio)
    assert first.replace("-", "") not in str(list(RecoveryCode.objects.values()))
    assert accepted(first.upper())
    assert not accepted(first)
    clock.shift(2)
    two_step.new_recovery_codes(user=physio)
    assert not accepted(second)


def test_each_wrong_code_doubles_the_wait_for_both_kinds(physio, clock):
    recovery = with_app(physio)[0]
    for wait in (1, 2, 4, 8):
        assert not accepted("nonsense")
        clock.shift(wait - 0.5)
        assert not accepted(app_code(drift=1))
        assert not accepted(recovery)
        clock.shift(0.6)
    assert accepted(recovery)


def test_the_second_step_lapses(admin, physio, clock):
    with_app(physio)
    slow = past_the_password()
    clock.shift(601)
    assert not accepted(app_code(), slow)
    disabled = past_the_password()
    people.disable(user=physio, reason="Left", by=admin)
    assert not accepted(app_code(), disabled)


def test_a_reset_link_does_not_skip_the_second_step(admin, physio, client):
    with_app(physio)
    client.post(make_link(user=physio, by=admin)[0], new_password())
    assert not signed_in(client)
    assert accepted(app_code(drift=1), client)


@pytest.mark.parametrize("everyone", [True, False])
def test_a_requirement_holds_at_once(admin, physio, client_for, everyone):
    client = client_for(physio)
    people.change_policy(idle_minutes=30, two_step_for_all=everyone, by=admin)
    account = {"username": "physio", "name": "", "is_admin": False}
    people.change_person(user=physio, **account, two_step_required=not everyone, by=admin)
    assert client.get("/studies/")["Location"] == "/account/two-step/?next=/studies/"
    assert client.get("/studies/", headers=FETCH).json() == {"error": "two_step_required"}
    assert "saved_draft" not in client.post("/account/password/", {"_draft": "typed"}).cookies
    assert client_for(admin).get("/studies/").status_code == (303 if everyone else 200)
    with_app(physio)
    client = client_for(physio)
    assert client.get("/studies/").status_code == 200
    assert (
        "cannot be turned off" in client.post("/account/two-step/off/", {"password": PASSWORD}).text
    )


def test_it_can_be_turned_off_by_its_owner(physio, client_for):
    with_app(physio)
    client = client_for(physio)
    client.post("/account/two-step/off/", {"password": PASSWORD})
    assert signed_in(client)
    assert try_password("physio")["Location"] == "/"


def test_an_admin_resets_it_for_a_lost_phone(admin, physio, client_for):
    with_app(physio)
    on_the_phone = client_for(physio)
    client_for(admin).post(f"/admin/people/{physio.pk}/reset-two-step/", {"reason": "Lost phone"})
    assert not signed_in(on_the_phone)
    assert not physio.recovery_codes.exists()
    assert try_password("physio")["Location"] == "/"
    assert physio.history.latest().history_user == admin
