import datetime
import re
from dataclasses import dataclass
from typing import Any

from django import forms
from django.utils import timezone

from fast_study.participants.editing import RevisedForm
from fast_study.participants.forms import missed_reason_field, own_values
from fast_study.participants.models import Visit
from fast_study.responses.actions import LANGUAGE_TAG, Administration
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


class AnswerField(forms.Field):
    def __init__(self, label: str, options: Options) -> None:
        super().__init__(label=label, required=False)
        self.options = options

    @property
    def choices(self) -> list[tuple[int, str]]:
        return [(value, shown(value, self.options)) for value in self.options.values]

    def to_python(self, value: Any) -> int | None:
        if value in self.empty_values:
            return None
        values = self.options.values
        if not re.fullmatch(r"-?[0-9]{1,9}", value) or int(value) not in values:
            raise forms.ValidationError(f"Choose from {min(values)} to {max(values)}.")
        return int(value)


class ResponseForm(RevisedForm):
    mode = forms.ChoiceField(label="How it was answered")
    proxy = forms.ChoiceField(label="Proxy", choices=[("", "None"), *Proxy.choices], required=False)
    # The choices are a convenience: any language tag can be recorded.
    language = forms.RegexField(f"^{LANGUAGE_TAG.pattern}$", label="Language", widget=forms.Select)
    started = forms.DateTimeField(widget=forms.HiddenInput, required=False)

    def __init__(self, data: Any, visit: Visit, key: str, *, own_order: bool = False) -> None:
        """Shuffled blocks stand as printed unless `own_order`, or an order is already stored."""
        self.responses = {response.instrument: response for response in visit.responses.all()}
        self.visit, self.instrument = visit, instrument_for(visit, key, self.responses.get(key))
        self.items = asked_items(visit.participant, self.instrument)
        self.order: list[str] = []
        if self.instrument.shuffle_blocks:
            stored = self.responses[key].order if key in self.responses else []
            if stored or not own_order:
                places = [*stored, *self.instrument.item_keys]
                self.items.sort(key=lambda item: places.index(item.key))
            self.order = [item.key for item in self.items]
        self.translations: list[str] = []
        super().__init__(data, self.responses.get(key))

    def add_fields(self) -> None:
        imported = self.record and self.record.mode == Mode.IMPORT
        modes = [choice for choice in Mode.choices if choice[0] != Mode.IMPORT or imported]
        self.fields["mode"].choices = modes  # type: ignore[attr-defined]
        for item in self.items:
            label = item_label(item, self.visit.participant.own_words)
            self.fields[OWN + item.key] = AnswerField(label, self.instrument.options[item.options])

    def prepare_to_show(self, language: str = "", usual_mode: str = Mode.INTERVIEW) -> Wording:
        """Fill in the defaults. `language` asks for the wording in another than the usual one."""
        if not (self.record and self.record.mode):
            # The rest of a visit is usually given the way its last questionnaire was.
            given = [r for r in self.responses.values() if r.mode not in ("", Mode.IMPORT)]
            if self.visit.date and self.visit.date < self.visit.site.today():
                usual_mode = Mode.PAPER
            last = max(given, key=lambda r: r.pk, default=Response(mode=usual_mode))
            self.initial.update(mode=last.mode, proxy=last.proxy, language=last.language)
        self.translations = languages_of(self.visit.study).get(self.instrument.key, [])
        usual = self.initial["language"] or self.instrument.language
        language = language if language in self.translations else usual
        self.initial.update(language=language, started=timezone.now().isoformat())
        tags = dict.fromkeys([*self.translations, *INTERFACE_LANGUAGES, usual])
        self.fields["language"].widget.choices = [(tag, language_name(tag)) for tag in tags]
        return self.wording(language)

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
