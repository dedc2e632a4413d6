import threading

import pytest
from django.core.exceptions import PermissionDenied
from django.db import connection
from django.test import Client

from fast_study.accounts import passwords, people, tokens
from fast_study.accounts.first_admin import create_first_admin, setup_path
from fast_study.accounts.models import ApiToken, PasswordLink, User
from fast_study.cli import main
from instruments.errors import InputError
from tests.accounts.helpers import (
    NEW_PASSWORD,
    new_password,
    signed_in,
    try_password,
    with_app,
)
from tests.world import PASSWORD

FIRST = {"name": "First admin", "username": "first", **new_password()}
DAY = 24 * 3600


def together(*calls):
    """Runs the calls at once, and says how many were refused."""
    start, refused = threading.Barrier(len(calls)), []

    def run(call):
        start.wait()
        try:
            call()
        except InputError as error:
            refused.append(error)
        finally:
            connection.close()

    threads = [threading.Thread(target=run, args=[call]) for call in calls]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    return len(refused)


def test_a_first_start_leads_to_creating_the_admin(db):
    client = Client(HTTP_HOST="localhost:8000")
    assert client.get("/", follow=True).redirect_chain[-1][0] == "/setup/"
    assert "too short" in client.post("/setup/", FIRST | new_password("short")).text
    assert not User.objects.people().exists()
    path = setup_path()
    client.post("/setup/", FIRST)
    assert client.get("/admin/people/").status_code == 200
    assert setup_path() is None
    Client().post(path, FIRST | {"username": "second"})
    assert [user.username for user in User.objects.people()] == ["first"]


@pytest.mark.parametrize(
    ("meta", "public_url"),
    [
        ({"REMOTE_ADDR": "192.0.2.7"}, ""),
        ({"REMOTE_ADDR": "192.0.2.7", "HTTP_X_FORWARDED_FOR": "127.0.0.1"}, ""),
        ({"HTTP_X_FORWARDED_FOR": "192.0.2.7"}, ""),
        ({"HTTP_HOST": "testserver"}, ""),
        ({}, "https://study.example.org"),
    ],
)
def test_from_elsewhere_the_first_admin_needs_the_printed_key(db, settings, meta, public_url):
    settings.PUBLIC_URL = public_url
    client = Client(**{"HTTP_HOST": "localhost"} | meta)
    for path in ("/setup/", "/setup/?key=é"):
        assert client.post(path, FIRST).status_code == 403
    client.post(setup_path(), FIRST)
    assert signed_in(client)


def test_races_leave_one_admin_and_use_a_link_once(transactional_db):
    def claim(name):
        return lambda: create_first_admin(username=name, name="", password=PASSWORD)

    assert together(claim("one"), claim("two")) == 1
    first = User.objects.get(is_admin=True)
    second = people.add_person(username="second", name="", is_admin=True, by=first)
    token = passwords.make_link(user=second, by=first)[0].split("/")[-2]
    assert together(*[lambda: passwords.use_link(token=token, password=NEW_PASSWORD)] * 2) == 1

    def disable(user):
        return lambda: people.disable(user=user, reason="Left", by=User.objects.system())

    assert together(disable(first), disable(second)) == 1
    assert User.objects.filter(is_admin=True, is_active=True).count() == 1


def test_a_link_works_once_and_is_stored_hashed(admin, client):
    path, _ = passwords.make_link(
        user=people.add_person(username="new", name="", by=admin), by=admin
    )
    assert path.split("/")[-2] not in str(list(PasswordLink.objects.values()))
    # A chat program that previews the link, or a slip in typing, must not use it up.
    assert Client().get(path).status_code == 200
    assert "differ" in client.post(path, new_password() | {"again": "other"}).text
    assert "too short" in client.post(path, new_password("short")).text
    client.post(path, new_password())
    assert signed_in(client)
    assert Client().post(path, new_password(PASSWORD)).status_code == 410


def test_links_expire_and_give_way_to_newer_ones(admin, physio, client, clock):
    def works(*paths):
        return [client.get(path).status_code == 200 for path in paths]

    newcomer = people.add_person(username="new", name="", by=admin)
    replaced, reset, invitation = (
        passwords.make_link(user=user, by=admin)[0] for user in (physio, physio, newcomer)
    )
    assert works(replaced, reset, invitation) == [False, True, True]
    clock.shift(DAY)
    assert works(reset, invitation) == [False, True]
    clock.shift(6 * DAY)
    assert works(invitation) == [False]


def test_a_token_is_shown_once_and_works_until_revoked(admin, physio, client_for):
    client = client_for(physio)
    data = {"name": "R scripts", "days": 0, "password": PASSWORD}
    client.post("/account/tokens/new/", data | {"password": "wrong"})
    assert not ApiToken.objects.exists()
    raw = client.post("/account/tokens/new/", data).context["token"]
    assert "Revoke it first" in client.post("/account/tokens/new/", data).text
    assert raw not in client.get("/account/").text + str(list(ApiToken.objects.values()))
    client_for(admin).post("/account/tokens/revoke/", {"name": "R scripts"})
    assert tokens.user_for_token(raw) == physio
    assert ApiToken.objects.get().last_used_on
    assert [tokens.user_for_token(odd) for odd in ("", raw[:-1], "\0\ud800")] == [None] * 3
    client.post("/account/tokens/revoke/", {"name": "R scripts"})
    assert tokens.user_for_token(raw) is None


def test_a_token_expires(physio, clock):
    raw = tokens.make_token(user=physio, name="Pilot", days=30)
    clock.shift(30 * DAY - 1)
    assert tokens.user_for_token(raw) == physio
    clock.shift(1)
    assert tokens.user_for_token(raw) is None


def test_disabling_ends_sessions_links_and_tokens_for_good(admin, physio, client_for):
    used_at_once, used_later = client_for(physio), client_for(physio)
    raw, (path, _) = (
        tokens.make_token(user=physio, name="R"),
        passwords.make_link(user=physio, by=admin),
    )
    people.disable(user=physio, reason="Left the clinic", by=admin)
    assert not signed_in(used_at_once)
    assert try_password("physio").status_code == 200
    people.enable(user=physio, by=admin)
    assert not signed_in(used_later)
    assert tokens.user_for_token(raw) is None
    assert Client().get(path).status_code == 410
    assert try_password("physio").status_code == 302


def test_the_last_admin_who_can_sign_in_stays(admin):
    people.add_person(username="invited", name="", is_admin=True, by=admin)
    demoted = {"username": "admin", "name": "", "is_admin": False, "two_step_required": False}
    with pytest.raises(InputError, match="only admin"):
        people.disable(user=admin, reason="Leaving", by=admin)
    with pytest.raises(InputError, match="only admin"):
        people.change_person(user=admin, **demoted, by=admin)
    User.objects.create_superuser("second", PASSWORD)
    people.change_person(user=admin, **demoted, by=admin)
    with pytest.raises(PermissionDenied):
        people.add_person(username="third", name="", by=admin)


def test_the_command_line_lets_a_sole_admin_back_in(admin, client, capsys, monkeypatch):
    monkeypatch.setattr("fast_study.cli.commands.reset_account.open_database", lambda: None)
    with_app(admin)
    for _ in range(5):
        try_password("admin", "wrong")
    assert main(["reset-account", "admn"]) == 1
    assert "Admins: admin." in capsys.readouterr().err
    for arguments in (["admin", "--two-step"], ["second", "--admin"]):
        assert main(["reset-account", *arguments]) == 0
        client.post(capsys.readouterr().out.split()[-1], new_password())
        assert client.get("/admin/people/").context["user"].username == arguments[0]
