"""What changed between two versions of a record, as the clinic would say it."""

import datetime
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from django.utils.text import capfirst

from fast_study.accounts.models import User
from fast_study.oversight.history.kinds import Kind, every_kind
from fast_study.oversight.history.selection import Row, Version
from fast_study.oversight.models import Query, SecondEntry
from fast_study.participants.models import Participant, Screening, Visit
from fast_study.responses.forms import item_label, shown
from fast_study.responses.models import Response
from fast_study.studies.models import InstrumentVersion, Site, Study
from fast_study.wording.languages import language_name

EVENTS = {"+": "Added", "~": "Changed", "-": "Removed"}
HIDDEN = "Not shown"
_LABELS = {
    "consent_outside": "Consent taken outside this product",
    "digest": "Definition",
    "failed": "Criteria not met",
    "keep_data": "Data stays in the results",
    "mode": "How it was answered",
    "named": "Named by the patient",
    "opens_on": "Window opens",
    "closes_on": "Window closes",
    "order": "Order asked",
    "missed_reason": "Why not done",
    "window_reason": "Why outside the window",
}
# A line about these would only repeat the record's name.
_OWNERS = (Study, Site, Participant, Screening, Visit, Response)
_IN_THE_NAME = {(Visit, "key"), (Response, "instrument"), (Participant, "code")}
_NAMING_FIELDS = ("name", "title", "value", "slip", "label")


class Line(NamedTuple):
    """`field` is the stored name, for those who process an export."""

    field: str
    what: str
    old: str
    new: str


@dataclass(frozen=True)
class Change:
    at: datetime.datetime
    who: str
    username: str
    event: str
    kind: Kind
    record_id: int
    site: str
    code: str
    record: str
    reason: str
    lines: list[Line]
    # The participant withdrew and took their data, so an export leaves the values out.
    taken: bool

    @property
    def folded(self) -> bool:
        """A first entry is long and rarely what the reader is after."""
        return len(self.lines) > (3 if self.event == "Added" else 12)


class Words:
    """Holds the names that a study's history uses, so that no change costs a query."""

    def __init__(self, study: Study) -> None:
        self.zone = ZoneInfo(study.time_zone)
        self.people = {user.pk: user for user in User.objects.only("name", "username")}
        self.sites = dict(study.sites.values_list("pk", "name"))
        self.instruments = {one.pk: one.definition for one in study.instrument_versions.all()}
        versions = list(study.versions.defer("files"))
        self.numbers = {version.digest: str(version) for version in versions}
        # An amendment may drop what earlier records still name.
        definitions = [version.definition for version in versions]
        self.visits = {v.key: v.label for one in definitions for v in one.visits}
        self.criteria = {c.key: c.label for one in definitions for c in one.eligibility}
        self.details = {c.key: c.label for one in definitions for c in one.characteristics}
        self.details |= {p.key: p.label for one in definitions for p in one.prompts}
        self.items = {
            pk: {
                item.key: (
                    item_label(item, {}),
                    {None: "Unanswered"}
                    | {
                        v: shown(v, one.options_of(item.key))
                        for v in one.options_of(item.key).values
                    },
                )
                for item in one.items
            }
            for pk, one in self.instruments.items()
        }

    def change(self, version: Version) -> Change:
        kind, row = every_kind()[version.key.kind], version.new
        user = self.people.get(row["history_user_id"])
        old, new = (row, None) if row["history_type"] == "-" else (version.old, row)
        nobody = "The participant" if kind.path(Participant) else "Nobody signed in"
        return Change(
            at=version.key.at.astimezone(self.zone),
            who=str(user or nobody),
            username=user.username if user else "",
            event=EVENTS[row["history_type"]],
            kind=kind,
            record_id=row["id"],
            site=self.sites.get(row.get("at_site", 0), ""),
            code=row.get("at_code") or "",
            record=self.record(kind, row),
            reason=row["history_change_reason"] or "",
            lines=[line for field in kind.shown for line in self._lines(kind, field, old, new)],
            taken=row.get("at_keep_data") is False,
        )

    def record(self, kind: Kind, row: Row) -> str:
        visit: str = row.get("at_visit") or ""
        parts = [self.visits.get(visit, visit)] if visit else []
        if instrument := self.instruments.get(row.get("at_version", 0)):
            parts.append(instrument.name)
        if kind.model in (Participant, SecondEntry, Study):
            parts.append(kind.name)
        elif kind.model not in (Visit, Response):
            name = next((row[field] for field in _NAMING_FIELDS if row.get(field)), row["id"])
            parts.append(f"{kind.name} {name}")
        return ", ".join(parts)

    def _lines(self, kind: Kind, field: Any, old: Row | None, new: Row | None) -> Iterator[Line]:
        was, now = old and old[field.attname], new and new[field.attname]
        if was == now:
            return
        if not (old and new):
            value = now if new else was
            named = field.related_model in _OWNERS or (kind.model, field.name) in _IN_THE_NAME
            if named or value in ("", [], {}) or value is False:
                return
        label = _LABELS.get(field.name) or str(capfirst(field.verbose_name))
        if field.name in getattr(kind.model, "blind", ()):
            yield Line(field.name, label, HIDDEN if old else "", HIDDEN if new else "")
        elif (kind.model, field.name) == (Response, "answers"):
            yield from self._answers(old, new)
        elif (kind.model, field.name) == (Query, "item") and new and not old:
            item = self.items[new["at_version"]].get(new["item"]) or [new["item"]]
            yield Line(field.name, label, "", item[0])
        elif _is_table(was) and _is_table(now):
            yield Line(field.name, label, self._only_in(was, now), self._only_in(now, was))
        elif isinstance(was or {}, dict) and isinstance(now or {}, dict) and (was or now):
            yield from self._entries(kind, field.name, label, was or {}, now or {})
        else:
            yield Line(field.name, label, self._value(field, was), self._value(field, now))

    def _only_in(self, rows: Any, others: Any) -> str:
        shared = set(map(repr, others))
        return self.text([row for row in rows if repr(row) not in shared])

    def _answers(self, old: Row | None, new: Row | None) -> Iterator[Line]:
        was: Row = old["answers"] if old else {}
        now: Row = new["answers"] if new else {}
        before, after = (self.items[row["version_id"]] if row else {} for row in (old, new))
        for key in {**before, **after, **was, **now}:
            if was.get(key, "") != now.get(key, ""):
                label = (after.get(key) or before.get(key) or [key])[0]
                yield Line(key, label, _answer(before, was, key), _answer(after, now, key))

    def _entries(
        self, kind: Kind, name: str, label: str, was: Mapping[str, Any], now: Mapping[str, Any]
    ) -> Iterator[Line]:
        labels = {Participant: self.details, Screening: self.criteria}.get(kind.model, {})
        for key in dict.fromkeys([*labels, *sorted({*was, *now})]):
            if was.get(key) != now.get(key):
                what = labels.get(key) or f"{label}: {key}"
                yield Line(f"{name}.{key}", what, self.text(was.get(key)), self.text(now.get(key)))

    def _value(self, field: Any, value: Any) -> str:
        if value in (None, ""):
            return ""
        if field.choices:
            return str(dict(field.flatchoices).get(value, value))
        if field.related_model is User:
            return str(self.people.get(value, value))
        if field.related_model is Site:
            return self.sites.get(value, str(value))
        if field.related_model is InstrumentVersion:
            return self.instruments[value].version
        if field.name == "digest":
            return self.numbers.get(value, "An unknown version")
        if field.name == "language":
            return language_name(value)
        if field.name in ("failed", "named"):
            labels = self.criteria if field.name == "failed" else self.details
            return self.text([labels.get(key, key) for key in value])
        return self.text(value)

    def text(self, value: Any) -> str:
        match value:
            case None:
                return ""
            case bool():
                return "Yes" if value else "No"
            case datetime.datetime():
                return f"{value.astimezone(self.zone):%d %b %Y, %H:%M:%S}"
            case datetime.date():
                return f"{value:%d %b %Y}"
            case float():
                return repr(value).removesuffix(".0")
            case list():
                return (" | " if _is_table(value) else "; ").join(map(self.text, value))
            case dict():
                return ", ".join(f"{key}: {self.text(value[key])}" for key in sorted(value))
        return str(value)


def _is_table(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], list | dict)


def _answer(items: Mapping[str, Any], answers: Mapping[str, int | None], key: str) -> str:
    if key not in answers:
        return ""
    value = answers[key]
    return str(items[key][1].get(value, value) if key in items else value)
