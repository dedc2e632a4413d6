"""A visit's questionnaires, and a response's corrections, laid out for pages."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from django.db.models import prefetch_related_objects

from fast_study.participants.models import Visit
from fast_study.responses.forms import item_label, shown
from fast_study.responses.models import Response
from fast_study.wording.languages import language_name
from instruments.instrument import Instrument
from instruments.scoring import Score, score_response
from instruments.study import Study


@dataclass(frozen=True)
class Sheet:
    instrument: Instrument
    response: Response | None
    optional: bool
    scores: list[Score]

    @property
    def owed(self) -> bool:
        return self.response is None or self.response.status == Response.Status.UNFINISHED


def main_scores(
    definition: Study, instrument: Instrument, answers: Mapping[str, int | None]
) -> list[Score]:
    """The scales that the study analyses, or all of them if it analyses none of these."""
    analysed = definition.analysis.scales if definition.analysis else ()
    scales = [one for one in instrument.scales if f"{instrument.key}.{one.key}" in analysed]
    return score_response(instrument, answers, scales)


def sheets(visit: Visit) -> list[Sheet]:
    """What the visit asks for, then anything answered before an amendment dropped it."""
    definition, planned = visit.study.definition, visit.definition
    prefetch_related_objects([visit], "responses__version")
    responses = {response.instrument: response for response in visit.responses.all()}
    found = []
    for key in dict.fromkeys([*planned.instruments, *responses]):
        response = responses.get(key)
        instrument = response.definition if response else definition.instruments[key]
        scores = []
        if response and response.status == Response.Status.COMPLETE:
            scores = main_scores(definition, instrument, response.answers)
        found.append(Sheet(instrument, response, key in planned.optional, scores))
    return found


def answer_text(instrument: Instrument, answers: dict[str, int | None], key: str) -> str:
    if key not in answers:
        return "Not asked"
    value = answers[key]
    return "Unanswered" if value is None else shown(value, instrument.options_of(key))


def corrections(response: Response) -> Iterator[dict[str, Any]]:
    """Each change since it was first finished, newest first, with old and new values."""
    own_words = response.visit.participant.own_words
    for new, old in pairwise(response.history.select_related("history_user", "version")):
        if old.status == Response.Status.UNFINISHED and not new.history_change_reason:
            continue
        before, after = old.version.definition, new.version.definition
        changes = [
            (
                item_label(item, own_words),
                answer_text(before, old.answers, item.key),
                answer_text(after, new.answers, item.key),
            )
            for item in {item.key: item for item in (*before.items, *after.items)}.values()
            if old.answers.get(item.key) != new.answers.get(item.key)
        ]
        were, are = _circumstances(old), _circumstances(new)
        changes += [(what, were[what], are[what]) for what in are if were[what] != are[what]]
        yield {"row": new, "changes": changes}


def _circumstances(row: Any) -> dict[str, str]:
    return {
        "Status": row.get_status_display(),
        "Why not done": row.get_missed_reason_display() or "None",
        "How it was answered": row.get_mode_display() or "None",
        "Proxy": row.get_proxy_display() or "None",
        "Language": language_name(row.language) if row.language else "None",
    }
