"""The history of accounts, roles, sites and security settings, in words."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.utils.text import capfirst

from fast_study.accounts.models import Policy, User
from fast_study.studies.models import Assignment, Role, Site, Study

_LABELS = {"is_admin": "admin", "is_active": "enabled", "idle_minutes": "idle time-out (minutes)"}


@dataclass(frozen=True)
class Change:
    at: datetime.datetime
    by: str
    subject: str
    what: str
    reason: str
    # Whose account it concerns, if anyone's.
    person_id: int | None


def _shown(value: object) -> str:
    return ("yes" if value else "no") if isinstance(value, bool) else str(value) or "(blank)"


def _described(model: Any, blank: Any = None) -> Iterator[tuple[Any, str]]:
    """Each version, and how it differs from the one before or, for the first, from `blank`."""
    fields = [f for f in model.history.model.tracked_fields if not (f.primary_key or f.is_relation)]
    latest: dict[int, Any] = {}
    for version in model.history.order_by("history_id"):
        before, parts = latest.get(version.id, blank), []
        for field in fields:
            label = capfirst(_LABELS.get(field.name, field.verbose_name))
            new = getattr(version, field.name)
            if before is None and new:
                parts.append(f"{label}: {_shown(new)}")
            elif before is not None and (old := getattr(before, field.name)) != new:
                parts.append(f"{label}: {_shown(old)} → {_shown(new)}")
        latest[version.id] = version
        if parts:
            yield version, ("" if before else "Added. ") + "; ".join(parts)


def changes() -> list[Change]:
    """Newest first. These tables grow with the staff, not with the participants."""
    people = {user.pk: user for user in User.objects.all()}
    studies = dict(Study.objects.values_list("pk", "key"))
    sites = dict(Site.objects.values_list("pk", "name"))

    def change(version: Any, subject: object, what: str, person_id: int | None = None) -> Change:
        by, reason = people.get(version.history_user_id, ""), version.history_change_reason or ""
        return Change(version.history_date, str(by), str(subject), what, reason, person_id)

    found = [
        change(version, people[version.id], what, version.id)
        for version, what in _described(User)
        if not people[version.id].is_system
    ]
    for version in Assignment.history.all():
        verb = "removed" if version.history_type == "-" else "given"
        place = f" at {sites[version.site_id]}" if version.site_id else ""
        what = f"Role {verb}: {Role(version.role).label}{place} in {studies[version.study_id]}"
        found.append(change(version, people[version.user_id], what, version.user_id))
    for version, what in _described(Site):
        found.append(change(version, f"{sites[version.id]} ({studies[version.study_id]})", what))
    found += [change(version, Policy(), what) for version, what in _described(Policy, Policy())]
    return sorted(found, key=lambda one: one.at, reverse=True)
