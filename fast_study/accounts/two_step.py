"""Two-step sign-in: codes from an authenticator app, and recovery codes for when it is lost."""

import math
import re
import secrets
import unicodedata

from django.db import transaction
from django.utils import timezone
from django_otp.plugins.otp_totp.models import TOTPDevice

from fast_study.accounts.models import Policy, RecoveryCode, User, digest
from fast_study.accounts.people import require_admin
from fast_study.audit.history import checked_text, log, save_with_history
from instruments.errors import InputError

RECOVERY_CODES = 10
_LETTERS = "acdefhjkmnprtvwxy346789"
_WRONG = "That code is not right, or was used already. Type the one that your app shows now."


def _tidy(code: str) -> str:
    return re.sub(r"[\s-]", "", unicodedata.normalize("NFKC", code)).lower()


def _refusal(device: TOTPDevice, code: str) -> str | None:
    """Why the code is not accepted. Each wrong code, of either kind, doubles the wait."""
    allowed, throttle = device.verify_is_allowed()
    if not allowed:
        wait = math.ceil((throttle["locked_until"] - timezone.now()).total_seconds())
        when = f"{wait // 60} minutes" if wait >= 120 else f"{max(wait, 2)} seconds"
        return f"Too many wrong codes. Wait {when}, then try again."
    if RecoveryCode.objects.filter(user=device.user, digest=digest(_tidy(code))).delete()[0]:
        device.throttle_reset()
        log("recovery_code_used", by=device.user)
        return None
    return None if device.verify_token(_tidy(code)) else _WRONG


def check_code(user: User, code: str) -> None:
    # The refusal is raised outside the transaction, which must keep the count of failures.
    with transaction.atomic():
        user.hold()
        device = TOTPDevice.objects.filter(user=user).first()
        cause = _refusal(device, code) if device else _WRONG
    if cause:
        raise InputError(cause, place="code")


@transaction.atomic
def turn_on(*, user: User, key: str, code: str) -> list[str]:
    """Take the app that holds `key`, in place of any earlier one. Returns the recovery codes."""
    user.hold()
    TOTPDevice.objects.filter(user=user).delete()
    device = TOTPDevice(user=user, key=key, name="Authenticator app")
    if not device.verify_token(_tidy(code)):
        cause = "That code is not right. Check the phone's clock, and type the code it shows now."
        raise InputError(cause, place="code")
    user.two_step = True
    user.session_round += 1
    save_with_history(user, by=user, reason="Set up an authenticator app")
    return new_recovery_codes(user=user)


@transaction.atomic
def new_recovery_codes(*, user: User) -> list[str]:
    user.hold()
    codes = [
        "-".join("".join(secrets.choice(_LETTERS) for _ in range(4)) for _ in range(4))
        for _ in range(RECOVERY_CODES)
    ]
    user.recovery_codes.all().delete()
    RecoveryCode.objects.bulk_create(
        RecoveryCode(user=user, digest=digest(_tidy(code))) for code in codes
    )
    log("recovery_codes_made", by=user)
    return codes


@transaction.atomic
def turn_off(*, user: User) -> None:
    user.hold()
    if Policy.current().requires_two_step(user):
        raise InputError("Your admin requires two-step sign-in, so it cannot be turned off.")
    _remove(user, by=user, reason="")


@transaction.atomic
def reset(*, user: User, reason: str, by: User) -> None:
    """For a lost phone. Where two steps are required, the next sign-in sets up a new app."""
    require_admin(by)
    reason = checked_text(reason, "reason", needed="Say why two-step sign-in is reset.")
    user.hold()
    _remove(user, by=by, reason=reason)


def _remove(user: User, *, by: User, reason: str) -> None:
    TOTPDevice.objects.filter(user=user).delete()
    user.recovery_codes.all().delete()
    if user.two_step:
        user.two_step = False
        user.session_round += 1
        save_with_history(user, by=by, reason=reason)
