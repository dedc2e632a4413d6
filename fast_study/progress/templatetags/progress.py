from django import template

from fast_study.progress.flags import Entry
from fast_study.progress.tallies import tally_of
from fast_study.responses.models import Response

register = template.Library()
register.simple_tag(tally_of)


@register.filter
def flags(response: Response) -> list[str]:
    if response.status != Response.Status.COMPLETE:
        return []
    visit = response.visit
    entry = Entry(
        response.mode,
        sum(value is not None for value in response.answers.values()),
        visit.date,
        response.entered_at,
        response.started_at,
        response.finished_at,
    )
    return list(entry.flags(visit.study.definition.quality, visit.site.time_zone).values())
