"""De-identified codes: making them, checking them, issuing them and voiding them."""

import re
import secrets
import unicodedata

from django.db import transaction
from django.db.models import Max
from simple_history.utils import bulk_create_with_history

from fast_study.accounts.models import User
from fast_study.audit.history import checked_text, save_with_history
from fast_study.participants.models import Code, Participant
from fast_study.studies.access import Right, require
from fast_study.studies.models import Site
from instruments.errors import InputError

# No look-alikes: 0 O Q, 1 I L, 2 Z, 5 S, B (for 8), G (for 6) and U (for V) are left out.
LETTERS = "ACDEFHJKMNPRTVWXY"
# Its length is prime and each place has its own weight, so the check character catches any one
# wrong character and any two that are swapped.
ALPHABET = LETTERS + "346789"
LENGTH = 6
LARGEST_BATCH = 5000


def _weighted_sum(characters: str) -> int:
    return sum(place * ALPHABET.index(c) for place, c in enumerate(reversed(characters), 1))


def new_code(length: int = LENGTH) -> str:
    """Starts with a letter, so that no spreadsheet takes it for a number."""
    body = secrets.choice(LETTERS) + "".join(secrets.choice(ALPHABET) for _ in range(length - 2))
    return body + ALPHABET[-_weighted_sum(body + ALPHABET[0]) % len(ALPHABET)]


def tidy(typed: str) -> str:
    return re.sub(r"[\s-]", "", unicodedata.normalize("NFKC", typed)).upper()


def mistake_in(code: str, length: int = LENGTH) -> str | None:
    """What is wrong with a tidied code, in words for the person who typed it."""
    if len(code) != length:
        return f"A code has {length} characters, and this has {len(code)}."
    if strange := [c for c in code if c not in ALPHABET]:
        return f"Codes never contain “{strange[0]}”. Look at that character again."
    if code[0] not in LETTERS or _weighted_sum(code) % len(ALPHABET):
        return "A character is wrong, or two are swapped. Check it against the label."
    return None


@transaction.atomic
def issue_codes(*, site: Site, count: int, by: User) -> list[Code]:
    require(by, Right.ADMINISTER)
    if not 1 <= count <= LARGEST_BATCH:
        raise InputError(f"Issue from 1 to {LARGEST_BATCH:,} codes at a time.", place="count")
    Site.objects.select_for_update().get(pk=site.pk)
    batch = (site.code_set.aggregate(last=Max("batch"))["last"] or 0) + 1
    values: set[str] = set()
    while len(values) < count:
        fresh = {new_code() for _ in range(min(count - len(values), 500))}
        fresh -= set(Code.objects.filter(value__in=fresh).values_list("value", flat=True))
        # Imported participants keep their own codes, which might look like ours.
        fresh -= set(site.study.participants.filter(code__in=fresh).values_list("code", flat=True))
        values |= fresh
    codes = [Code(site=site, value=value, batch=batch) for value in values]
    return list(bulk_create_with_history(codes, Code, default_user=by))


@transaction.atomic
def void_code(*, code: Code, reason: str, by: User) -> None:
    require(by, Right.ADMINISTER)
    reason = checked_text(reason, "reason", needed="Say why the code is voided.")
    code.refresh_from_db(from_queryset=Code.objects.select_for_update())
    if code.state == Code.State.ASSIGNED:
        raise InputError(f"{code} belongs to a participant, so it cannot be voided.")
    if code.state == Code.State.UNUSED:
        code.state = Code.State.VOID
        save_with_history(code, by=by, reason=reason)


def take_code(site: Site, typed: str, *, by: User) -> Code:
    """Mark the typed code, or else the site's next one, as assigned. Needs a transaction."""
    if value := tidy(typed):
        if mistake := mistake_in(value):
            raise InputError(mistake, place="code")
        code = site.code_set.select_for_update().filter(value=value).first()
        if code is None:
            raise InputError(f"{value} was not issued to {site}.", place="code")
        if code.state != Code.State.UNUSED:
            raise InputError(f"{value} is {code.state}. Take another label.", place="code")
    else:
        unused = site.code_set.filter(state=Code.State.UNUSED).order_by("id")
        code = unused.select_for_update(skip_locked=True).first()
        if code is None:
            raise InputError(f"{site} has no codes left. Ask an admin for more.", place="code")
    if Participant.objects.filter(study=site.study_id, code=code.value).exists():
        raise InputError(f"{code} is already in use. Take another label.", place="code")
    code.state = Code.State.ASSIGNED
    save_with_history(code, by=by)
    return code
