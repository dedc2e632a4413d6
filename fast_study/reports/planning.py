"""Changing and locking the analysis plan. Once it is locked, a change needs a reason."""

from collections.abc import Sequence
from dataclasses import replace

from django.db import transaction
from django.utils import timezone

from analysis.document.numbers import number, plain
from analysis.validation.catalogue import testable_estimates
from fast_study.accounts.models import User
from fast_study.audit.history import checked_text
from fast_study.jobs.models import State
from fast_study.reports import plans
from fast_study.reports.models import Report
from fast_study.reports.plans import Plan
from fast_study.studies.access import Right, require
from fast_study.studies.actions import require_unlocked
from fast_study.studies.models import Study
from instruments import study as definitions
from instruments.errors import InputError
from instruments.study import Hypothesis

# Kinds of estimate that are not coefficients, and so may lie beyond −1 to 1.
_UNBOUNDED = ("sem", "mdc95", "effect_size", "srm")


def hold_study(study: Study, by: User) -> None:
    """One change at a time to a study's plan and its list of reports."""
    require(by, Right.INVESTIGATE, study)
    study.refresh_from_db(from_queryset=Study.objects.select_for_update(no_key=True))


def reported_on(study: Study) -> bool:
    """Whether a validation report has been made, or is being made."""
    reports = study.reports.filter(kind=Report.Kind.VALIDATION)
    return reports.exclude(job__state=State.FAILED).exists()


def checked_scales(definition: definitions.Study, scales: Sequence[str]) -> tuple[str, ...]:
    if not scales:
        raise InputError("Choose a scale.", place="target")
    if unknown := [one for one in scales if one not in definition.scales]:
        raise InputError(f"The study has no scale {unknown[0]!r}.")
    return tuple(dict.fromkeys(scales))


@transaction.atomic
def choose_scales(*, study: Study, scales: Sequence[str], by: User, reason: str = "") -> None:
    """`scales` is the target, then its comparators. Another target starts with no hypotheses."""
    plan = _hold_plan(study, by)
    _change(study, plan, plan.with_scales(checked_scales(study.definition, scales)), by, reason)


@transaction.atomic
def state_hypothesis(
    *,
    study: Study,
    estimate: str,
    by: User,
    at_least: float | None = None,
    at_most: float | None = None,
    replacing: str = "",
    reason: str = "",
) -> None:
    """`replacing` is the key of a hypothesis that this one takes the place of."""
    plan = _hold_plan(study, by)
    stated = _worded(plan.applied_to(study.definition), estimate, at_least, at_most)
    keys = [plans.key_of(one) for one in plan.hypotheses]
    for key, one in zip(keys, plan.hypotheses, strict=True):
        said = (one.estimate, one.at_least, one.at_most) == (estimate, at_least, at_most)
        if said and (key == replacing or replacing not in keys):
            return
        if one.estimate == estimate and key != replacing:
            cause = f"The plan already says “{one.label}”. Change that hypothesis instead."
            raise InputError(cause, place="estimate")
    hypotheses = list(plan.hypotheses)
    if replacing in keys:
        hypotheses[keys.index(replacing)] = stated
    else:
        hypotheses.append(stated)
    _change(study, plan, replace(plan, hypotheses=tuple(hypotheses)), by, reason)


@transaction.atomic
def remove_hypothesis(*, study: Study, key: str, by: User, reason: str = "") -> None:
    plan = _hold_plan(study, by)
    kept = tuple(one for one in plan.hypotheses if plans.key_of(one) != key)
    _change(study, plan, replace(plan, hypotheses=kept), by, reason)


@transaction.atomic
def follow_definition(*, study: Study, by: User, reason: str = "") -> None:
    """Take the scales and hypotheses that the study's definition has now."""
    plan = _hold_plan(study, by)
    if not (defined := plans.defined_plan(study.definition)).scales:
        raise InputError("The study’s definition has no analysis plan.")
    _change(study, plan, defined, by, reason)


@transaction.atomic
def lock_plan(*, study: Study, by: User, seen: str = "") -> None:
    """`seen` is the fingerprint of the plan that the investigator read."""
    hold_study(study, by)
    if plans.lock_of(study):
        return
    if not (plan := plans.current_plan(study)).scales:
        raise InputError(plans.NO_TARGET)
    if seen and seen != plan.fingerprint:
        raise InputError("The plan has changed since you opened it. Read it again, then lock it.")
    _add_version(study, plan, by, locked=True)


def _hold_plan(study: Study, by: User) -> Plan:
    hold_study(study, by)
    require_unlocked(study)
    return plans.current_plan(study)


def _change(study: Study, old: Plan, new: Plan, by: User, reason: str) -> None:
    if new != old:
        locked = plans.lock_of(study) is not None
        reason = checked_text(reason, "reason", needed="Say why the plan is amended." * locked)
        lines = plans.changes(study.definition, old, new)
        _add_version(study, new, by, locked=locked, reason=reason, changes=lines)


def _add_version(study: Study, plan: Plan, by: User, **fields: object) -> None:
    study.plan_versions.create(
        number=study.plan_versions.count() + 1,
        before_first_report=not reported_on(study),
        added_by=by,
        added_at=timezone.now(),
        **plan.as_json(),
        **fields,
    )


def _worded(
    definition: definitions.Study, estimate: str, at_least: float | None, at_most: float | None
) -> Hypothesis:
    """The words are made from the bounds, so that the two cannot disagree."""
    if (entry := testable_estimates(definition).get(estimate)) is None:
        raise InputError("Choose an estimate from the list.", place="estimate")
    bounds = {"at_least": at_least, "at_most": at_most}
    given = {place: bound for place, bound in bounds.items() if bound is not None}
    if not given:
        raise InputError("Give a lower bound, an upper bound, or both.", place="at_least")
    if at_least is not None and at_most is not None and at_least > at_most:
        raise InputError("This is below the lower bound.", place="at_most")
    limit = 10**6 if estimate.partition("/")[0] in _UNBOUNDED else 1
    for place, bound in given.items():
        if not -limit <= bound <= limit:
            raise InputError(f"Give a value from −{limit:,} to {limit:,}.", place=place)
    words = [
        number(bound) if round(bound, 2) == bound else plain(bound) for bound in given.values()
    ]
    if len(words) == 2:
        claim = f"is from {words[0]} to {words[1]}"
    else:
        claim = f"is {words[0]} or {'more' if at_most is None else 'less'}"
    return Hypothesis.model_validate(
        {"label": f"{entry.label[:450]} {claim}", "property": entry.property, "estimate": estimate}
        | given
    )
