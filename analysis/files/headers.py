"""Which of a study's fields a header names."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations

from analysis.files.text import fold, joined, words
from analysis.files.visits import VisitNames
from instruments.instrument import Instrument, Scale
from instruments.study import RESERVED_COLUMNS, Characteristic, Prompt, Study

# Best first: where a file has two of these, the earlier one is read.
USUAL_HEADERS = {
    "participant": (
        "participant, participant id, participant code, participant no, participant number, "
        "study id, study code, study no, study number, subject id, subject, subject code, "
        "subject no, subject number, subjid, usubjid, record id, record, patient id, patient code, "
        "patient no, patient number, pt id, pid, respondent id, respondent, case id, id, code, "
        "patient, external reference, external data reference, response id"
    ),
    "site": (
        "site, study site, site name, clinic, clinic name, polyclinic, centre, center, hospital, "
        "site id, site code, redcap data access group, data access group"
    ),
    "visit": (
        "visit, redcap event name, event name, visit name, study visit, visit type, time point, "
        "visit no, visit number, event, occasion, wave"
    ),
    "date": (
        "date, visit date, date of visit, assessment date, date of assessment, date seen, "
        "date completed, completion date, survey date, test date, recorded date, end date, "
        "start date"
    ),
    "language": "language, lang, user language",
}
REPEAT_INSTRUMENT = ("redcap_repeat_instrument", "Repeat Instrument")
REPEAT_INSTANCE = ("redcap_repeat_instance", "Repeat Instance")
_SYNONYMS = ({"gender", "sex"}, {"ethnicity", "race", "ethnicgroup"}, {"maritalstatus", "marital"})
_SYNONYMS_OF = {name: group for group in _SYNONYMS for name in group}
_IDENTIFYING = re.compile(
    r"(^|first|last|full|given|family|middle|patient|participant|subject|contact|kin|pt)names?$|"
    r"surname|initials|nric|passport|^(ic|fin|nhs|hospital)(no|number)|^(ic|fin|ssn|mrn|dob)$|"
    r"nationalid|medicalrecord|dateofbirth|birth(date|day)|phone|mobile(no|number|$)|^(tel|hp)$|"
    r"contact(no|number)|email|address|post(al)?code|zipcode|l(at|ong)itude$|姓名|电话|身份证"
)
_BOOKKEEPING = re.compile(
    r"^redcap_|_complete$|_timestamp$|^complete\?$|^repeat inst", re.IGNORECASE
)
# Ranks: a field's own key, another name of it, a name with words after it, a mere hint.
KEY, NAME, DESCRIBED, HINT = 0, 1, 100, 200
_MANY_HINTS = 5


@dataclass(frozen=True)
class Match:
    """Fields that a header could name (a label can be shared), and the visit that it adds."""

    fields: tuple[str, ...]
    rank: int
    marker: str | None = None


def looks_identifying(header: str) -> bool:
    return bool(_IDENTIFYING.search(fold(header)))


def score_column(instrument: Instrument, scale: Scale) -> str:
    return f"{instrument.key}_{scale.key}_score"


def fields_of(study: Study) -> list[str]:
    return [*RESERVED_COLUMNS, *(one.key for one in personal_fields(study)), *study.items]


def personal_fields(study: Study) -> list[Characteristic | Prompt]:
    return [*study.characteristics, *study.prompts]


class Headers:
    def __init__(self, study: Study) -> None:
        self.visits = VisitNames(study)
        self._keys, self._items = set(fields_of(study)), study.items
        ranked: dict[str, dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
        for name, key, rank in _names(study):
            if fold(name) and key not in ranked[fold(name)][rank]:
                ranked[fold(name)][rank].append(key)
        self._known = {name: Match(tuple(by[min(by)]), min(by)) for name, by in ranked.items()}
        scores = [score_column(*pair) for pair in study.scales.values()]
        self._scores = {fold(name + end) for name in scores for end in ("", "_se")}
        self._matched: dict[str, Match | None] = {}

    def match(self, header: str) -> Match | None:
        if header not in self._matched:
            self._matched[header] = self._match(header)
        return self._matched[header]

    def count_in(self, cells: Iterable[str]) -> int:
        """How many cells are headers. A few like "Kneeling" or "Clinic 2" could be data."""
        found = [match for cell in cells if cell and (match := self.match(cell))]
        hints = sum(
            m.rank >= HINT or bool(m.marker and m.fields[0] in USUAL_HEADERS) for m in found
        )
        return len(found) - (hints if hints < _MANY_HINTS else 0)

    def is_derived(self, header: str) -> bool:
        """Our own score columns and REDCap's bookkeeping are skipped without a word."""
        parts = words(header[:200])
        return bool(_BOOKKEEPING.search(header)) or any(
            joined(parts[:cut]) in self._scores
            and (cut == len(parts) or self.visits.marker_in(parts[cut:]))
            for cut in range(1, len(parts) + 1)
        )

    def _match(self, header: str) -> Match | None:
        if header in self._keys:
            return Match((header,), KEY)
        # REDCap's checkboxes: "gender___1" is a tick, not the gender at visit 1.
        if "___" in header or "(choice=" in header or len(header) > 1000:
            return None
        if found := self._whole(header):
            return found
        if found := self._item_among_words(header):
            return found
        # "Age (years)", "P1. How often…", "Knee questions [P1]"
        pieces = re.split(r"\s*[(\[]|[.:)]\s|\s[-–]\s|\n", header, maxsplit=1)
        if len(pieces) == 2 and (found := self._whole(pieces[0])):
            if found.fields[0] in USUAL_HEADERS and looks_identifying(pieces[1]):
                return None
            last = re.split(r"[(\[:]|\s[-–]\s", header)[-1]
            marker = found.marker or self.visits.marker_in(words(last))
            return Match(found.fields, max(found.rank + DESCRIBED, DESCRIBED), marker)
        # "P1 How often…?"
        asked = re.match(r"((?:\S+ )?\S*\d) \D.*\?", header)
        if asked and (found := self._whole(asked[1])) and found.fields[0] in self._items:
            return replace(found, rank=found.rank + DESCRIBED)
        return None

    def _item_among_words(self, header: str) -> Match | None:
        """An item's name around its visit or a filler: "sai_t1_4", "FAST score, activity 1"."""
        parts = words(header)
        for start, end in combinations(range(1, len(parts) + 1), 2) if len(parts) < 10 else ():
            found, inside = self._known.get(joined(parts[:start] + parts[end:])), parts[start:end]
            if found and found.fields[0] in self._items and found.rank <= NAME:
                if inside in (["score"], ["rating"]) and not self.is_derived(header):
                    return replace(found, rank=found.rank + DESCRIBED)
                if (marker := self.visits.marker_in(inside)) and not marker.isdigit():
                    return replace(found, marker=marker)
        return None

    def _whole(self, header: str) -> Match | None:
        parts = words(header)
        if found := self._known.get(joined(parts)):
            return found
        for cut in range(len(parts) - 1, 0, -1) if len(parts) < 30 else ():
            for name, visit in ((parts[:cut], parts[cut:]), (parts[-cut:], parts[:-cut])):
                found = self._known.get(joined(name))
                if found and (marker := self.visits.marker_in(visit)):
                    # "1. Swelling" is a question's number, not a visit's.
                    numbered = marker.isdigit() and visit == parts[:-cut] and name != parts[:cut]
                    return found if numbered else replace(found, marker=marker)
        return None


def _names(study: Study) -> Iterator[tuple[str, str, int]]:
    for key, names in USUAL_HEADERS.items():
        yield from ((name, key, rank) for rank, name in enumerate(names.split(", "), NAME))
    for one in personal_fields(study):
        yield one.key, one.key, KEY
        yield one.label, one.key, KEY
        yield from ((name, one.key, NAME) for name in _SYNONYMS_OF.get(fold(one.key), ()))
    for one in study.characteristics:
        for ending in (one.unit, f"in {one.unit}", "level"):
            yield f"{one.key} {ending}", one.key, NAME
    for instrument in study.loaded:
        for position, item in enumerate(instrument.items, 1):
            yield item.key, item.key, KEY
            own = item.code or item.key.removeprefix(instrument.key)
            for prefix in (instrument.key, instrument.name):
                for name in (own, item.label, f"{own} {item.label}"):
                    yield f"{prefix} {name}", item.key, NAME
                if fold(own) == str(position):
                    yield from (
                        (f"{prefix} {word} {own}", item.key, NAME) for word in ("item", "q")
                    )
                if len(instrument.items) == 1:
                    yield from (
                        (f"{prefix} {end}", item.key, NAME) for end in ("", "score", "rating")
                    )
            for name in (item.code, item.label, f"{item.code} {item.label}"):
                yield name, item.key, HINT
        if len(instrument.items) == 1:
            yield instrument.title, instrument.item_keys[0], NAME
            yield instrument.question, instrument.item_keys[0], HINT
