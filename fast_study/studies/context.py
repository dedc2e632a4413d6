from typing import Any

from django.http import HttpRequest

from fast_study.accounts.models import User
from fast_study.studies.access import Right, rights
from fast_study.studies.menu import menu


def current_study(request: HttpRequest) -> dict[str, Any]:
    """`study`, its `menu`, and `may.record` and the like, on pages that `fetch` has placed."""
    study, user = getattr(request, "study", None), getattr(request, "user", None)
    if study is None or not isinstance(user, User):
        return {}
    held = rights(user, study)
    return {
        "study": study,
        "menu": menu(study, held),
        "may": {right.value: right in held for right in Right},
    }
