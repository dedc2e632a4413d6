"""For commands that use the database."""

import os
from typing import TYPE_CHECKING

from instruments.errors import InputError

if TYPE_CHECKING:
    from fast_study.studies.models import Study


def open_database() -> None:
    """Set Django up, creating the database if need be."""
    import django
    from django.core.management import call_command

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fast_study.settings")
    django.setup()
    call_command("migrate", verbosity=0)


def find_study(key: str) -> "Study":
    from fast_study.studies.models import Study

    studies = {study.key: study for study in Study.objects.all()}
    if key not in studies:
        here = f"This database has: {', '.join(studies)}." if studies else "It has none yet."
        raise InputError(f"There is no study {key!r}. {here} Add one with `fast-study add-study`.")
    return studies[key]
