from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import resolve_url
from django.utils import timezone

Handler = Callable[[HttpRequest], HttpResponseBase]


def forget_time_zone(get_response: Handler) -> Handler:
    """A page shows times in its site's zone, which must not linger in the thread."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        try:
            return get_response(request)
        finally:
            timezone.deactivate()

    return middleware


def confirm_drafts(get_response: Handler) -> Handler:
    """Tell the browser that a form was accepted, so that it can let go of its own copy."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        if request.method == "POST" and response.status_code in (201, 302):
            draft = request.POST.get("_draft", "")
            to_sign_in = response.get("Location", "").startswith(resolve_url(settings.LOGIN_URL))
            if draft.isalnum() and draft.isascii() and not to_sign_in:
                response.set_cookie("saved_draft", draft[:32], max_age=600, samesite="Strict")
        return response

    return middleware
