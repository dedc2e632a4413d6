"""The analysis plan's pages."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from analysis.validation.catalogue import testable_estimates
from analysis.validation.design import Design
from fast_study.accounts.models import SignedIn
from fast_study.reports import planning, plans
from fast_study.reports.forms import PROPERTIES, HypothesisForm, ScalesForm
from fast_study.studies.access import Right, fetch
from fast_study.studies.models import Study
from fast_study.web.forms import ReasonField, posted
from fast_study.web.pages import form_page
from instruments.errors import InputError


def _fetch(request: SignedIn, key: str) -> tuple[Study, plans.Plan]:
    study = fetch(request, Study, Right.INVESTIGATE, key=key)
    return study, plans.current_plan(study)


@require_safe
def plan(request: SignedIn, key: str) -> HttpResponse:
    study, plan = _fetch(request, key)
    definition, lock = study.definition, plans.lock_of(study)
    defined = plans.defined_plan(definition)
    applied = plan.applied_to(definition) if plan.scales else None
    testable = testable_estimates(applied) if applied else {}
    outside = definition.scales.keys() - (Design(applied).scales_and_anchors() if applied else ())
    groups = {
        label: [
            (one, plans.key_of(one), one.estimate in testable, outside & {*one.estimate.split("/")})
            for one in plan.hypotheses
            if one.property == name
        ]
        for name, label in PROPERTIES.items()
    }
    context = {
        "title": "Analysis plan",
        "plan": plan,
        "scales": [definition.scales[one][1].label for one in plan.scales],
        "groups": {label: rows for label, rows in groups.items() if rows},
        "lock": lock,
        "amendments": plans.amendments(study, lock) if lock else [],
        "departs": defined.scales and defined != plan,
    }
    return render(request, "reports/plan.html", context)


def _change_page(
    request: SignedIn, study: Study, form: forms.Form, change: Callable[..., None], **context: Any
) -> HttpResponse:
    """A form that changes the plan. After the lock it asks for a reason too."""
    back = reverse("reports:plan", args=[study.key])
    if locked := plans.lock_of(study):
        help_text = "The plan is locked. Every later report lists this change, dated, with why."
        form.fields["reason"] = ReasonField("Reason for the amendment", help_text=help_text)
        context["button"] = "Amend the plan"

    def act(**fields: Any) -> str:
        change(study=study, by=request.user, **fields)
        messages.success(request, "The plan is amended." if locked else "The plan is saved.")
        return back

    context = {"subject": "Analysis plan", "template": "reports/change.html"} | context
    return form_page(request, form, act, back=back, **context)


def scales(request: SignedIn, key: str) -> HttpResponse:
    study, plan = _fetch(request, key)
    form = ScalesForm(posted(request), study.definition, plan.scales)

    def change(*, target: str, criterion: str, comparators: list[str], **more: Any) -> None:
        planning.choose_scales(scales=form.scales, **more)

    intro = "Choosing another scale to validate removes the hypotheses, which are about this one."
    return _change_page(
        request,
        study,
        form,
        change,
        title="Choose the scales",
        button="Save",
        intro=intro * bool(plan.hypotheses),
    )


def hypothesis(request: SignedIn, key: str, which: str = "") -> HttpResponse:
    study, plan = _fetch(request, key)
    old = next((one for one in plan.hypotheses if plans.key_of(one) == which), None)
    if not plan.scales or (which and not old and request.method != "POST"):
        return redirect("reports:plan", key)
    taken = {one.estimate for one in plan.hypotheses if one is not old}
    form = HypothesisForm(posted(request), plan.applied_to(study.definition), old, taken)
    return _change_page(
        request,
        study,
        form,
        partial(planning.state_hypothesis, replacing=which),
        title="Change a hypothesis" if which else "Add a hypothesis",
        button="Save",
        intro=old.label if old else "Say what you expect before you see the results.",
    )


def remove(request: SignedIn, key: str, which: str) -> HttpResponse:
    study, plan = _fetch(request, key)
    old = next((one for one in plan.hypotheses if plans.key_of(one) == which), None)
    if old is None:
        return redirect("reports:plan", key)
    return _change_page(
        request,
        study,
        forms.Form(posted(request)),
        partial(planning.remove_hypothesis, key=which),
        title="Remove this hypothesis?",
        button="Remove it",
        intro=old.label,
    )


def reset(request: SignedIn, key: str) -> HttpResponse:
    study, plan = _fetch(request, key)
    defined = plans.defined_plan(study.definition)
    if not defined.scales or defined == plan:
        return redirect("reports:plan", key)
    return _change_page(
        request,
        study,
        forms.Form(posted(request)),
        planning.follow_definition,
        title="Use the plan in the study’s definition?",
        button="Use it",
        changes=plans.changes(study.definition, plan, defined),
    )


def lock(request: SignedIn, key: str) -> HttpResponse:
    study, plan = _fetch(request, key)
    if request.method == "POST":
        try:
            planning.lock_plan(study=study, by=request.user, seen=request.POST.get("seen", ""))
        except InputError as error:
            messages.error(request, str(error))
        else:
            messages.success(request, "The plan is locked.")
    elif plan.scales and not plans.lock_of(study):
        context = {
            "title": "Lock the analysis plan?",
            "plan": plan,
            "subject": plans.subject(study.definition, plan.scales),
            "reported": planning.reported_on(study),
        }
        return render(request, "reports/lock.html", context)
    return redirect("reports:plan", key)
