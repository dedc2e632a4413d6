"""A study: who takes part, what is asked at which visit, and what is to be shown."""

from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import AfterValidator, Field, StrictBool, StrictInt, model_validator

from instruments.instrument import Instrument, Scale
from instruments.schema import Count, Definition, Key, Label, Range, StudyKey, WholeRange

# The columns of the plain data layout that no item, prompt or characteristic may be named after.
RESERVED_COLUMNS = ("participant", "site", "visit", "date", "language")


def check_time_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError(f"{name!r} is not a time zone, such as 'Asia/Singapore'") from None
    return name


class Characteristic(Definition):
    """A fact about a participant: one of `options`, or else a number."""

    key: Key
    label: Label
    options: tuple[Label, ...] = ()
    values: tuple[StrictInt, ...] = ()
    range: Range | None = None
    whole: StrictBool = False
    unit: str = ""
    required: StrictBool = True

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.options and self.range:
            raise ValueError("give options or a range, not both")
        if len({option.casefold() for option in self.options}) != len(self.options):
            raise ValueError("an option is listed twice")
        if self.values and not len(self.values) == len(set(self.values)) == len(self.options):
            raise ValueError("needs one different value for each option")
        return self


class Prompt(Definition):
    """Something the participant names in their own words, which items are then `about`."""

    key: Key
    label: Label
    required: StrictBool = False
    pictures: StrictBool = False


class Criterion(Definition):
    key: Key
    label: Label
    kind: Literal["include", "exclude"]


class Visit(Definition):
    key: Key
    label: Label
    instruments: Annotated[tuple[Key, ...], Field(min_length=1)]
    optional: tuple[Key, ...] = ()
    # Days after the first visit, both ends included.
    window: WholeRange | None = None


class Bounded(Definition):
    at_least: float | None = None
    at_most: float | None = None

    def holds(self, value: float) -> bool:
        # Rounded as scores are, so that 0.6 reached by arithmetic is 0.6.
        value = round(value, 9)
        return (self.at_least is None or value >= self.at_least) and (
            self.at_most is None or value <= self.at_most
        )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.at_least is None and self.at_most is None:
            raise ValueError("give at_least, at_most or both")
        if self.at_least is not None and not self.holds(self.at_least):
            raise ValueError("at_least is above at_most")
        return self


class Alert(Bounded):
    key: Key
    label: Label
    scale: str


class Hypothesis(Bounded):
    label: Label
    property: Literal["construct_validity", "responsiveness", "reliability", "internal_consistency"]
    estimate: Label


class Anchor(Definition):
    scale: str
    stable: tuple[float, ...] = ()
    narrowly_stable: tuple[float, ...] = ()
    improved: tuple[float, ...] = ()
    minimally_improved: tuple[float, ...] = ()


class Analysis(Definition):
    target: str
    comparators: tuple[str, ...] = ()
    visits: tuple[Key, Key] | None = None
    anchor: Anchor | None = None
    # Scales that have an anchor of their own, by scale id.
    anchors: dict[str, Anchor] = {}
    preference: Key | None = None
    hypotheses: tuple[Hypothesis, ...] = ()

    @property
    def scales(self) -> tuple[str, ...]:
        return (self.target, *self.comparators)

    def anchor_for(self, scale_id: str) -> Anchor | None:
        return self.anchors.get(scale_id, self.anchor)


class Calibration(Definition):
    scale: str
    visit: Key | None = None
    dif_by: tuple[str, ...] = ()
    second_factor: tuple[Key, ...] = ()
    anchors: str | None = None
    comparators: tuple[str, ...] = ()
    short_form: Count = 8


class StoppingRule(Definition):
    min_items: Count = 4
    max_items: Count = 12
    standard_error: Annotated[float, Field(gt=0)] = 0.3

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.min_items > self.max_items:
            raise ValueError("min_items is above max_items")
        return self


class InvalidRule(Definition):
    """When a response is ruled invalid. Off unless `max_missing` or `same_box` is set."""

    max_missing: Annotated[float, Field(ge=0, lt=1)] | None = None
    same_box: StrictBool = False
    # Three equal answers are no sign of carelessness, so short instruments are exempt.
    min_items: Count = 5

    @property
    def on(self) -> bool:
        return self.same_box or self.max_missing is not None


class Quality(Definition):
    """When an entry is flagged for a second look. A flag changes no result."""

    late_days: Count = 7
    seconds_per_item: Annotated[float, Field(ge=0)] = 1.5


class Targets(Definition):
    enrolled: Count | None = None
    stable: Count | None = None
    months: Count | None = None


class StudyFile(Definition):
    """The keys of a study's own file."""

    key: StudyKey
    title: Label
    time_zone: Annotated[str, AfterValidator(check_time_zone)]
    instrument_files: Annotated[tuple[str, ...], Field(alias="instruments", min_length=1)]
    visits: Annotated[tuple[Visit, ...], Field(min_length=1)]
    description: str = ""
    characteristics: tuple[Characteristic, ...] = ()
    prompts: tuple[Prompt, ...] = ()
    eligibility: tuple[Criterion, ...] = ()
    targets: Targets = Targets()
    alerts: tuple[Alert, ...] = ()
    invalid: InvalidRule = InvalidRule()
    quality: Quality = Quality()
    adaptive: StoppingRule = StoppingRule()
    analysis: Analysis | None = None
    calibration: Calibration | None = None
    protocol: dict[str, str] = {}


class Study(StudyFile):
    """A study with its instruments. `files` holds every text it was read from, by name."""

    loaded: tuple[Instrument, ...]
    files: Mapping[str, str]

    @cached_property
    def instruments(self) -> dict[str, Instrument]:
        return {instrument.key: instrument for instrument in self.loaded}

    @cached_property
    def scales(self) -> dict[str, tuple[Instrument, Scale]]:
        """Every scale by its id, `INSTRUMENT.SCALE`."""
        return {f"{i.key}.{scale.key}": (i, scale) for i in self.loaded for scale in i.scales}

    @cached_property
    def items(self) -> dict[str, Instrument]:
        """The instrument that each item key belongs to."""
        return {key: instrument for instrument in self.loaded for key in instrument.item_keys}

    def visit(self, key: str) -> Visit:
        return {visit.key: visit for visit in self.visits}[key]

    def instruments_at(self, visit_key: str) -> list[Instrument]:
        return [self.instruments[key] for key in self.visit(visit_key).instruments]

    def items_at(self, visit_key: str) -> list[str]:
        return [key for one in self.instruments_at(visit_key) for key in one.item_keys]

    @property
    def compared_visits(self) -> tuple[Visit, ...]:
        """The pair that the analysis compares, or the one visit of a study that has no other."""
        if self.analysis and self.analysis.visits:
            return tuple(self.visit(key) for key in self.analysis.visits)
        return self.visits[:2]
