import csv
import io
from collections import Counter

from fast_study.oversight.verifying import findings
from fast_study.responses.actions import Administration, record_response
from fast_study.responses.models import Mode

PAPER = Administration(Mode.PAPER)


def from_paper(world, site=None):
    """A new participant's KOOS, with 1 for every answer."""
    visit = world.begin(world.enrol(site))
    answers = dict.fromkeys(world.study.definition.instruments["koos"].item_keys, 1)
    by = world.outsider if site else world.physio
    return record_response(visit=visit, instrument="koos", answers=answers, how=PAPER, by=by)


def correct(world, response, reason="Misread", **answers):
    return record_response(
        visit=response.visit,
        instrument=response.instrument,
        answers=response.answers | answers,
        how=Administration(Mode(response.mode)),
        by=world.physio,
        revision=None,
        reason=reason,
    )


def table(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline="")))


def found():
    return [str(problem) for problem in findings(Counter())]
