from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from fast_study.accounts.models import SignedIn
from fast_study.reports.sizing import METHODS, SizeForm
from fast_study.studies.access import Right, fetch
from fast_study.studies.models import Study
from fast_study.web.forms import refusals_shown_on


@require_safe
def planner(request: SignedIn, key: str) -> HttpResponse:
    fetch(request, Study, Right.INVESTIGATE, key=key)
    asked = request.GET.get("method", "")
    chosen = asked if asked in METHODS else next(iter(METHODS))
    form, size = SizeForm(METHODS[chosen], request.GET), None
    if form.is_valid():
        with refusals_shown_on(form):
            size = form.size()
    context = {"title": "Sample size", "methods": METHODS, "chosen": chosen}
    return render(request, "reports/planner.html", context | {"form": form, "size": size})
