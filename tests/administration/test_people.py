import pytest
from django.test import Client

from fast_study.accounts.models import Policy, User
from fast_study.accounts.tokens import make_token, user_for_token
from fast_study.audit.history import log
from fast_study.studies.actions import assign_role
from fast_study.studies.models import Role
from tests.accounts.helpers import new_password, try_password

INVITE = "/admin/people/invite/"


def invitation(world, **changes):
    place = f"{world.study.key}/{world.site.pk}"
    return {
        "name": "New one",
        "username": "new",
        "role": "physiotherapist",
        "site": place,
    } | changes


def test_one_step_adds_a_person_with_a_role_even_when_sent_twice(world, admin, settings):
    settings.PUBLIC_URL = "https://study.example.org"
    url = [admin.post(INVITE, invitation(world)).context["url"] for _ in range(2)][-1]
    assert url.startswith("https://study.example.org/sign-in/link/")
    person = User.objects.get(username="new")
    assert str(person.assignments.get()) == "Physiotherapist at East"
    newcomer = Client()
    newcomer.post(url.removeprefix(settings.PUBLIC_URL), new_password())
    assert newcomer.get(world.study.get_absolute_url()).status_code == 200
    assert "already has this username" in admin.post(INVITE, invitation(world)).text


def test_an_accepted_invitation_lets_go_of_its_draft(world, admin):
    assert (
        admin.post(INVITE, invitation(world, _draft="typed")).cookies["saved_draft"].value
        == "typed"
    )


def test_a_mistake_is_shown_at_its_field_and_stores_nothing(world, admin):
    before = User.objects.people().count()
    for changes, field in [
        ({"username": "PHYSIO"}, "username"),
        ({"username": "two words"}, "username"),
        ({"username": "(system)"}, "username"),
        ({"site": world.study.key}, "site"),
        ({"role": "monitor"}, "site"),
        ({"role": "monitor", "site": ""}, "site"),
        ({"role": ""}, "role"),
        ({"role": "king"}, "role"),
    ]:
        reply = admin.post(INVITE, invitation(world, **changes))
        assert list(reply.context["form"].errors) == [field], changes
    assert User.objects.people().count() == before


def test_roles_are_given_and_removed_with_history(world, admin, client_for):
    page, referrer = f"/admin/people/{world.referrer.pk}/", client_for(world.referrer)
    monitor = {"role": "monitor", "site": world.study.key}
    assert "must not learn who took part" in admin.post(f"{page}roles/add/", monitor).text
    remove = f"{page}roles/{world.referrer.assignments.get().pk}/remove/"
    assert [admin.post(remove).status_code for _ in range(2)] == [302, 302]
    assert referrer.get(world.study.get_absolute_url()).status_code == 404
    admin.post(f"{page}roles/add/", monitor)
    admin.post(f"{page}edit/", {"name": "<b>Renamed</b>", "username": "referrer"})
    admin.post(f"{page}disable/", {"reason": "Left the clinic"})
    reply = admin.get("/admin/history/", {"person": world.referrer.pk})
    assert [(c.by, c.what, c.reason) for c in reply.context["page"]][:4] == [
        ("admin", "Enabled: yes → no", "Left the clinic"),
        ("admin", "Name: (blank) → <b>Renamed</b>", ""),
        ("admin", "Role given: Monitor in fast-knee", ""),
        ("admin", "Role removed: Referrer at East in fast-knee", ""),
    ]
    assert "<b>" not in reply.text
    assert "Enable the account first" in admin.post(f"{page}link/", follow=True).text


def test_an_admin_unlocks_cancels_links_and_revokes_tokens(world, admin):
    page, raw = f"/admin/people/{world.physio.pk}/", make_token(user=world.physio, name="R")
    for _ in range(5):
        try_password("physio", "wrong")
    assert "Locked out" in admin.get("/admin/people/").text
    admin.post(f"{page}unlock/")
    assert try_password("physio").status_code == 302
    url = admin.post(f"{page}link/").context["url"]
    assert url.split("/")[-2] not in admin.get(page).text + admin.get("/admin/access-log/").text
    assert admin.get(f"{page}link/")["Location"] == page
    assert Client().get(url).status_code == 200
    admin.post(f"{page}link/cancel/")
    assert Client().get(url).status_code == 410
    admin.post(f"{page}revoke-token/", {"name": "R"})
    assert user_for_token(raw) is None


def test_the_command_line_user_is_not_a_person(admin):
    assert admin.post(f"/admin/people/{User.objects.system().pk}/enable/").status_code == 404


def test_the_log_keeps_a_studys_details_from_an_admin_with_no_role_in_it(world, admin):
    log("card_printed", by=world.physio, study_key=world.study.key, detail="=For KXM47A")
    for query in ({}, {"csv": 1}):
        text = admin.get("/admin/access-log/", query).text
        assert ("Card printed" in text, "KXM47A" in text) == (True, False)
    assign_role(user=world.admin, study=world.study, role=Role.MONITOR, by=world.admin)
    assert ",'=For KXM47A" in admin.get("/admin/access-log/", {"csv": 1}).text


def test_the_log_is_filtered(world, admin):
    try_password("physio", "wrong")
    try_password("monitor")
    log("exported", by=world.investigator, study_key=world.study.key)
    for query, names in [
        ({"show": "failures"}, ["Sign-in failed"]),
        ({"show": "studies", "since": "2020-01-01"}, ["Exported"]),
        ({"show": "accounts"}, ["Signed in", "Sign-in failed"]),
        ({"person": world.monitor.pk, "until": "9999-12-31"}, ["Signed in"]),
        ({"until": "2020-01-01"}, []),
        ({"person": "9" * 30, "since": "never"}, []),
    ]:
        lines = admin.get("/admin/access-log/", query).context["lines"]
        assert [name for _, name, _ in lines] == names, query


@pytest.mark.parametrize(("minutes", "kept"), [(10, 10), (4, 30), (481, 30)])
def test_the_idle_limit_is_set_within_bounds(admin, minutes, kept):
    admin.post("/admin/security/", {"idle_minutes": minutes})
    assert Policy.current().idle_minutes == kept
    assert ("(minutes): 30 → 10" in admin.get("/admin/history/?csv").text) == (kept == 10)
