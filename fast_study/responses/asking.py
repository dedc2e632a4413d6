"""Which items a participant is asked, and in what order."""

import hashlib

from fast_study.participants.models import Participant, Visit
from fast_study.responses.models import Response
from instruments.instrument import Instrument, Item
from instruments.study import Prompt


def instrument_for(visit: Visit, key: str, response: Response | None) -> Instrument:
    """A response stays with the version it was begun under; a new one takes today's."""
    if response and response.status != Response.Status.NOT_DONE:
        return response.definition
    return visit.study.definition.instruments[key]


def rated_prompts(participant: Participant) -> set[str]:
    """The activities that have been rated at any visit. Imported ones may have no name."""
    instruments = participant.site.study.definition.loaded
    about = {item.key: item.about for one in instruments for item in one.items if item.about}
    responses = Response.objects.filter(visit__participant=participant)
    return {
        about[key]
        for answers in responses.values_list("answers", flat=True)
        for key in about.keys() & answers.keys()
        if answers[key] is not None
    }


def asked_items(participant: Participant, instrument: Instrument) -> list[Item]:
    """An item about an activity is asked only if the participant has that activity."""
    items = list(instrument.items)
    if unnamed := {item.about for item in items if item.about} - set(participant.own_words):
        unnamed -= rated_prompts(participant)
        items = [item for item in items if item.about not in unnamed]
    if instrument.shuffle_blocks:
        # Drawn from the random code, so a participant meets the same order at every visit.
        seed = f"{participant.code}/{instrument.key}/"
        items.sort(key=lambda i: i.block and hashlib.sha256((seed + i.block).encode()).hexdigest())
    return items


def prompts_to_name(participant: Participant, instrument: Instrument) -> list[Prompt]:
    """The instrument's prompts, if the participant must still name one before it is asked."""
    about = {item.about for item in instrument.items}
    prompts = [p for p in participant.site.study.definition.prompts if p.key in about]
    waiting = {p.key for p in prompts if p.required} - set(participant.own_words)
    return prompts if waiting and waiting - rated_prompts(participant) else []
