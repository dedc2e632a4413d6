from collections.abc import Callable

from django.http import HttpRequest, HttpResponseBase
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
            # Someone signed out is redirected too, with nothing stored.
            if draft.isalnum() and draft.isascii() and request.user.is_authenticated:
                response.set_cookie("saved_draft", draft[:32], max_age=600, samesite="Strict")
        return response

    return middleware
