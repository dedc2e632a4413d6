import json

import pytest
from django.db import connection

from fast_study.audit import guards
from fast_study.audit.history import save_with_history
from fast_study.audit.models import Event
from fast_study.cli import main
from fast_study.oversight.locks import lock_study, lock_visit
from fast_study.participants.models import Visit
from fast_study.responses.models import Response
from tests.jobs.helpers import run_pending_jobs
from tests.oversight.helpers import correct, found, from_paper
from tests.reports.finished import finished_report


def sql(*statements):
    with connection.cursor() as cursor:
        for statement in statements:
            cursor.execute(statement)


def unguarded(*statements):
    if connection.vendor == "postgresql":
        sql("SET CONSTRAINTS ALL IMMEDIATE")
    guards.remove()
    sql(*statements)
    guards.install()


def test_the_command_names_the_place_and_the_field_but_no_value(world, capsys):
    response = from_paper(world)
    assert main(["verify"]) == 0
    assert "No problem was found" in capsys.readouterr().out
    Response.objects.update(answers=response.answers | {"koos_p1": 4}, mode="self")
    assert main(["verify"]) == 1
    assert capsys.readouterr().out.splitlines()[0] == (
        f"fast-knee, participant {response.visit.participant}, baseline, koos, responses_response "
        f"row {response.pk}: differs from its history in answers.koos_p1, mode"
    )


def test_missing_guards_are_named_and_put_back_on_request(world, capsys):
    guards.remove()
    assert main(["verify", "--restore-guards"]) == 1
    assert "table audit_event: its guard against DELETE" in capsys.readouterr().out
    assert Event.objects.filter(action="guards_restored").exists()
    assert main(["verify"]) == 0


def test_added_and_deleted_records_and_raised_rights(world):
    response = from_paper(world)
    sql(
        "DELETE FROM responses_response",
        "UPDATE accounts_user SET is_admin = true WHERE username = 'physio'",
    )
    Visit.objects.bulk_create(
        [Visit(participant=response.visit.participant, site=world.site, key="x")]
    )
    causes = sorted(problem.partition(": ")[2] for problem in found())
    assert causes == [
        "differs from its history in is_admin",
        "was added with no history",
        "was deleted with no history",
    ]
    assert any(
        f"participant {response.visit.participant}, baseline, koos" in one for one in found()
    )


def test_the_same_json_spelt_otherwise_is_no_change(world):
    answers = dict(reversed(from_paper(world).answers.items()))
    sql(f"UPDATE responses_response SET answers = '{json.dumps(answers, indent=1)}'")
    assert not found()


def test_a_gap_in_a_records_history(world):
    correct(world, correct(world, from_paper(world), koos_p1=2), koos_p1=3)
    unguarded("DELETE FROM responses_historicalresponse WHERE revision = 2")
    [problem] = found()
    assert problem.endswith("has lost part of its history")


@pytest.mark.parametrize(
    ("statement", "expected"),
    [
        ("UPDATE studies_studyversion SET files = '{}'", "definition version 1: its files do not"),
        ("UPDATE studies_instrumentversion SET source = source || '#'", "its source is in no"),
        ("UPDATE reports_reportfile SET content = 'x'", "report 1, report.pdf: does not match"),
        ("DELETE FROM reports_reportfile", "report 1: its files are gone"),
    ],
)
def test_definitions_and_report_files(world, statement, expected):
    finished_report(world)
    assert not found()
    unguarded(statement)
    assert any(expected in problem for problem in found())


def test_a_signature_shows_a_change_made_to_record_and_history_alike(world):
    lock_visit(visit=world.baseline, by=world.investigator)
    lock_study(study=world.study, by=world.investigator)
    run_pending_jobs()
    assert not found()
    tables = ("responses_response", "responses_historicalresponse")
    unguarded(*(f"UPDATE {table} SET answers = '{{}}'" for table in tables))
    assert [problem.partition(": ")[2] for problem in found()] == [
        "the history is no longer what was signed"
    ] * 2


def test_a_change_under_a_signature_and_a_lock_quietly_lifted(world):
    lock_visit(visit=world.baseline, by=world.investigator)
    visit, response = world.baseline, world.response
    visit.locked, response.mode = False, "self"
    save_with_history(visit, by=world.physio)
    save_with_history(response, by=world.physio)
    problems = "\n".join(found())
    assert "its lock does not agree with its signatures" in problems
    assert f"responses_response row {response.pk}: changed under signature" in problems
