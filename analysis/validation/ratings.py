"""The expert panel and the rater pilot."""

from itertools import combinations, islice
from typing import Any

import numpy as np
import pandas as pd

from analysis.estimates import Estimate, Results
from analysis.statistics import agreement, bands
from analysis.statistics.arrays import Floats, differences, too_few
from analysis.statistics.content_validity import Rating, panel_estimates
from analysis.validation import plots
from analysis.validation.sample import Sample

# Every pair among ten raters.
MOST_RATER_PAIRS = 45


def add_panel(sample: Sample, results: Results) -> None:
    panel, results.extras["panel"] = sample.dataset.panel, None
    if panel is None:
        return
    instrument, _ = sample.study.scales[sample.design.target]
    known = [*(element.key for element in instrument.elements), *instrument.item_keys]
    rated = set(panel["element"])
    elements = [
        key for key in dict.fromkeys([*known, *sorted(rated, key=_natural)]) if key in rated
    ]
    rows = panel[list(Rating._fields)].itertuples(index=False)
    places = {element: place for place, element in enumerate(elements)}
    ratings = sorted((Rating(*row) for row in rows), key=lambda one: places[one.element])
    results.estimates |= panel_estimates(ratings)
    results.extras["panel"] = {"experts": int(panel["expert"].nunique()), "elements": elements}


def add_raters(sample: Sample, results: Results) -> None:
    results.extras["raters"] = None
    if sample.dataset.raters is not None:
        pilot = rater_pilot(sample.dataset.raters)
        results.estimates |= pilot.estimates
        results.extras |= pilot.extras


def rater_pilot(ratings: pd.DataFrame) -> Results:
    """Agreement between and within raters, from a table with `RATER_COLUMNS`."""
    ratings = ratings.dropna(subset=["score"])
    raters = sorted(set(ratings["rater"]), key=_natural)
    occasions = sorted({float(occasion) for occasion in ratings["occasion"]})
    between = _spread(ratings[ratings["occasion"].isin(occasions[:1])], "rater")
    results = Results({"inter_rater": _icc(between, "Fewer than two raters gave a first score.")})
    comparisons: list[dict[str, Any]] = []

    def compare(kind: str, names: list[str], scores: Floats) -> None:
        gaps, suffix = differences(*scores.T), "/".join(names)
        if np.isnan(gaps).all():
            return
        for name, limit in agreement.limits_of_agreement(gaps)._asdict().items():
            results.estimates[f"rater_{name}/{suffix}"] = limit
        drawn = plots.points(scores.mean(axis=1), gaps)
        comparisons.append({"id": suffix, "kind": kind, "raters": names, "points": drawn})

    first_raters = [rater for rater in raters if rater in between.columns]
    for pair in islice(combinations(first_raters, 2), MOST_RATER_PAIRS):
        compare("between", list(pair), between[list(pair)].to_numpy(dtype=np.float64))
    for rater in raters:
        own = _spread(ratings[ratings["rater"] == rater], "occasion")
        results.estimates[f"intra_rater/{rater}"] = _icc(own, "This rater scored only once.")
        if own.shape[1] > 1:
            compare("within", [rater], own.to_numpy(dtype=np.float64)[:, :2])
    results.extras["raters"] = {
        "raters": raters,
        "participants": int(ratings["participant"].nunique()),
        "occasions": occasions,
        "comparisons": comparisons,
    }
    return results


def _spread(ratings: pd.DataFrame, across: str) -> pd.DataFrame:
    table = ratings.pivot(index="participant", columns=across, values="score")
    return table.sort_index().sort_index(axis=1)


def _icc(table: pd.DataFrame, one_column: str) -> Estimate:
    if table.shape[1] < 2:
        return Estimate.missing(one_column, len(table))
    if (n := len(table.dropna())) < agreement.FEWEST:
        return too_few(n, agreement.FEWEST, f"participants have all {table.shape[1]} scores")
    scores = table.to_numpy(dtype=np.float64)
    icc, single = agreement.icc_average(scores), agreement.icc_single(scores).as_json()
    return bands.ICC.judge(bands.detailed(icc, k=table.shape[1], single=single))


def _natural(name: str) -> tuple[str, int, str]:
    """Sorts "item 2" before "item 10"."""
    return name.rstrip("0123456789"), len(name), name
