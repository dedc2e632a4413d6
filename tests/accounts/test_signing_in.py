import pytest
from axes.models import AccessAttempt
from django.contrib.auth.hashers import make_password
from django.test import Client

from fast_study import settings as product_settings
from fast_study.accounts import lockout, people
from fast_study.accounts.models import User
from fast_study.audit.models import Event
from tests.accounts.helpers import NEW_PASSWORD, logged, new_password, signed_in, try_password
from tests.world import PASSWORD


def fail(username, times, **meta):
    return [try_password(username, "not the password", **meta) for _ in range(times)][-1]


def test_passwords_are_stored_with_argon2(settings):
    settings.PASSWORD_HASHERS = product_settings.PASSWORD_HASHERS
    assert make_password(PASSWORD).startswith("argon2$argon2id$")


def test_signing_in_and_out_is_logged_and_adds_no_history(physio, client):
    try_password("physio", "not the password")
    try_password(" Physio ", client=client)
    assert signed_in(client)
    assert client.session.get_expire_at_browser_close()
    client.post("/sign-out/")
    assert not signed_in(client)
    assert logged() == [(a, "physio") for a in ("sign_in_failed", "signed_in", "signed_out")]
    assert physio.history.count() == 1


@pytest.mark.parametrize(
    ("asked", "reached"),
    [
        ("/studies/%3Fpage%3D2", "/studies/?page=2"),
        ("https://elsewhere.invalid/", "/"),
        ("//elsewhere.invalid/", "/"),
        ("http://testserver//elsewhere.invalid/", "/"),
        ("clinic:studies", "/"),
    ],
)
def test_signing_in_leads_back_only_within_the_site(physio, asked, reached):
    assert try_password("physio", path=f"/sign-in/?next={asked}")["Location"] == reached


def test_a_password_typed_as_the_username_is_stored_nowhere(physio, caplog):
    caplog.set_level("INFO")
    reply = try_password("my-secret-words", "other-secret-words")
    assert "The username or password is not right." in reply.text
    stored = f"{list(Event.objects.values())} {list(AccessAttempt.objects.values())} {caplog.text}"
    assert "Unknown username" in stored
    assert "secret-words" not in stored


def test_five_failures_lock_one_person_and_not_the_clinic(admin, physio, clock):
    assert fail("physio", 4).status_code == 200
    assert fail("PHYSIO", 1).status_code == 429
    refused = try_password("physio")
    assert (refused.status_code, "Too many wrong passwords" in refused.text) == (429, True)
    assert lockout.locked_out([admin, physio]) == {physio}
    assert try_password("admin").status_code == 302
    assert try_password("physio", REMOTE_ADDR="192.0.2.1").status_code == 302
    clock.shift(14 * 60)
    assert try_password("physio").status_code == 429
    clock.shift(61)
    assert try_password("physio").status_code == 302


def test_an_unknown_username_is_locked_like_any_other(admin):
    assert fail("nobody", 5).status_code == 429


def test_failures_from_many_addresses_lock_the_account_until_an_admin_lifts_it(admin, physio):
    for n in range(5):
        fail("physio", 4, REMOTE_ADDR=f"192.0.2.{n}")
    assert try_password("physio").status_code == 429
    assert lockout.locked_out([physio]) == {physio}
    people.unlock(user=physio, by=admin)
    assert try_password("physio").status_code == 302


def test_a_success_forgets_earlier_failures(physio):
    fail("physio", 4)
    try_password("physio")
    assert fail("physio", 4).status_code == 200


def test_the_command_line_user_cannot_sign_in(admin):
    assert try_password(User.objects.system().username, "!").status_code == 200


def test_changing_the_password_ends_other_sessions(physio, client_for):
    here, there = client_for(physio), client_for(physio)
    here.post("/account/password/", {"password": PASSWORD, **new_password()})
    assert (signed_in(here), signed_in(there)) == (True, False)
    assert try_password("physio", NEW_PASSWORD).status_code == 302


def test_a_wrong_present_password_counts_toward_the_lock_out(physio, client_for):
    client = client_for(physio)
    for _ in range(5):
        reply = client.post("/account/password/", {"password": "wrong", **new_password()})
    assert reply.status_code == 429
    assert NEW_PASSWORD not in AccessAttempt.objects.get().post_data


@pytest.mark.parametrize(
    ("password", "cause"),
    [
        ("short one", "too short"),
        ("password1234", "too common"),
        ("904172635581", "entirely numeric"),
        ("Physio-2026-east", "contains your username"),
        ("welcome1welcome1", "too repetitive"),
    ],
)
def test_a_weak_password_is_refused(physio, client_for, password, cause):
    data = {"password": PASSWORD, **new_password(password)}
    assert cause in client_for(physio).post("/account/password/", data).text
    assert try_password("physio", client=Client()).status_code == 302
