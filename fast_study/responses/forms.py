import datetime
from dataclasses import dataclass
from typing import Any

from django import forms
from django.utils import timezone

from fast_study.participants.editing import RevisedForm
from fast_study.participants.forms import missed_reason_field, own_values
from fast_study.participants.models import Visit
from fast_study.responses.actions import Administration
from fast_study.responses.asking import asked_items, instrument_for
from fast_study.responses.models import Mode, Proxy, Response
from fast_study.web.forms import OWN
from fast_study.wording.languages import INTERFACE_LANGUAGES, language_name
from fast_study.wording.texts import Wording, languages_of, wording_for
from instruments.instrument import Item, Options

MOST_BUTTONS = 21


@dataclass(frozen=True)
class Row:
    """An item as the form shows it."""

    item: Item
    field: forms.BoundField
    options: Options
    layout: str
    choices: list[tuple[str, str]]
    artwork: str
    section_instructions: str


def shown(value: int, options: Options) -> str:
    signed = f"{value:+}" if value and min(options.values) < 0 else str(value)
    return f"{signed.replace('-', '−')} {options.label(value)}".strip()


def item_label(item: Item, own_words: dict[str, str]) -> str:
    words = own_words.get(item.about or "")
    return f"{item.code} {item.label}{f': {words}' if words else ''}".strip()


class ResponseForm(RevisedForm):
    mode = forms.ChoiceField(label="How it was answered")
    proxy = forms.ChoiceField(label="Proxy", choices=[("", "None"), *Proxy.choices], required=False)
    language = forms.ChoiceField(label="Language")
    started = forms.DateTimeField(widget=forms.HiddenInput, required=False)

    def __init__(self, data: Any, visit: Visit, key: str, *, language: str = "") -> None:
        responses = {r.instrument: r for r in visit.responses.select_related("version")}
        response = responses.get(key)
        self.visit, self.instrument = visit, instrument_for(visit, key, response)
        self.items = asked_items(visit.participant, self.instrument)
        self.translations = languages_of(visit.study).get(key, [])
        super().__init__(data, response)
        if not (response and response.mode):
            # The rest of a visit is usually given the way its last questionnaire was.
            given = [r for r in responses.values() if r.mode not in ("", Mode.IMPORT)]
            last = max(given, key=lambda r: r.pk, default=Response(mode=Mode.INTERVIEW))
            self.initial.update(mode=last.mode, proxy=last.proxy, language=last.language)
        if language in self.translations or not self.initial["language"]:
            self.initial["language"] = language or self.instrument.language
        self.initial["started"] = timezone.now().isoformat()
        known = [*self.translations, *INTERFACE_LANGUAGES, response and response.language]
        tags = dict.fromkeys(tag for tag in [*known, self.initial["language"]] if tag)
        self.fields["language"].choices = [(t, language_name(t)) for t in tags]  # type: ignore[attr-defined]

    def add_fields(self) -> None:
        imported = self.record and self.record.mode == Mode.IMPORT
        modes = [
            (value, label) for value, label in Mode.choices if value != Mode.IMPORT or imported
        ]
        self.fields["mode"].choices = modes  # type: ignore[attr-defined]
        for item in self.items:
            options = self.instrument.options_of(item.key)
            self.fields[OWN + item.key] = forms.TypedChoiceField(
                label=item_label(item, self.visit.participant.own_words),
                choices=[(value, shown(value, options)) for value in options.values],
                coerce=int,
                empty_value=None,
                required=False,
                error_messages={
                    "invalid_choice": f"Choose from {min(options.values)} to {max(options.values)}."
                },
            )

    def stored(self, record: Response | None) -> dict[str, Any]:
        record = record or Response()
        answers = {OWN + item.key: record.answers.get(item.key) for item in self.items}
        return answers | {"mode": record.mode, "proxy": record.proxy, "language": record.language}

    def is_correction(self) -> bool:
        return bool(self.record) and self.record.status != Response.Status.UNFINISHED

    def wording(self, language: str) -> Wording:
        same = self.record and self.record.language == language
        version = self.record.wording_version if same else None
        return wording_for(self.visit.study, self.instrument, language, version)

    def rows(self, wording: Wording) -> list[Row]:
        rows, pictures = [], {}
        for item in map(wording.instrument.item, (item.key for item in self.items)):
            options = wording.instrument.options_of(item.key)
            if item.options not in pictures:
                artwork = wording.artwork(item.options)
                pictures[item.options] = artwork.data_url if artwork else ""
            layout = _layout(options, drawn=not pictures[item.options])
            choices = [(str(value), options.label(value)) for value in options.values]
            field, above = self[OWN + item.key], wording.section_instructions(item)
            rows.append(Row(item, field, options, layout, choices, pictures[item.options], above))
        return rows

    def answers(self, *, complete: bool) -> dict[str, int | None]:
        """Until the form is finished, a blank is an item not yet reached."""
        earlier = self.record.answers if self.record else {}
        blanks_count = complete and not self.instrument.adaptive
        return {
            key: value
            for key, value in own_values(self.cleaned_data).items()
            if value is not None or blanks_count or key in earlier
        }

    def how(self) -> Administration:
        data, now = self.cleaned_data, timezone.now()
        if self.record and self.record.language == data["language"]:
            version = self.record.wording_version
        else:
            wording = self.wording(data["language"])
            version = wording.version if wording.language == data["language"] else None
        started = data["started"]
        believable = started and now - datetime.timedelta(days=1) < started <= now
        return Administration(
            Mode(data["mode"]),
            data["language"],
            version,
            data["proxy"],
            started if believable else None,
        )


def _layout(options: Options, *, drawn: bool) -> str:
    if len(options.values) > MOST_BUTTONS:
        return "typed"
    if options.widget == "staircase" and drawn:
        return "staircase"
    if not options.labels:
        return "numbers"
    return "beside" if len(options.values) <= 6 else "list"


class NotDoneForm(RevisedForm):
    missed_reason = missed_reason_field()

    def stored(self, record: Response | None) -> dict[str, Any]:
        return {"missed_reason": record.missed_reason if record else ""}

    def is_correction(self) -> bool:
        return bool(self.record and (self.record.answers or self.record.missed_reason))
