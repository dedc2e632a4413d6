"""`/healthz`, answered ahead of Django, as a probe knows no host name and speaks no TLS."""

import json
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.db import Error, close_old_connections
from django.db.models import Count, Min
from django.utils import timezone

from fast_study.jobs.models import Job, State


def _health() -> tuple[str, dict[str, object]]:
    """Ready means that data can be entered, which needs neither the broker nor a worker."""
    try:
        close_old_connections()
        queued = Job.objects.filter(state=State.QUEUED)
        found = queued.aggregate(count=Count("id"), since=Min("created_at"))
    except Error:
        return "503 Service Unavailable", {"status": "no database"}
    wait = (timezone.now() - found["since"]).total_seconds() if found["since"] else 0
    return "200 OK", {
        "status": "ok",
        "jobs_waiting": found["count"],
        "longest_wait_seconds": round(wait),
    }


def with_health_check(site: WSGIApplication) -> WSGIApplication:
    def application(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if environ.get("PATH_INFO") not in ("/healthz", "/healthz/"):
            return site(environ, start_response)
        status, facts = _health()
        body = json.dumps(facts).encode()
        headers = {
            "Content-Type": "application/json",
            "Content-Length": str(len(body)),
            "Cache-Control": "no-store",
        }
        start_response(status, list(headers.items()))
        return [] if environ["REQUEST_METHOD"] == "HEAD" else [body]

    return application
