"""Designs that the reference studies lack, worked out again with fractions and SciPy."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

from analysis.validation import validate
from benchmarks.cohort import cohort
from tests.validation.studies import ANCHOR, VISITS, varied

ITEMS = ["a1", "a2", "a3", "a4", "a5", "with"]
LATE = [*VISITS[:2], VISITS[2] | {"instruments": ["ache", "rating"]}]
UPSIDE_DOWN = ANCHOR | {"improved": [-3, -2, -1], "minimally_improved": [-1], "stable": [0, 1]}


def exact_score(row, scale):
    """Fractions tie exactly, with no rounding."""
    points = {key: int(row[key]) for key in ITEMS if not np.isnan(row[key])}
    if scale == "left":
        given = [points[key] for key in ("a1", "a2") if key in points]
        return 25 * Fraction(sum(given), len(given)) if given else None
    counted = {"a5": [4, 3, 2, 1, 0], "with": [0, 0, 1, 3, 4]}
    total = sum(counted.get(key, range(5))[value] for key, value in points.items())
    return 6 * Fraction(total, len(points)) if len(points) >= 4 else None


def paired(dataset, scale, visits):
    first, second = (
        dataset.visits[visit][ITEMS].apply(exact_score, axis=1, scale=scale) for visit in visits
    )
    table = pd.DataFrame({"first": first, "second": second}).dropna()
    table["change"] = table["second"] - table["first"]
    return table.join(dataset.visits[visits[1]]["rating"]).astype(float)


def icc(first, second):
    """ICC(A,1) of two occasions, from its variance components."""
    change, n = second - first, len(first)
    error, people = change.var() / 2, first.cov(second)
    return people / (people + error + (change.mean() ** 2 / 2 - error / n))


def expected(table, anchor):
    """Higher is worse on these scales, so the gain is the fall."""
    stable, known = table[table["rating"].isin(anchor["stable"])], table.dropna()
    gain, improved = -known["change"], known["rating"].isin(anchor["improved"])
    levels = np.unique(gain)
    cuts = (levels[1:] + levels[:-1]) / 2
    youden = [round((gain[improved] > c).mean() - (gain[~improved] > c).mean(), 12) for c in cuts]
    design = np.column_stack([np.ones(len(gain)), gain])
    fit = optimize.root(lambda b: design.T @ (improved - special.expit(design @ b)), [0, 0]).x
    odds = special.logit(improved.mean())
    predictive = (odds - fit[0]) / fit[1]
    r = stats.pointbiserialr(improved, gain).statistic
    pairs = improved.sum() * (~improved).sum()
    return {
        "icc": icc(stable["first"], stable["second"]),
        "mdc95": 1.96 * np.sqrt((stable["change"] ** 2).mean()),
        "loa_lower": stable["change"].mean() - 1.96 * stable["change"].std(),
        "effect_size": table["change"].mean() / table["first"].std(),
        "anchor_rho": stats.spearmanr(known["change"], known["rating"]).statistic,
        "auc": stats.mannwhitneyu(gain[improved], gain[~improved]).statistic / pairs,
        "mic_roc": -cuts[np.argmax(youden)],
        "mic_mean": known["change"][known["rating"].isin(anchor["minimally_improved"])].mean(),
        "mic_predictive": -predictive,
        "mic_adjusted": -(predictive - (0.090 + 0.103 * r) * gain.std() * odds),
    }


@pytest.mark.parametrize("visits", [("start", "end"), ("end", "late"), ("start", "late")])
@pytest.mark.parametrize("anchor", [ANCHOR, UPSIDE_DOWN])
def test_a_prorated_sum_and_a_percent_with_an_anchor_of_its_own(visits, anchor):
    anchors = {"total": anchor, "left": anchor | {"stable": [0]}}
    study = varied(visits=LATE, comparators=["ache.left"], anchor=anchor)
    own = {"ache.left": study.analysis.anchor.model_copy(update={"stable": (0,)})}
    plan = study.analysis.model_copy(update={"visits": visits, "anchors": own})
    dataset = cohort(150, study=study.model_copy(update={"analysis": plan}), seed=4)
    random = np.random.default_rng(0)
    for table in dataset.visits.values():
        table[ITEMS] = table[ITEMS].mask(random.random((len(table), len(ITEMS))) < 0.15)
    change = paired(dataset, "total", visits)["change"]
    said = (random.normal(0, 1, len(change)) - change / 3).round().clip(-3, 3)
    dataset.visits[visits[1]]["rating"] = said if anchor is ANCHOR else -said
    estimates = validate(dataset).estimates
    for scale, its_anchor in anchors.items():
        wanted = expected(paired(dataset, scale, visits), its_anchor)
        found = {name: estimates[f"{name}/ache.{scale}"].value for name in wanted}
        assert found == pytest.approx(wanted, abs=1e-6)
    assert estimates["mic_adjusted/ache.total"].details["trustworthy"]
