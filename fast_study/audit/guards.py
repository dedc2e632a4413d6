"""Triggers by which the database itself refuses to change or delete history."""

from django.apps import apps
from django.db import connection, transaction
from simple_history.models import HistoricalChanges

from fast_study.audit.models import AppendOnly

REFUSAL = "history cannot be changed or deleted"


def guarded_tables() -> list[str]:
    present = set(connection.introspection.table_names())
    return [
        model._meta.db_table
        for model in apps.get_models()
        if issubclass(model, HistoricalChanges | AppendOnly) and model._meta.db_table in present
    ]


def install(**_: object) -> None:
    with transaction.atomic(), connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS "
                f"$$ BEGIN RAISE integrity_constraint_violation USING MESSAGE = '{REFUSAL}'; END $$"
            )
        for table in guarded_tables():
            if connection.vendor == "postgresql":
                cursor.execute(
                    "CREATE OR REPLACE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE "
                    f"ON {table} FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()"
                )
                continue
            for change in ("update", "delete"):
                cursor.execute(
                    f"CREATE TRIGGER IF NOT EXISTS {table}_no_{change} BEFORE {change} ON {table} "
                    f"BEGIN SELECT RAISE(ABORT, '{REFUSAL}'); END"
                )


def remove(**_: object) -> None:
    with transaction.atomic(), connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("DROP FUNCTION IF EXISTS refuse_change() CASCADE")
            return
        for table in guarded_tables():
            for change in ("update", "delete"):
                cursor.execute(f"DROP TRIGGER IF EXISTS {table}_no_{change}")
