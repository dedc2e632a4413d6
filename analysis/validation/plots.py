"""Data to draw from, of a size that does not grow with the study."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.statistics.arrays import Floats, distinct, paired, tied
from analysis.statistics.descriptive import summary

GRID = 30
MOST_BARS = 25
MOST_BOXES = 31
MOST_ROC_POINTS = 200
# Finer than any figure can show, and far shorter to store.
_DECIMALS = 4


def points(x: Floats, y: Floats) -> dict[str, Any]:
    """Each different point with its count or, where there are too many, a grid cell's mean."""
    x, y = paired(x, y)
    (_, column), (levels, row) = distinct(x), distinct(y)
    place, cells = pd.factorize(column * len(levels) + row)
    if binned := len(cells) > GRID**2:
        place, cells = pd.factorize(_steps(x, GRID) * GRID + _steps(y, GRID))
    # In order of position, so that nothing of the participants' order is left.
    place = cells.argsort().argsort()[place]
    counts = np.bincount(place)
    return {
        "x": _listed(np.bincount(place, x) / counts),
        "y": _listed(np.bincount(place, y) / counts),
        "count": counts.tolist(),
        "binned": binned,
    }


def histograms(visits: Mapping[str, Floats], lowest: float, highest: float) -> dict[str, Any]:
    """The same bars at each visit, over the whole range, spanning equally many usual scores.

    Scores fall on a lattice (thirds of a point, say). Bars that ignored it would hold two
    possible scores and three by turns, and show a comb that is not in the people.
    """
    values, counts = np.unique(np.concatenate(list(visits.values())), return_counts=True)
    span = highest - lowest or 1.0
    steps = _lattice((values - lowest) / span, counts)
    bars = min(MOST_BARS, max(11, math.ceil(math.sqrt(max(map(len, visits.values()))))))
    if steps:
        each = math.ceil((steps + 1) / bars)
        edges = lowest + (np.arange(steps // each + 2) * each - 0.5) * span / steps
        # The last bar may hold fewer scores, and must not reach past the scale's end.
        edges[-1] = lowest + span + 0.5 * span / steps
    else:
        edges = np.linspace(lowest, lowest + span, bars + 1)
    return {
        visit: {
            "edges": _listed(edges),
            "counts": np.histogram(scores.clip(*tied(edges)[[0, -1]]), tied(edges))[0].tolist(),
        }
        for visit, scores in visits.items()
    }


def boxes(groups: Floats, values: Floats) -> list[dict[str, float | None]]:
    """A summary of `values` for each level of an anchor, neighbours pooled if there are many."""
    groups, values = paired(groups, values)
    if len(np.unique(groups)) > MOST_BOXES:
        steps = _steps(groups, MOST_BOXES)
        groups = groups.min() + (steps + 0.5) * np.ptp(groups) / MOST_BOXES
    return [{"anchor": float(one), **summary(values[groups == one])} for one in np.unique(groups)]


def roc(false_positive: Floats, true_positive: Floats) -> dict[str, list[float]]:
    """The curve's corners, thinned evenly along its length."""
    kept = np.arange(len(true_positive))
    if len(kept) > MOST_ROC_POINTS:
        marks = np.linspace(0, 2, MOST_ROC_POINTS)
        kept = np.unique(np.searchsorted(false_positive + true_positive, marks))
    return {
        "false_positive": _listed(false_positive[kept]),
        "true_positive": _listed(true_positive[kept]),
    }


def _lattice(places: Floats, counts: NDArray[np.intp]) -> int:
    """The fewest equal steps from 0 to 1 that most scores stand on, or 0 if there are none."""
    for steps in range(1, 201):
        on_a_step = np.abs(places * steps - np.round(places * steps)) < 1e-6
        if counts[on_a_step].sum() >= 0.7 * counts.sum() and steps >= min(10, len(places) - 1):
            return steps if len(places) > 2 else 0
    return 0


def _steps(values: Floats, count: int) -> NDArray[np.intp]:
    places = (values - values.min()) / (np.ptp(values) or 1.0)
    return np.asarray(np.minimum(places * count, count - 1), dtype=np.intp)


def _listed(values: Floats) -> list[float]:
    return [float(value) for value in values.round(_DECIMALS)]
