import pytest
from django.apps import apps
from django.core.management import call_command
from django.core.management.sql import emit_pre_migrate_signal
from django.db import IntegrityError, connection, models, transaction
from django.db.migrations.loader import MigrationLoader
from simple_history.models import HistoricalChanges

from fast_study.audit import guards
from fast_study.audit.history import log
from fast_study.audit.models import AppendOnly
from tests.world import World

HISTORY = "responses_historicalresponse"


def refused(statement):
    with pytest.raises(IntegrityError, match=guards.REFUSAL), transaction.atomic():
        connection.cursor().execute(statement)


def wiping(table):
    if connection.vendor == "sqlite":
        return f"INSERT OR REPLACE INTO {table} SELECT * FROM {table}"
    connection.cursor().execute("SET CONSTRAINTS ALL IMMEDIATE")
    return f"TRUNCATE {table} CASCADE"


def test_no_history_table_can_be_changed_emptied_or_replaced(world):
    log("download", by=world.monitor, detail=str(world.participant))
    kept = [m for m in apps.get_models() if issubclass(m, HistoricalChanges | AppendOnly)]
    filled = [model for model in kept if model.objects.exists()]
    assert len(filled) >= 11
    for model in filled:
        table, key = model._meta.db_table, model._meta.pk.column
        refused(f"UPDATE {table} SET {key} = {key}")
        refused(f"DELETE FROM {table}")
        refused(wiping(table))


def test_a_row_cannot_be_replaced_through_another_unique_key(world):
    insert = (
        "INTO studies_instrumentversion (study_id, key, version, source) "
        "SELECT study_id, key, version, 'other' FROM studies_instrumentversion WHERE true"
    )
    if connection.vendor == "sqlite":
        refused(f"REPLACE {insert}")
    refused(f"INSERT {insert} ON CONFLICT (study_id, key, version) DO UPDATE SET source = 'other'")


def test_a_dropped_or_disabled_guard_is_missed_and_put_back(world):
    assert not guards.missing()
    name = f"guard_delete_{HISTORY}"
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute(f"DROP TRIGGER {name}")
            cursor.execute(f"CREATE TRIGGER {name} BEFORE DELETE ON {HISTORY} BEGIN SELECT 1; END")
        else:
            cursor.execute(f"ALTER TABLE {HISTORY} DISABLE TRIGGER {name}")
    assert [guard.name for guard in guards.missing()] == [name]
    guards.install()
    assert not guards.missing()


def test_guards_and_indexes_outlive_a_migration_that_rebuilds_tables(transactional_db):
    assert World().response
    emit_pre_migrate_signal(0, False, "default")
    stored = MigrationLoader(connection).project_state().apps
    for model in map(stored.get_model, ["responses.HistoricalResponse", "participants.Visit"]):
        old, new = model._meta.get_field("status"), models.CharField(max_length=30, null=True)
        new.set_attributes_from_name("status")
        new.model = model
        with connection.schema_editor() as editor:
            editor.alter_field(model, old, new)
            editor.alter_field(model, new, old)
    assert guards.missing()
    call_command("migrate", verbosity=0)
    assert not guards.missing()
    refused(f"DELETE FROM {HISTORY}")
    refused(f"UPDATE {HISTORY} SET status = 'x'")
    refused(wiping(HISTORY))
    indexes = connection.introspection.get_constraints(connection.cursor(), HISTORY)
    assert f"corrected_{HISTORY}" in indexes
