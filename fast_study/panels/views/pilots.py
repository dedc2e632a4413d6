"""The pages of one rater pilot."""

from itertools import product
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_GET, require_POST

from analysis.estimates import Results
from fast_study.accounts.models import SignedIn
from fast_study.jobs import actions as jobs
from fast_study.jobs.pages import progress_reply
from fast_study.panels import pilots, sources
from fast_study.panels.documents import pilot_document
from fast_study.panels.forms import GridForm
from fast_study.panels.grids import ScoresForm
from fast_study.panels.models import Pilot
from fast_study.panels.views.common import as_file, on_page, set_aside_page
from fast_study.studies.access import Right, fetch
from fast_study.web.forms import posted
from fast_study.web.pages import form_page


def _pilot(request: SignedIn, pk: int) -> Pilot:
    rows = Pilot.objects.select_related("study", "version", "job")
    return fetch(request, rows, Right.INVESTIGATE, pk=pk)


def _results(pilot: Pilot) -> Results | None:
    return Results.from_json(pilot.job.result) if pilot.job and pilot.job.done else None


def _columns(pilot: Pilot) -> list[tuple[str, int]]:
    return list(product(pilot.raters, pilot.occasions))


@require_GET
def show(request: SignedIn, pk: int) -> HttpResponse:
    pilot = _pilot(request, pk)
    if pilot.job and "HX-Request" in request.headers:
        return progress_reply(request, pilot.job)
    found, columns, scores = _results(pilot), _columns(pilot), pilots.scores_of(pilot)
    fits = len(columns) * len(pilot.participants) <= pilots.MOST_CELLS
    rows = [
        (who, [scores.get((who, *column)) for column in columns])
        for who in (pilot.participants if fits else ())
    ]
    context = {
        "title": pilot,
        "pilot": pilot,
        "columns": columns,
        "rows": rows,
        "results": on_page(pilot_document(pilot, found)) if found else "",
        "in_reports": sources.in_use([pilot]),
    }
    return render(request, "panels/pilot.html", context)


@require_GET
def results(request: SignedIn, pk: int, ending: str) -> HttpResponse:
    pilot = _pilot(request, pk)
    if (found := _results(pilot)) is None:
        messages.info(request, "There are no results to download yet.")
        return redirect(pilot)
    document = pilot_document(pilot, found, every_rating=ending == "xlsx")
    return as_file(request, pilot, document, ending)


def scores(request: SignedIn, pk: int, column: int = 0) -> HttpResponse:
    """The whole grid, or one column, so that a rater sees neither others' scores nor their own."""
    pilot = _pilot(request, pk)
    if pilot.file_name or (not pilot.is_open and request.method != "POST"):
        return redirect(pilot)
    columns = _columns(pilot)[column - 1 : column] if column else _columns(pilot)
    if not columns:
        raise Http404
    form = ScoresForm(pilot, columns, posted(request))

    def act(reason: str, **_: object) -> str:
        pilots.enter_scores(pilot=pilot, changes=form.changed(), by=request.user, reason=reason)
        messages.success(request, "The scores are saved.")
        return pilot.get_absolute_url()

    return form_page(
        request,
        form,
        act,
        title="Scores of rater {}, occasion {}".format(*columns[0]) if column else "Scores",
        button="Save",
        back=pilot.get_absolute_url(),
        template="panels/scores.html",
        subject=pilot,
        columns=columns,
        limits=pilots.limits(pilot.version.definition),
    )


def resize(request: SignedIn, pk: int) -> HttpResponse:
    pilot = _pilot(request, pk)
    initial = {name: len(getattr(pilot, name)) for name in GridForm.base_fields}

    def act(**sizes: Any) -> str:
        pilots.resize_pilot(pilot=pilot, by=request.user, **sizes)
        return pilot.get_absolute_url()

    form, back = GridForm(posted(request), initial=initial), pilot.get_absolute_url()
    return form_page(
        request, form, act, title="Change the grid", subject=pilot, button="Save", back=back
    )


def close(request: SignedIn, pk: int) -> HttpResponse:
    pilot = _pilot(request, pk)
    if not pilot.is_open:
        return redirect(pilot)

    def act() -> str:
        pilots.close_pilot(pilot=pilot, by=request.user)
        messages.success(request, "The pilot is closed.")
        return pilot.get_absolute_url()

    cells = len(pilot.participants) * len(_columns(pilot))
    return form_page(
        request,
        forms.Form(posted(request)),
        act,
        title="Close the pilot",
        subject=pilot,
        intro=f"{len(pilot.scores)} of {cells} scores are entered. Closing freezes them for good, "
        "and new reports will use them.",
        button="Close the pilot",
        back=pilot.get_absolute_url(),
    )


@require_POST
def retry(request: SignedIn, pk: int) -> HttpResponse:
    pilot = _pilot(request, pk)
    if pilot.job:
        jobs.retry(pilot.job)
    return redirect(pilot)


def set_aside(request: SignedIn, pk: int) -> HttpResponse:
    return set_aside_page(request, _pilot(request, pk))
