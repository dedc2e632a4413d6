"""Rounds and pilots, made through the product's own actions."""

from django.test import Client
from django.urls import reverse

from fast_study.jobs.running import run_now
from fast_study.panels import kinds, links, pilots, pool, ratings, rounds, uploads
from fast_study.wording.texts import wording_for
from tests.reference import FAST_KNEE


def open_round(world, kind=kinds.CONTENT, raters=None, lines="", instrument="fast"):
    found = world.study.definition.instruments.get(instrument)
    wording = found and wording_for(world.study, found, "en")
    elements = pool.typed(lines, wording) if lines else pool.parts_of(wording)
    return rounds.open_round(
        study=world.study,
        kind=kind,
        wording=wording,
        elements=elements or pool.items_of(wording),
        raters=raters or kind.usual,
        by=world.investigator,
    )


def answer(round, question, *by_rater):
    """Each rater's answers in the order of the elements, with None for a blank."""
    for rater, values in zip(round.raters.all(), by_rater, strict=False):
        changes = {one.key: {question: v} for one, v in zip(round.listed, values, strict=False)}
        ratings.rate(rater=rater, changes=changes, by=None)
    return round


def rated_round(world):
    return answer(open_round(world, raters=2), "relevance", [4, 2], [3, 3])


def close(world, round):
    rounds.close_round(round=round, by=world.investigator)
    return round


def client_of(world, rater):
    [(_, code)] = links.issue_links(round=rater.round, rater=rater, by=world.investigator)
    client = Client()
    client.post(reverse("panels:enter"), {"code": code})
    return client


def open_pilot(world, participants=4, raters=2, occasions=2):
    sizes = {"participants": participants, "raters": raters, "occasions": occasions}
    return pilots.open_pilot(study=world.study, instrument="fast", by=world.investigator, **sizes)


def upload(world, what, content=None, instrument="fast", notices=None):
    return {"panel": uploads.upload_panel, "raters": uploads.upload_raters}[what](
        study=world.study,
        instrument=instrument,
        name=f"{what}.csv",
        content=content or (FAST_KNEE / f"{what}.csv").read_bytes(),
        by=world.investigator,
        notify=([] if notices is None else notices).append,
    )


def worked_out(pilot):
    run_now(pilot.job)
    pilot.refresh_from_db()
    return pilot
