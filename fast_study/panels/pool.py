"""What a round can be about: an instrument's parts, its items, or lines of text."""

from collections.abc import Iterable

from fast_study.panels.models import LONGEST_ELEMENT, Element
from fast_study.wording.lines import tidy
from fast_study.wording.texts import Wording
from instruments.errors import InputError, Problem
from instruments.identifiers import refusal

# So that a whole paper form stays under the 1,000 fields that Django takes in one request.
MOST_ELEMENTS = 200


def parts_of(wording: Wording) -> list[Element]:
    return [Element(one.key, one.label, "part") for one in wording.instrument.elements]


def items_of(wording: Wording) -> list[Element]:
    items = wording.instrument.items
    labels = [tidy(f"{item.code} {item.label}") for item in items]
    return [
        Element(item.key, label if labels.count(label) == 1 else f"{label} ({item.key})", "item")
        for item, label in zip(items, labels, strict=True)
    ]


def named(names: Iterable[str], wording: Wording | None) -> dict[str, Element]:
    """A name that is one of the instrument's parts or items, by key or label, stands for it."""
    own = [*items_of(wording), *parts_of(wording)] if wording else []
    known = {name.casefold(): one for one in own for name in (one.label, one.key)}
    return {name: known.get(name.casefold(), Element(name, name, "text")) for name in names}


def typed(text: str, wording: Wording | None) -> list[Element]:
    """A line for each element."""
    lines = {number: tidy(line) for number, line in enumerate(text.splitlines(), 1) if line.strip()}
    if not lines:
        raise InputError("Give at least one item, each on a line of its own.", place="pool")
    elements, problems = named(lines.values(), wording), []
    first: dict[str, int] = {}
    for number, line in lines.items():
        if (earlier := first.setdefault(elements[line].key.casefold(), number)) != number:
            problems.append(Problem("pool", f"Line {number} repeats line {earlier}."))
        elif cause := fault_in(line):
            problems.append(Problem("pool", f"Line {number}: {cause}"))
    if problems:
        raise InputError(problems)
    return list(elements.values())


def fault_in(name: str) -> str | None:
    if len(name) > LONGEST_ELEMENT:
        return f"This is longer than {LONGEST_ELEMENT} characters."
    return refusal(name)
