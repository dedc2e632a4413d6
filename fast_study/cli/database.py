"""For commands that use the database."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from instruments.errors import InputError

if TYPE_CHECKING:
    from fast_study.studies.models import Study


def set_up_django() -> None:
    import django
    from django.core.exceptions import ImproperlyConfigured

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fast_study.settings")
    try:
        django.setup()
    except ImproperlyConfigured as error:
        raise InputError(str(error)) from error


@contextmanager
def database_faults_explained() -> Iterator[None]:
    import sqlite3

    from django.db import Error, connection

    try:
        yield
    except (Error, sqlite3.Error) as error:
        # Later lines may quote a row.
        cause = str(error).partition("\n")[0].rstrip(".")
        if connection.vendor == "sqlite":
            place, advice = str(connection.settings_dict["NAME"]), "Check the file and the disk."
        else:
            place, advice = "DATABASE_URL", "Check the address, and that the server is running."
        raise InputError(f"the database cannot be used: {cause}. {advice}", place=place) from error


def open_database() -> None:
    """Set Django up, creating or upgrading the database if need be."""
    set_up_django()

    from fast_study.operations.schema import upgrade

    with database_faults_explained():
        upgrade()


def find_study(key: str) -> "Study":
    from fast_study.studies.models import Study

    studies = {study.key: study for study in Study.objects.all()}
    if key not in studies:
        here = f"This database has: {', '.join(studies)}." if studies else "It has none yet."
        raise InputError(f"There is no study {key!r}. {here} Add one with `fast-study add-study`.")
    return studies[key]
