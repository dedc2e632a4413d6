"""What a file says about each participant, in the form in which it would be stored."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.files import Reading
from instruments.instrument import Instrument
from instruments.study import Visit


@dataclass(slots=True)
class GivenVisit:
    date: datetime.date | None
    language: str | None
    # JSON by instrument, for those with an answer.
    answers: dict[str, str]


@dataclass(slots=True)
class Given:
    code: str
    site: str | None
    # None is a blank cell. A field that has no column has no key.
    characteristics: dict[str, Any]
    own_words: dict[str, Any]
    visits: dict[str, GivenVisit] = field(default_factory=dict)


class Incoming:
    def __init__(self, reading: Reading) -> None:
        self._reading, self._study = reading, reading.dataset.study
        self._people, self._visits = reading.dataset.participants, reading.dataset.visits
        self._rows = {k: t.index.get_indexer(self._people.index) for k, t in self._visits.items()}
        self._named = {prompt.key: self._has(prompt.key) for prompt in self._study.prompts}

    def _has(self, prompt: str) -> NDArray[np.bool_]:
        """Who names the activity, or rates it at any visit. Only they were asked about it."""
        found = self._people[prompt].notna()
        for visit, table in self._visits.items():
            given = self._study.instruments_at(visit)
            about = [item.key for one in given for item in one.items if item.about == prompt]
            found |= table[about].notna().any(axis=1).reindex(found.index, fill_value=False)
        return np.asarray(found, dtype=np.bool_)

    def between(self, start: int, stop: int) -> list[Given]:
        part, study = self._people.iloc[start:stop], self._study
        facts = {
            one.key: [int(v) if v is not None and v % 1 == 0 else v for v in _cells(part[one.key])]
            if not one.options
            else _cells(part[one.key])
            for one in study.characteristics
            if self._reading.has(one.key)
        }
        words = {
            one.key: [text and " ".join(text.split()) for text in _cells(part[one.key])]
            for one in study.prompts
            if self._reading.has(one.key)
        }
        people = [
            Given(code, site, _row(facts, row), _row(words, row))
            for row, (code, site) in enumerate(zip(part.index, _cells(part["site"]), strict=True))
        ]
        for visit in study.visits:
            present = np.flatnonzero(self._rows[visit.key][start:stop] >= 0)
            for row, given in zip(present.tolist(), self._at(visit, present + start), strict=True):
                people[row].visits[visit.key] = given
        return people

    def _at(self, visit: Visit, people: NDArray[np.intp]) -> list[GivenVisit]:
        table = self._visits[visit.key].iloc[self._rows[visit.key][people]]
        dates = table["date"].to_numpy("datetime64[D]").tolist()
        given = [GivenVisit(*one, {}) for one in zip(dates, _cells(table["language"]), strict=True)]
        for instrument in self._study.instruments_at(visit.key):
            items = [key for key in instrument.item_keys if self._reading.has(key, visit.key)]
            answers = table[items].to_numpy(np.float64)
            if len(answered := np.flatnonzero(~np.isnan(answers).all(axis=1))):
                texts = self._as_json(instrument, items, answers[answered], people[answered])
                for row, text in zip(answered.tolist(), texts, strict=True):
                    given[row].answers[instrument.key] = text
        return given

    def _as_json(
        self,
        instrument: Instrument,
        items: Sequence[str],
        answers: NDArray[np.float64],
        people: NDArray[np.intp],
    ) -> list[str]:
        """Joined from ready-made pieces, which is many times as fast as a dict for each."""
        columns = []
        for key, column in zip(items, answers.T, strict=True):
            values = sorted(instrument.options_of(key).values)
            # A blank sorts after every value. It is null if it was asked, and else has no key.
            pieces = [*(f'"{key}": {value}' for value in values), f'"{key}": null', ""]
            places = np.searchsorted(values, column)
            if instrument.adaptive:
                places += np.isnan(column)
            elif about := instrument.item(key).about:
                places += ~self._named[about][people]
            columns.append(np.array(pieces, dtype=object)[places].tolist())
        return [f"{{{', '.join(filter(None, row))}}}" for row in zip(*columns, strict=True)]


def _cells(column: "pd.Series[Any]") -> list[Any]:
    cells: list[Any] = column.to_numpy(object, na_value=None).tolist()
    return cells


def _row(columns: Mapping[str, list[Any]], row: int) -> dict[str, Any]:
    return {key: cells[row] for key, cells in columns.items()}
