import pytest
from django.apps import apps
from django.core.exceptions import PermissionDenied

from fast_study.studies.access import Right, can, rights
from fast_study.studies.actions import add_site, assign_role, remove_role
from fast_study.studies.models import Role
from instruments.errors import InputError


def test_an_admin_has_no_right_to_answers_without_a_study_role(world):
    assert rights(world.admin, world.site) == {Right.SEE, Right.ADMINISTER}


def test_a_referrer_cannot_also_read_records_there(world):
    given = {"user": world.referrer, "study": world.study, "by": world.admin}
    for role in (Role.PHYSIOTHERAPIST, Role.MONITOR):
        with pytest.raises(InputError, match="must not learn who took part"):
            assign_role(role=role, site=world.site, **given)
    assign_role(role=Role.PHYSIOTHERAPIST, site=world.other_site, **given)
    assert can(world.referrer, Right.READ, world.other_site)
    assert not can(world.referrer, Right.READ, world.site)


def test_only_an_admin_changes_roles_and_the_history_says_who(world):
    assignment = world.physio.assignments.get()
    with pytest.raises(PermissionDenied):
        remove_role(assignment=assignment, by=world.investigator)
    remove_role(assignment=assignment, by=world.admin)
    assert not rights(world.physio, world.site)
    assert type(assignment).history.get(history_type="-").history_user == world.admin


def test_a_site_needs_its_own_name_and_a_real_time_zone(world):
    with pytest.raises(InputError, match="already has a site"):
        add_site(study=world.study, name=" EAST ", by=world.admin)
    with pytest.raises(InputError, match="not a time zone"):
        add_site(study=world.study, name="North", time_zone="Mars", by=world.admin)


def test_identifying_data_has_no_column():
    words = {"name", "nric", "birth", "phone", "email", "address"}
    columns = [
        field.name
        for app in ("participants", "responses", "patients")
        for model in apps.get_app_config(app).get_models()
        for field in model._meta.fields
    ]
    assert columns
    assert not [column for column in columns if words & set(column.split("_"))]
