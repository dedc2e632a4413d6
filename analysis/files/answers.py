"""What one distinct cell means as an answer or a characteristic."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from analysis.files.text import fold, is_missing, listed, number, plain, quoted
from instruments.identifiers import identifier_in
from instruments.instrument import Instrument
from instruments.study import Characteristic

_NUMBER_FIRST = re.compile(r"([+-]?\d+)(\s*[-=:.,)(]\s*|\s+)(\D.*?)\)?")
_NUMBER_LAST = re.compile(r"(\D.*?)\s*[(\[=]\s*([+-]?\d+)[)\]]?")
_TICKS = re.compile(r"\s*(?:[/,;&|]|(?<=\w) ?[+-](?= ?\w)|\band\b|\bor\b)\s*")
_YEARS = re.compile(r"(y|yr|year)s?\.?( old)?$|y/?o$")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")


@dataclass(frozen=True)
class Meaning:
    """A value (NaN for none), or why the cell is refused. A `remark` becomes a notice."""

    value: float = math.nan
    refusal: str = ""
    remark: str = ""


BLANK = Meaning()
KEPT = "Kept as values, though listed as missing codes"


class MissingCodes:
    def __init__(self, codes: Iterable[str]) -> None:
        self._codes = {self._form(code) for code in codes if code.strip()}

    def __contains__(self, text: str) -> bool:
        return bool(self._codes) and self._form(text) in self._codes

    def blank(self, text: str) -> bool:
        return is_missing(text) or text in self

    @staticmethod
    def _form(text: str) -> str | float:
        value = number(text)
        return plain(text) if value is None else value


def shown(text: str) -> str:
    """A cell for a message, which may be stored and so must not repeat an identifier."""
    # A long fraction is no phone number.
    kind = identifier_in(re.sub(r"\b\d\.\d+", "", text))
    return f"This (it looks like {kind})" if kind else quoted(text)


class Labels:
    """Finds a label as written, or else in any spacing where that leaves no doubt."""

    def __init__(self, values: Mapping[str, float]) -> None:
        self._exact = {plain(label): value for label, value in values.items()}
        loose = [_loose(label) for label in values]
        pairs = zip(loose, values.values(), strict=True)
        self._loose = {name: value for name, value in pairs if name and loose.count(name) == 1}

    def get(self, text: str) -> float | None:
        return self._exact.get(plain(text), self._loose.get(_loose(text)))


def _loose(text: str) -> str:
    # "<65" and ">65" differ in nothing but a sign.
    return fold(text) + "".join(re.findall(r"[<>+]|^-", plain(text)))


def _number_and_words(text: str) -> tuple[float, str, bool] | None:
    """ "3 - Severe" or "Severe (3)", and whether a mark sets the number apart."""
    if found := _NUMBER_FIRST.fullmatch(plain(text)):
        return float(found[1]), found[3], bool(found[2].strip())
    if found := _NUMBER_LAST.fullmatch(plain(text)):
        return float(found[2]), found[1], True
    return None


class ItemReader:
    def __init__(
        self, instrument: Instrument, key: str, missing: MissingCodes, labels: Mapping[str, str]
    ) -> None:
        self._instrument, self._key, self._missing = instrument, key, missing
        self._options = options = instrument.options_of(key)
        self._words = Labels({options.label(v): v for v in options.values if options.label(v)})
        self._labels = labels
        # SPSS labels that put our options at other numbers show that its numbers are not ours.
        self.renumbered = any(
            self._by_label(label) not in (None, number(code)) for code, label in labels.items()
        )

    def __call__(self, text: str) -> Meaning:
        if label := self._labels.get(text):
            if (value := self._by_label(label)) is not None:
                return Meaning(value)
            if is_missing(label):
                return BLANK
            if self.renumbered and text not in self._missing:
                return self._refused(label)
        if (value := self._single(text)) is not None and not (
            self.renumbered and number(text) is not None
        ):
            return Meaning(value, remark=KEPT if text in self._missing else "")
        if self._missing.blank(text):
            return BLANK
        if len(text) > 600 or self.renumbered:
            return self._refused(text)
        return self._numbered(text) or self._double_tick(text) or self._refused(text)

    def _by_label(self, label: str) -> float | None:
        both = _number_and_words(label)
        value = self._words.get(label)
        return self._words.get(both[1]) if value is None and both else value

    def _single(self, text: str) -> float | None:
        if (value := number(text)) is not None:
            return value if value in self._options.values else None
        top = max(self._options.values)
        out_of = re.fullmatch(rf"(\d+) ?(/|out of) ?{top}", plain(text))
        if out_of and not self._options.labels and top >= 10:
            return self._single(out_of[1])
        if top == 100 and (share := re.fullmatch(r"(\d+) ?%", text)):
            return self._single(share[1])
        return self._words.get(text)

    def _numbered(self, text: str) -> Meaning | None:
        if not (both := _number_and_words(text)):
            return None
        value, label, apart = both
        named = self._words.get(label)
        if named is not None and named != value:
            cause = (
                f"{shown(text)} disagrees with itself: in this study {quoted(label)} is {named:g}."
            )
            return Meaning(refusal=cause)
        if named is None and is_missing(label):
            return BLANK
        sure = named is not None or (apart and not re.search(r"\d", label))
        return Meaning(value) if sure and value in self._options.values else None

    def _double_tick(self, text: str) -> Meaning | None:
        text, worse = plain(text), self._instrument.double_tick == "worse"
        # On a number line, 2,5 is half a step and no pair of boxes.
        if number(text) is not None and not worse:
            return None
        parts = _TICKS.split(text)
        ticks = {tick for part in parts if (tick := self._single(part)) is not None}
        if not len(parts) == len(ticks) == 2:
            return None
        if not worse:
            return Meaning(remark="Two boxes ticked, left unanswered")
        points = self._instrument.points(self._key)
        scale = next((s for s in self._instrument.scales if self._key in s.items), None)
        pick = min if scale and scale.higher_is == "better" else max
        value = pick(ticks, key=lambda tick: points[int(tick)])
        return Meaning(value, remark="Two boxes ticked, the worse one counted")

    def _refused(self, text: str) -> Meaning:
        options = self._options
        takes = "{} to {}".format(*options.range) if options.range else listed(options.values)
        if options.labels:
            takes += f" ({listed(options.labels, 7)})"
        return Meaning(
            refusal=f"{shown(text)} is not an answer to {self._key}, which takes {takes}. "
            "Correct it or, if it means no answer, list it as a missing code (--missing)."
        )


class OptionReader:
    """A characteristic with options. The value is the option's position."""

    def __init__(
        self, about: Characteristic, missing: MissingCodes, labels: Mapping[str, str]
    ) -> None:
        self._about, self._missing, self._labels = about, missing, labels
        self._words = Labels({option: i for i, option in enumerate(about.options)})

    def __call__(self, text: str) -> Meaning:
        about, label = self._about, self._labels.get(text, text)
        both = _number_and_words(label)
        for name in (label, both[1]) if both else (label,):
            if (position := self._words.get(name)) is not None:
                return Meaning(position)
        if (code := number(label)) in about.values:
            return Meaning(
                about.values.index(int(code or 0)), remark=KEPT if text in self._missing else ""
            )
        if self._missing.blank(label) or text in self._missing:
            return BLANK
        # F for Female and Others for Other, where only one option fits.
        name = fold(label)
        fitting = [
            i
            for i, option in enumerate(map(fold, about.options))
            if name.isalpha() and name in (option[:1], option + "s")
        ]
        if len(fitting) == 1:
            return Meaning(fitting[0], remark="Read as the option that it stands for")
        return Meaning(
            refusal=f"{shown(label)} is not one of the options of {about.key} "
            f"({listed(about.options)}). Correct it, say what it means in a mapping (--map), or "
            "list it as a missing code (--missing)."
        )


class NumberReader:
    """A number in a range. `texts` are the column's cells, which show its decimal mark."""

    def __init__(
        self,
        about: Characteristic,
        missing: MissingCodes,
        labels: Mapping[str, str],
        texts: Iterable[str],
    ) -> None:
        self._about, self._missing, self._labels = about, missing, labels
        clear = [
            text
            for text in texts
            if not _THOUSANDS.fullmatch(text) and re.search(r"[.,]\d+$", text)
        ]
        self._marks = {"," if re.search(r",\d+$", text) else "." for text in clear}

    def __call__(self, text: str) -> Meaning:
        about = self._about
        if is_missing(self._labels.get(text, text)) or (text in self._missing and not about.range):
            return BLANK
        bare = plain(text).removesuffix(plain(about.unit))
        values = self._readings((_YEARS.sub("", bare) if about.unit == "years" else bare).strip())
        low, high = about.range or (-math.inf, math.inf)
        fitting = [v for v in values if low <= v <= high and (v.is_integer() or not about.whole)]
        if len(fitting) == 1:
            return Meaning(fitting[0], remark=KEPT if text in self._missing else "")
        if text in self._missing:
            return BLANK
        if fitting:
            cause = f"could be {fitting[0]:g} or {fitting[1]:g}. Write it without a thousands mark."
            return Meaning(refusal=f"{shown(text)} {cause}")
        kind = "a whole number" if about.whole else "a number"
        within = f" from {low:g} to {high:g}" if about.range else ""
        return Meaning(
            refusal=f"{shown(text)} is not {kind}{within}. Correct it or, if it means no value, "
            "list it as a missing code (--missing)."
        )

    def _readings(self, text: str) -> list[float]:
        if (
            re.fullmatch(r"\d{1,3}([ ',.])\d{3}(\1\d{3})*(?!\1)([.,]\d+)?", text)
            and number(text) is None
        ):
            text = text.replace(re.findall(r"\D", text)[0], "")
        if (value := number(text)) is None:
            return []
        if not (found := _THOUSANDS.fullmatch(text)) or found[1] in self._marks:
            return [value]
        grouped = float(text.replace(found[1], ""))
        return [grouped] if self._marks else [value] if found[1] == "." else [value, grouped]
