"""The panel and the pilot that a validation report takes: the latest of each to be closed."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo

from django.utils import timezone

from fast_study.panels.kinds import CONTENT
from fast_study.panels.models import Pilot, Rating, Round
from fast_study.studies.models import Study

if TYPE_CHECKING:
    from pandas import DataFrame


def chosen(study: Study, instrument_key: str) -> tuple[Round | None, Pilot | None]:
    closed = {"instrument": instrument_key, "closed_at__isnull": False, "set_aside": ""}
    rounds = study.rounds.filter(kind=CONTENT.key, **closed).select_related("version")
    pilots = study.pilots.filter(**closed).select_related("version")
    return rounds.order_by("closed_at", "id").last(), pilots.order_by("closed_at", "id").last()


def in_use(exercises: Sequence[Round | Pilot]) -> set[Round | Pilot]:
    """What reports take, for each instrument that these are about."""
    subjects = {one.instrument: one.study for one in exercises if one.instrument}
    return {one for key, study in subjects.items() for one in chosen(study, key) if one}


def latest(
    study: Study, instrument_key: str
) -> tuple["DataFrame | None", "DataFrame | None", tuple[str, ...]]:
    """A `Dataset`'s panel and raters, and notes that say where they are from. Loads pandas."""
    round, pilot = chosen(study, instrument_key)
    notes = []
    if round:
        notes.append(
            f"The expert panel’s ratings of {round.subject} are those of round {_origin(round)}."
        )
    if pilot:
        notes.append(f"The raters’ scores are those of pilot {_origin(pilot)}.")
    return (
        _panel_table(round) if round else None,
        rater_table(pilot.scores) if pilot else None,
        tuple(notes),
    )


def rater_table(scores: Iterable[Sequence[Any]]) -> "DataFrame":
    from analysis.dataset import RATER_COLUMNS

    return _table(scores, RATER_COLUMNS)


def _panel_table(round: Round) -> "DataFrame":
    from analysis.dataset import PANEL_COLUMNS

    ratings = Rating.objects.filter(rater__round=round).order_by("rater_id", "id")
    rows = (
        (expert, element, *map(answers.get, PANEL_COLUMNS[2:]))
        for expert, element, answers in ratings.values_list("rater__label", "element", "answers")
        if answers
    )
    return _table(rows, PANEL_COLUMNS)


def _table(rows: Iterable[Sequence[Any]], columns: Sequence[str]) -> "DataFrame":
    from pandas import DataFrame

    types = {name: "str" if place < 2 else "float64" for place, name in enumerate(columns)}
    return DataFrame(list(rows), columns=list(columns)).astype(types)


def _origin(one: Round | Pilot) -> str:
    day = timezone.localdate(one.closed_at, ZoneInfo(one.study.time_zone))
    text = f"{one.number}, {'uploaded' if one.file_name else 'closed'} on {day.day} {day:%B %Y}"
    now = one.study.definition.instruments.get(one.instrument)
    if one.version and now and now.version != one.version.version:
        text += f", which used version {one.version.version} of {now.name}"
    return text
