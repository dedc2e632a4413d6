from django.http import HttpResponse
from django.shortcuts import redirect, render

from fast_study.accounts.models import SignedIn
from fast_study.studies.access import Right, fetch, rights, studies_for
from fast_study.studies.menu import menu
from fast_study.studies.models import Study


def home(request: SignedIn) -> HttpResponse:
    """Straight to the day's job, for someone who has only one study."""
    mine = studies_for(request.user)
    if len(mine) != 1:
        return redirect("clinic:studies")
    return redirect(menu(mine[0], rights(request.user, mine[0]))[0].url)


def studies(request: SignedIn) -> HttpResponse:
    user = request.user
    rows = [(study, menu(study, rights(user, study))[0]) for study in studies_for(user)]
    return render(request, "clinic/studies.html", {"title": "Studies", "rows": rows})


def about(request: SignedIn, key: str) -> HttpResponse:
    study = fetch(request, Study, Right.SEE, key=key)
    definition = study.definition
    visits = [(visit, definition.instruments_at(visit.key)) for visit in definition.visits]
    context = {"title": "About the study", "definition": definition, "visits": visits}
    return render(request, "clinic/study.html", context)
