"""For the views that show a job. They find and authorise it themselves."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django_htmx.http import HttpResponseClientRefresh

from fast_study.jobs.models import Job


def progress_reply(request: HttpRequest, job: Job) -> HttpResponse:
    """Answer a poll from `jobs/_progress.html`. When the job ends, the whole page reloads."""
    if not job.pending:
        return HttpResponseClientRefresh()
    return render(request, "jobs/_bar.html", {"job": job})
