"""Three rounds of a made-up expert panel, the last still open, and a made-up rater pilot."""

import random

from fast_study.demo.cast import Demo
from fast_study.demo.clinic import days_ago
from fast_study.panels import pilots, pool, ratings, rounds
from fast_study.panels.kinds import CONTENT
from fast_study.panels.models import Round
from fast_study.wording.texts import wording_for

# For each element: the question that some experts doubt, how many, and what the first one says.
FIRST_DOUBTS = {
    "faces": ("clarity", 2, "The middle faces look much alike."),
    "descriptors": ("clarity", 3, "“Able to perform” is not how my patients speak."),
    "cross": ("relevance", 2, "A red cross may be taken for a wrong answer."),
}
SECOND_DOUBTS = {"cross": ("relevance", 1, "The first face already says this.")}
CHANGES = {
    "faces": "Make the mouths differ more.",
    "descriptors": "Add “like before” to the top step.",
    "cross": "Move it to the foot of the stairs.",
}


def add(demo: Demo) -> None:
    chance, by = random.Random(7), demo.investigator
    with days_ago(329):
        first = _round(demo, chance, FIRST_DOUBTS, answering=7)
        changes = {key: {"choice": "revise", "note": note} for key, note in CHANGES.items()}
        ratings.decide(round=first, changes=changes, by=by)
        rounds.close_round(round=first, by=by)
    with days_ago(324):
        rounds.close_round(round=_round(demo, chance, SECOND_DOUBTS, answering=7), by=by)
    with days_ago(322):
        _pilot(demo, chance)
    with days_ago(3):
        _round(demo, chance, {}, answering=3)


def _round(
    demo: Demo, chance: random.Random, doubts: dict[str, tuple[str, int, str]], answering: int
) -> Round:
    wording = wording_for(demo.study, demo.study.definition.instruments["fast"], "en")
    round = rounds.open_round(
        study=demo.study,
        kind=CONTENT,
        wording=wording,
        elements=pool.parts_of(wording),
        raters=7,
        by=demo.investigator,
    )
    for place, rater in enumerate(round.raters.all()[:answering]):
        changes: dict[str, dict[str, int | str]] = {}
        for element in round.listed:
            given = changes[element.key] = {"essential": 3}
            given |= {aspect: chance.choice((3, 4, 4)) for aspect in ("relevance", "clarity")}
            question, doubters, comment = doubts.get(element.key, ("", 0, ""))
            if place < doubters:
                given |= {question: 2, "essential": 2, "comment": "" if place else comment}
        ratings.rate(rater=rater, changes=changes, by=None)
    return round


def _pilot(demo: Demo, chance: random.Random) -> None:
    by = demo.investigator
    pilot = pilots.open_pilot(
        study=demo.study, instrument="fast", participants=15, raters=3, occasions=2, by=by
    )
    truths = {who: chance.uniform(1.5, 8.5) for who in pilot.participants}
    scores = {
        (who, rater, occasion): min(max(round(chance.gauss(truth, 0.6)), 0), 10)
        for who, truth in truths.items()
        for rater in pilot.raters
        for occasion in pilot.occasions
    }
    pilots.enter_scores(pilot=pilot, changes=scores, by=by)
    pilots.close_pilot(pilot=pilot, by=by)
