"""The pages and downloads that many views have in common."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import content_disposition_header

from fast_study.web.forms import refusals_shown_on

PAGE_SIZE = 50


def form_page(
    request: HttpRequest,
    form: forms.BaseForm,
    act: Callable[..., str],
    *,
    title: str,
    button: str,
    back: str = "",
    template: str = "web/form.html",
    **context: Any,
) -> HttpResponse:
    """Show a form; once it is valid, call `act` with its fields and go where that returns."""
    if form.is_valid():
        with form.saving() if hasattr(form, "saving") else refusals_shown_on(form):
            return redirect(act(**form.cleaned_data))
    context |= {"form": form, "title": title, "button": button, "back": back}
    return render(request, template, context)


class _UncountedPaginator(Paginator):  # type: ignore[type-arg]
    """Looks one row past the page, as counting a large study would cost more than the page."""

    def __init__(self, rows: QuerySet[Any], number: int, size: int) -> None:
        super().__init__(rows, size)
        start = (number - 1) * size
        self.count = start + rows[start : start + size + 1].count()


def page_of(request: HttpRequest, rows: QuerySet[Any], size: int = PAGE_SIZE) -> Any:
    """One page of an ordered query, for `web/_pager.html`."""
    asked = request.GET.get("page", "")
    number = max(int(asked), 1) if asked.isdecimal() and len(asked) < 9 else 1
    return _UncountedPaginator(rows, number, size).get_page(number)


def download(content: bytes | str, name: str, content_type: str) -> HttpResponse:
    name = "".join(c if c.isprintable() and c not in "/\\" else "_" for c in name)
    disposition = content_disposition_header(True, name) or ""
    return HttpResponse(content, content_type, headers={"Content-Disposition": disposition})
