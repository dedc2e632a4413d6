from itertools import combinations

import pytest
from django.core.exceptions import PermissionDenied

from fast_study.participants.codes import ALPHABET, issue_codes, mistake_in, new_code, void_code
from fast_study.participants.enrolment import enrol
from instruments.errors import InputError


def test_codes_start_with_a_letter_and_have_no_look_alikes():
    assert not set(ALPHABET) & set("0OQ1IL2Z5SBGU")
    assert all(new_code()[0].isalpha() for _ in range(200))


def test_every_wrong_character_and_every_swap_is_caught():
    for code in (new_code() for _ in range(40)):
        assert mistake_in(code) is None
        wrong = {code[:n] + c + code[n + 1 :] for n in range(len(code)) for c in ALPHABET}
        for a, b in combinations(range(len(code)), 2):
            swapped = list(code)
            swapped[a], swapped[b] = code[b], code[a]
            wrong.add("".join(swapped))
        assert all(mistake_in(one) for one in wrong - {code})


def consent(world, code=""):
    return enrol(
        screening=world.refer(), consented_on=world.site.today(), by=world.physio, code=code
    )


def test_only_an_admin_issues_codes_and_batches_are_numbered(world):
    with pytest.raises(PermissionDenied):
        issue_codes(site=world.site, count=1, by=world.investigator)
    batches = [issue_codes(site=world.site, count=3, by=world.admin) for _ in range(2)]
    assert [{code.batch for code in batch} for batch in batches] == [{1}, {2}]
    assert batches[0][0].history.get().history_user == world.admin


def test_a_code_is_never_used_again(world):
    used, void = issue_codes(site=world.site, count=2, by=world.admin)
    assert consent(world, f" {used.value[:3].lower()}-{used.value[3:]} ").code == used.value
    void_code(code=void, reason="Label torn", by=world.admin)
    for typed, why in [(used.value, "is assigned"), (void.value, "is void"), ("", "no codes left")]:
        with pytest.raises(InputError, match=why):
            consent(world, typed)
    with pytest.raises(InputError, match="belongs to a participant"):
        void_code(code=used, reason="Mistake", by=world.admin)


def test_another_sites_code_is_refused(world):
    (theirs,) = issue_codes(site=world.other_site, count=1, by=world.admin)
    with pytest.raises(InputError, match="was not issued to East"):
        consent(world, theirs.value)
