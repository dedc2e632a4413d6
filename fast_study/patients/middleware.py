"""Holding a handed-over browser to the patient's questions until staff sign in."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponseBase, HttpResponseRedirect
from django.shortcuts import redirect
from django.urls import reverse

from fast_study.accounts.models import User
from fast_study.patients.models import Pass
from fast_study.patients.passes import LOCK_COOKIE, PASS_COOKIE, end_pass, pass_of
from fast_study.studies.access import Right, can

_OPEN_TO_THE_PATIENT = ("patients:answer", "patients:save", "patients:worker")


class HandOverLock:
    """Staff are signed out at hand-over, and that is what protects the records.

    This spares the patient every other page, and takes staff back to the visit.
    """

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        reply = self.get_response(request)
        if LOCK_COOKIE not in request.COOKIES:
            return reply
        if isinstance(user := request.user, User):
            return _take_back(request, user, reply)
        return redirect("patients:answer") if reply.status_code == 404 else reply

    def process_view(
        self, request: HttpRequest, view: Callable[..., object], *_: object
    ) -> HttpResponseBase | None:
        match = request.resolver_match
        if LOCK_COOKIE not in request.COOKIES or request.user.is_authenticated or not match:
            return None
        signing_in = match.namespace == "accounts" and not getattr(view, "login_required", True)
        if signing_in or match.view_name in _OPEN_TO_THE_PATIENT:
            return None
        # A 302 in reply to a form would say that it was accepted.
        return HttpResponseRedirect(reverse("patients:answer"), status=303)


def _take_back(request: HttpRequest, user: User, reply: HttpResponseBase) -> HttpResponseBase:
    given = pass_of(request)
    if given and given.kind == Pass.Kind.TABLET:
        end_pass(given, by=user, reason="Staff signed in")
        if reply.status_code == 302 and can(user, Right.READ, given.visit.site):
            reply["Location"] = given.visit.get_absolute_url()
    reply.delete_cookie(LOCK_COOKIE)
    reply.delete_cookie(PASS_COOKIE)
    return reply
