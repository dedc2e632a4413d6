"""What is still to be asked at a visit."""

from dataclasses import dataclass

from fast_study.participants.models import Visit
from fast_study.responses.asking import instrument_for, prompts_to_name
from fast_study.responses.models import Response
from instruments.instrument import Instrument
from instruments.study import Prompt


@dataclass(frozen=True)
class Part:
    instrument: Instrument
    response: Response | None = None

    @property
    def answers(self) -> dict[str, int | None]:
        return dict(self.response.answers) if self.response else {}


def open_parts(visit: Visit) -> dict[str, Part]:
    """The questionnaires that are neither finished nor marked as not done, in the visit's order."""
    stored = {one.instrument: one for one in visit.responses.select_related("version")}
    return {
        key: Part(instrument_for(visit, key, stored.get(key)), stored.get(key))
        for key in visit.definition.instruments
        if key not in stored or stored[key].status == Response.Status.UNFINISHED
    }


def open_prompts(visit: Visit, parts: dict[str, Part]) -> list[Prompt]:
    """What the patient may name: never what staff wrote, nor what has been rated for good."""
    participant, prompts = visit.participant, visit.study.definition.prompts
    if not prompts or not parts:
        return []
    own = {key for named in visit.passes.values_list("named", flat=True) for key in named}
    by_staff = set(participant.own_words) - own
    # The first visit also asks for what only a later one rates, such as a goal.
    keys = {prompt.key for prompt in prompts} if visit.is_first else set()
    for instrument in visit.study.definition.instruments_at(visit.key):
        if by_staff & (about := {item.about for item in instrument.items if item.about}):
            keys -= about
    for part in parts.values():
        about = {item.about for item in part.instrument.items if item.about}
        if own & about or prompts_to_name(participant, part.instrument):
            keys |= about
    others = Response.objects.filter(visit__participant=participant).exclude(
        visit=visit, status=Response.Status.UNFINISHED
    )
    rated = {
        item.about
        for response in others.select_related("version")
        for item in response.definition.items
        if response.answers.get(item.key) is not None
    }
    return [prompt for prompt in prompts if prompt.key in keys - by_staff - rated]
