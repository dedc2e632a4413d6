"""Keeping a study's counts fresh without counting in a request."""

import datetime

from django.db import transaction
from django.utils import timezone

from fast_study.accounts.models import User
from fast_study.jobs.actions import enqueue
from fast_study.participants.models import Participant, Screening, Visit
from fast_study.progress.models import Tally
from fast_study.responses.models import Response
from fast_study.studies.models import Site, Study

JOB = "progress.count"
# However busy a large study is, counting takes no more than a tenth of one worker's time.
REST_PER_SECOND_TAKEN = 10
SHORTEST_REST = 5


def fingerprint(study: Study) -> str:
    newest = [
        model.history.order_by("-history_id").values_list("history_id", flat=True).first()
        for model in (Site, Screening, Participant, Visit, Response)
    ]
    # Visits become overdue at a site's midnight, which may fall in any hour.
    return f"{study.digest} {newest} {timezone.now():%Y-%m-%d %H}"


def tally_of(study: Study, by: User) -> Tally:
    """The latest counts. If records have changed since, a job is asked to count again."""
    tallies = Tally.objects.select_related("job")
    tally = tallies.get_or_create(study=study)[0]
    if tally.fingerprint != fingerprint(study) and _rested(tally):
        with transaction.atomic():
            tally = tallies.select_for_update(of=["self"]).get(pk=tally.pk)
            if _rested(tally):
                tally.job = enqueue(JOB, by=by, study=study.pk)
                tally.save(update_fields=["job"])
    return tally


def _rested(tally: Tally) -> bool:
    if tally.job is None:
        return True
    rest = max(SHORTEST_REST, REST_PER_SECOND_TAKEN * tally.seconds_taken)
    ended = tally.job.finished_at
    return ended is not None and timezone.now() - ended > datetime.timedelta(seconds=rest)
