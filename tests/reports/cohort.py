"""A data file in the plain layout, put straight into the database."""

import csv

from django.utils import timezone

from analysis.dataset import PANEL_COLUMNS
from fast_study.panels.kinds import CONTENT
from fast_study.participants.models import Participant, Visit
from fast_study.responses.models import Mode, Response
from fast_study.studies.models import Site


def load(study, path, without=()):
    """`without` names columns to leave out, as in a file that lacks them."""
    with path.open(encoding="utf-8", newline="") as file:
        rows = [
            {key: value for key, value in row.items() if value and key not in without}
            for row in csv.DictReader(file)
        ]
    store(study, rows)


def load_ratings(study, folder, instrument, by):
    """The folder's panel.csv and raters.csv, as a closed round and a closed pilot."""
    panel, pilot = (
        list(csv.reader((folder / name).read_text(encoding="utf-8").splitlines()))[1:]
        for name in ("panel.csv", "raters.csv")
    )
    closed = {
        "number": 1,
        "instrument": instrument,
        "version": study.instrument_version(instrument),
        "opened_by": by,
        "closed_by": by,
        "closed_at": timezone.now(),
    }
    study.pilots.create(participants=[], raters=[], occasions=[], scores=pilot, **closed)
    rated = study.rounds.create(kind=CONTENT.key, elements=[], **closed)
    for expert, element, *given in panel:
        answers = dict(zip(PANEL_COLUMNS[2:], map(int, given), strict=True))
        rated.raters.get_or_create(label=expert)[0].ratings.create(element=element, answers=answers)


def store(study, rows):
    definition, people, visits, responses = study.definition, {}, {}, []
    sites = {site.name: site for site in study.sites.all()}
    versions = {key: study.instrument_version(key) for key in definition.instruments}
    for row in rows:
        code, name = row["participant"], row.get("site", "East")
        if name not in sites:
            sites[name] = Site.objects.create(study=study, name=name, time_zone=study.time_zone)
        if code not in people:
            people[code] = Participant(
                study=study, site=sites[name], code=code, consent_outside=True
            )
            for one in definition.visits:
                visits[code, one.key] = Visit(
                    participant=people[code], site=sites[name], key=one.key
                )
        people[code].own_words |= {p.key: row[p.key] for p in definition.prompts if p.key in row}
        people[code].characteristics |= {
            c.key: row[c.key] if c.options else float(row[c.key])
            for c in definition.characteristics
            if c.key in row
        }
        visit = visits[code, row.get("visit", definition.visits[0].key)]
        visit.status, visit.date = Visit.Status.COMPLETE, row.get("date")
        responses += [
            Response(
                visit=visit,
                instrument=one.key,
                version=versions[one.key],
                status=Response.Status.COMPLETE,
                answers=answers,
                mode=Mode.IMPORT,
                language=row.get("language", "en"),
            )
            for one in definition.instruments_at(visit.key)
            if (answers := {key: int(row[key]) for key in one.item_keys if key in row})
        ]
    Participant.objects.bulk_create(people.values())
    Visit.objects.bulk_create(visits.values())
    Response.objects.bulk_create(responses)
