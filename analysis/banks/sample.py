"""The part of a study's records that a calibration works on."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.banks.answers import MOST_CATEGORIES, Codes
from analysis.banks.publishing import check_parameters
from analysis.dataset import Dataset
from analysis.files import read_parameters
from instruments.errors import InputError
from instruments.graded import Floats
from instruments.instrument import Instrument, Parameters
from instruments.scoring import points, score
from instruments.study import Calibration, Study
from instruments.validity import invalid_reasons

FEWEST_ANSWERS = 30


@dataclass(frozen=True)
class BankItem:
    key: str
    levels: list[int]
    # How many people chose each level
    counts: list[int]
    anchor: Parameters | None

    @property
    def categories(self) -> list[int]:
        """Each level's category. A level that nobody chose joins the one below, or else above."""
        if self.anchor:
            return list(self.anchor.categories or range(len(self.levels)))
        return [max(int(chosen) - 1, 0) for chosen in np.cumsum(np.array(self.counts) > 0)]

    def unusable(self, people: int) -> str:
        """Why no model can take this item, or ""."""
        answered, chosen = sum(self.counts), np.count_nonzero(self.counts)
        if not answered:
            return "Nobody answered it."
        if answered < min(FEWEST_ANSWERS, people / 2):
            return f"Only {answered} of {people:,} people answered it."
        if chosen == 1 and not self.anchor:
            return "Everyone gave the same answer."
        if chosen > MOST_CATEGORIES:
            return f"It has more than {MOST_CATEGORIES} different answers."
        return ""


@dataclass(frozen=True, eq=False)
class Sample:
    """Everyone who answered at least one of the bank's items."""

    dataset: Dataset
    plan: Calibration
    visit: str
    records: pd.DataFrame
    items: Mapping[str, BankItem]
    points: Mapping[str, Floats]
    # Responses that the study's rule made invalid, and so are not here
    invalid: int

    @property
    def n(self) -> int:
        return len(self.records)

    def table(self, keys: list[str]) -> Floats:
        return np.array([self.points[key] for key in keys]).reshape(len(keys), self.n).T

    def codes(self, keys: list[str]) -> Codes:
        # NaN sorts after every level, and so lands on the −1.
        columns = [
            np.array([*item.categories, -1])[np.searchsorted(item.levels, self.points[item.key])]
            for item in map(self.items.__getitem__, keys)
        ]
        return np.array(columns, dtype=np.intp).reshape(len(keys), self.n).T

    def scores(self, scale_id: str) -> Floats | None:
        """Another scale's scores, or None if it is not asked at this visit."""
        study = self.dataset.study
        instrument, scale = study.scales[scale_id]
        if instrument.key not in study.visit(self.visit).instruments:
            return None
        values = score(instrument, scale, self.records).values
        return np.where(_invalid(study, instrument, self.records), np.nan, values)


def plan_of(study: Study) -> Calibration:
    if study.calibration is None:
        cause = "has no [calibration] table naming the scale whose items form the bank"
        raise InputError(cause, place=f"study {study.key}")
    return study.calibration


def draw_sample(dataset: Dataset) -> Sample:
    study, plan = dataset.study, plan_of(dataset.study)
    instrument, scale = study.scales[plan.scale]
    keys = instrument.items_of(scale)
    asked = [visit.key for visit in study.visits if instrument.key in visit.instruments]
    visit = plan.visit or next(iter(asked), "")
    if visit not in asked:
        cause = f"{instrument.key!r} is not asked at {repr(visit) if visit else 'any visit'}"
        raise InputError(cause, place="calibration.visit")
    records = dataset.visits[visit]
    invalid = _invalid(study, instrument, records)
    records = records[~invalid & records[list(keys)].notna().any(axis=1)]
    columns = dict(zip(keys, points(instrument, keys, records).T, strict=True))
    anchors = _anchors(study, plan, instrument, keys)
    items = {}
    for key, column in columns.items():
        levels = instrument.levels(key)
        counts = np.bincount(np.searchsorted(levels, column), minlength=len(levels))
        items[key] = BankItem(key, levels, counts[: len(levels)].tolist(), anchors.get(key))
    return Sample(dataset, plan, visit, records, items, columns, int(invalid.sum()))


def _invalid(study: Study, instrument: Instrument, records: pd.DataFrame) -> np.ndarray:
    return np.asarray(invalid_reasons(study.invalid, instrument, records) != "")


def _anchors(
    study: Study, plan: Calibration, instrument: Instrument, keys: tuple[str, ...]
) -> dict[str, Parameters]:
    """The file may hold a whole published bank, of which the study asks only some."""
    if plan.anchors is None:
        return {}
    listed = read_parameters((plan.anchors, study.files[plan.anchors].encode()))
    return check_parameters(instrument, keys, listed, plan.anchors)
