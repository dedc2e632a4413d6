import csv
import io

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from fast_study.administration import stock
from fast_study.audit.models import Event
from fast_study.participants.codes import issue_codes
from fast_study.participants.models import Code
from fast_study.studies.models import Role

SITES = "/studies/fast-knee/sites/"


@pytest.fixture
def codes(world):
    return f"{SITES}{world.site.pk}/codes/"


def void(admin, code, reason):
    return admin.post(f"/studies/fast-knee/codes/{code.pk}/void/", {"reason": reason})


def test_a_site_is_added_and_changed(world, admin):
    north = {"name": "North", "time_zone": "Asia/Singapore"}
    admin.post(f"{SITES}add/", north)
    assert "already has a site called" in admin.post(f"{SITES}add/", north).text
    site = world.study.sites.get(name="North")
    admin.post(f"{SITES}{site.pk}/edit/", north | {"time_zone": "Europe/London"})
    site.refresh_from_db()
    assert (site.time_zone, site.recruiting) == ("Europe/London", False)


def test_a_double_click_issues_one_batch(world, admin, codes):
    for batch, count in [(1, 3), (1, 3), (2, 4), (3, 0), (3, 5001)]:
        admin.post(f"{codes}issue/", {"batch": batch, "count": count})
    assert sorted(world.site.code_set.values_list("batch", flat=True)) == [1] * 3 + [2] * 4


def test_codes_are_counted_filtered_voided_and_downloaded(world, admin, codes):
    taken = Code.objects.get(value=world.enrol().code)
    spoiled, spare, _ = issue_codes(site=world.site, count=3, by=world.admin)
    assert "belongs to a participant" in void(admin, taken, "Mistake").text
    assert "required" in void(admin, spoiled, " ").text
    void(admin, spoiled, "=Label torn")

    def shown(**query):
        context = admin.get(codes, query).context
        return [tally.count for tally in context["tallies"]], list(context["page"])

    assert shown(state="assigned") == ([2, 1, 1], [taken])
    assert shown(batch=2, state="void") == ([2, 0, 1], [spoiled])
    assert shown(code=f" {spare.value.lower()}")[1] == [spare]
    assert shown(batch=9)[1] == []
    file = admin.get(f"{codes[:-1]}.csv", {"batch": 2}).content.decode("utf-8-sig")
    rows = {row["code"]: row for row in csv.DictReader(io.StringIO(file))}
    assert len(rows) == 3
    assert (rows[spoiled.value]["state"], rows[spoiled.value]["void_reason"]) == (
        "void",
        "'=Label torn",
    )
    assert Event.objects.get(action="codes_downloaded").user == world.admin


def test_few_codes_left_is_a_warning(world, admin, codes):
    issue_codes(site=world.other_site, count=stock.FEW, by=world.admin)
    assert "No unused codes" in admin.get(SITES).text
    issue_codes(site=world.site, count=stock.FEW - 1, by=world.admin)
    assert admin.get(SITES).text.count("Few codes left") == 1
    assert "Only 9 unused codes are left" in admin.get(codes).text
    issue_codes(site=world.site, count=1, by=world.admin)
    assert "left" not in admin.get(SITES).text + admin.get(codes).text


def test_queries_do_not_grow_with_codes_or_people(world, admin, codes):
    def queries():
        with CaptureQueriesContext(connection) as made:
            for page in (SITES, codes, "/admin/people/", "/admin/history/"):
                assert admin.get(page).status_code == 200
        return len(made)

    issue_codes(site=world.site, count=1, by=world.admin)
    few = queries()
    for n in range(5):
        issue_codes(site=world.site, count=20, by=world.admin)
        world.user(f"colleague{n}", Role.PHYSIOTHERAPIST, world.site)
    assert queries() == few
