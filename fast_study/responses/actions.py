"""The one way in for answers: staff forms, the patient's screens and the API all end here."""

import datetime
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from django.db import transaction
from django.utils import timezone

from fast_study.accounts.models import User
from fast_study.audit.history import Conflict, checked_text, save_with_history
from fast_study.participants.models import MissedReason, Visit
from fast_study.participants.writing import Actor, Patient, hold_visit, save_revised, staff
from fast_study.responses.asking import asked_items, instrument_for
from fast_study.responses.models import Alert, Mode, Proxy, Response
from fast_study.studies.access import Right, require
from instruments import study as definitions
from instruments.errors import InputError, Problem
from instruments.instrument import Instrument

Answers = Mapping[str, int | None]
LANGUAGE_TAG = re.compile(r"[a-z]{2,3}(-[A-Za-z0-9]{2,8})?")


@dataclass(frozen=True)
class Administration:
    """How a questionnaire was given. With no language, it is the instrument's own."""

    mode: Mode
    language: str = ""
    wording_version: int | None = None
    proxy: str = ""
    started_at: datetime.datetime | None = None
    finished_at: datetime.datetime | None = None


@transaction.atomic
def record_response(
    *,
    visit: Visit,
    instrument: str,
    answers: Answers,
    how: Administration,
    by: Actor,
    revision: int | None = 0,
    reason: str = "",
    complete: bool = True,
    order: Sequence[str] = (),
) -> Response:
    """Store all the answers so far. Sending the same again changes nothing.

    `revision` is that of the response the user saw: 0 for none, None to skip the check. A
    response that is not `complete` has no score and can change freely; after that, any change
    is a correction and needs a `reason`. `order` is for adaptive tests.
    """
    response, statuses = _hold_response(visit, instrument, by)
    definition = instrument_for(visit, instrument, response if response.pk else None)
    asked = [item.key for item in asked_items(visit.participant, definition)]
    _check(definition, answers, asked, how, order)
    if definition.shuffle_blocks and not order:
        order = response.order or asked
    if complete and not definition.adaptive:
        answers = dict.fromkeys(asked) | dict(answers)
    if complete and isinstance(by, User) and all(value is None for value in answers.values()):
        raise InputError("Nothing is answered. If it was not given, mark it as not done.")
    wanted = {
        "status": Response.Status.COMPLETE if complete else Response.Status.UNFINISHED,
        "answers": dict(answers),
        "order": list(order) or response.order,
        "mode": how.mode,
        "proxy": how.proxy if how.mode == Mode.PROXY else "",
        "language": how.language or definition.language,
        "wording_version": how.wording_version,
        "missed_reason": "",
    }
    if all(getattr(response, field) == value for field, value in wanted.items()):
        return response
    reason = _allow_change(response, by, revision, reason)
    if response.status in ("", Response.Status.NOT_DONE):
        response.version = visit.study.instrument_version(instrument)
        response.entered_at, response.entered_by = timezone.now(), staff(by)
        response.started_at = how.started_at or (None if complete else timezone.now())
    if complete and not response.finished_at:
        response.finished_at = how.finished_at or timezone.now()
    vars(response).update(wanted, definition=definition)
    _save(response, statuses, by, reason)
    _raise_alerts(response, by)
    return response


@transaction.atomic
def mark_not_done(
    *,
    visit: Visit,
    instrument: str,
    missed_reason: str,
    by: User,
    revision: int | None = 0,
    reason: str = "",
) -> Response:
    """Record that a questionnaire was not given. Any answers it had stay in the history."""
    response, statuses = _hold_response(visit, instrument, by)
    if missed_reason not in MissedReason.values:
        raise InputError("Choose a reason.", place="missed_reason")
    if response.missed_reason == missed_reason:
        return response
    reason = _allow_change(response, by, revision, reason)
    if response.answers:
        reason = checked_text(reason, "reason", needed="Say why its answers are set aside.")
    if not response.pk:
        response.version, response.entered_by = visit.study.instrument_version(instrument), by
    response.status, response.missed_reason = Response.Status.NOT_DONE, missed_reason
    response.answers, response.order, response.finished_at = {}, [], None
    _save(response, statuses, by, reason)
    return response


@transaction.atomic
def acknowledge(*, alert: Alert, by: User, note: str = "") -> None:
    require(by, Right.RECORD, alert.site)
    alert.refresh_from_db(from_queryset=Alert.objects.select_for_update())
    if not alert.acknowledged_at:
        alert.acknowledged_at, alert.acknowledged_by = timezone.now(), by
        save_with_history(alert, by=by, reason=checked_text(note, "note"))


def visit_status(planned: definitions.Visit, statuses: Mapping[str, str]) -> Visit.Status:
    """Whether an attended visit is finished, given its responses' statuses by instrument."""
    owed = set(planned.instruments) - set(planned.optional) - set(statuses)
    unfinished = Response.Status.UNFINISHED in statuses.values()
    return Visit.Status.BEGUN if owed or unfinished else Visit.Status.COMPLETE


def _hold_response(visit: Visit, instrument: str, by: Actor) -> tuple[Response, dict[str, str]]:
    """The response, stored or new, and the status of each of the visit's by instrument."""
    hold_visit(visit, by)
    if not visit.attended:
        raise InputError(f"Give the date of {visit.definition.label} before its answers.")
    # Unlike all(), filter() reads afresh even if the caller had prefetched them.
    responses = {one.instrument: one for one in visit.responses.filter()}
    stored = responses.get(instrument)
    if not stored and instrument not in visit.definition.instruments:
        raise InputError(f"{instrument!r} is not given at {visit.definition.label}.")
    statuses = {key: one.status for key, one in responses.items()}
    return stored or Response(visit=visit, instrument=instrument), statuses


def _check(
    definition: Instrument,
    answers: Answers,
    asked: Collection[str],
    how: Administration,
    order: Sequence[str],
) -> None:
    problems = [Problem(key, "is not an item") for key in order if key not in asked]
    for key, value in answers.items():
        if key not in definition.item_keys:
            problems.append(Problem(key, f"is not an item of {definition.name}"))
        elif key not in asked:
            problems.append(Problem(key, f"is about {definition.item(key).about}, not yet named"))
        elif value is not None:
            values = definition.options_of(key).values
            if type(value) is not int or value not in values:
                problems.append(Problem(key, f"Choose from {min(values)} to {max(values)}."))
    if how.mode not in Mode.values:
        problems.append(Problem("mode", f"Choose one of: {', '.join(Mode.values)}."))
    if how.mode == Mode.PROXY and how.proxy not in Proxy.values:
        problems.append(Problem("proxy", "Say who answered for the participant."))
    if not LANGUAGE_TAG.fullmatch(how.language or definition.language):
        problems.append(Problem("language", "Give a language tag, such as en or zh-hans."))
    if problems:
        raise InputError(problems)


def _allow_change(response: Response, by: Actor, revision: int | None, reason: str) -> str:
    if revision not in (None, response.revision):
        if not response.pk:
            raise InputError("There is no such response to correct.", place="revision")
        raise Conflict(response)
    if response.status in ("", Response.Status.UNFINISHED):
        return reason
    if isinstance(by, Patient):
        raise InputError("This questionnaire is finished.")
    return checked_text(reason, "reason", needed="A correction needs a reason.")


def _save(response: Response, statuses: dict[str, str], by: Actor, reason: str) -> None:
    response.revision += 1
    save_with_history(response, by=staff(by), reason=reason)
    visit = response.visit
    statuses[response.instrument] = response.status
    status = visit_status(visit.definition, statuses)
    # A correction must not reopen a visit for an instrument that an amendment added since.
    settled = (
        visit.status == Visit.Status.COMPLETE and response.status != Response.Status.UNFINISHED
    )
    if status != visit.status and not settled:
        visit.status = status
        save_revised(visit, by=by)


def alerts_due(response: Response) -> list[definitions.Alert]:
    """The study's alerts whose bounds this response's scores meet."""
    ours = f"{response.instrument}."
    rules = [r for r in response.visit.study.definition.alerts if r.scale.startswith(ours)]
    scores = {ours + one.scale.key: one.value for one in response.scores} if rules else {}
    return [r for r in rules if (value := scores.get(r.scale)) is not None and r.holds(value)]


def _raise_alerts(response: Response, by: Actor) -> None:
    for rule in alerts_due(response):
        if not response.alerts.filter(key=rule.key).exists():
            alert = Alert(response=response, key=rule.key, label=rule.label)
            alert.site, alert.raised_at = response.visit.site, timezone.now()
            save_with_history(alert, by=staff(by))
