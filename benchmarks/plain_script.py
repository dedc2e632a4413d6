"""The estimates of `fast-knee` as an analyst would script them, with pandas and pingouin.

    python benchmarks/plain_script.py DATA.csv RESULTS.json

It checks nothing, and has no bootstrap, factor model, missing data table or plot data. SciPy
does the rank tests, since pingouin's Mann-Whitney needs memory for every pair of people.
"""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pingouin as pg
from scipy import stats
from sklearn.metrics import roc_auc_score, roc_curve

# Each scale's column prefix, number of items, and fewest answers.
SCALES = {
    "fast.total": ("fast_", 3, 1),
    "psfs.total": ("psfs_", 3, 1),
    "koos.symptoms": ("koos_s", 7, 4),
    "koos.pain": ("koos_p", 9, 5),
    "koos.adl": ("koos_a", 17, 9),
    "koos.sport": ("koos_sp", 5, 3),
    "koos.qol": ("koos_q", 4, 2),
}
TARGET = "fast.total"


def spearman(x, y):
    both = pd.concat([x, y], axis=1).dropna().round(9)
    return stats.spearmanr(both.iloc[:, 0], both.iloc[:, 1]).statistic


def iccs(pairs):
    long = pairs.reset_index().melt("participant", var_name="visit", value_name="score")
    return pg.intraclass_corr(long, "participant", "visit", "score")["ICC"].iloc[[1, 4]].tolist()


def at_visit(found, table, visit):
    scores = {}
    for scale, (prefix, count, fewest) in SCALES.items():
        items, koos = table[[f"{prefix}{n + 1}" for n in range(count)]], scale.startswith("koos")
        mean = items.mean(axis=1).where(items.count(axis=1) >= fewest)
        scores[scale] = 100 - 25 * mean if koos else mean
        given = scores[scale].dropna()
        q1, median, q3 = np.quantile(given, [0.25, 0.5, 0.75], method="weibull")
        figures = {"mean": given.mean(), "sd": given.std(), "q1": q1, "median": median, "q3": q3}
        figures["floor"] = (given == 0).mean()
        figures["ceiling"] = (given == (100 if koos else 10)).mean()
        figures["alpha"] = pg.cronbach_alpha(items.dropna())[0]
        if scale != TARGET:
            figures["criterion"] = spearman(scores[scale], scores[TARGET])
        found |= {f"{name}/{scale}/{visit}": value for name, value in figures.items()}
    return pd.DataFrame(scores)


def over_time(pairs, anchor, days):
    change = (pairs["second"] - pairs["first"]).round(9)
    stable, found = anchor.abs() <= 3, {}
    found["icc"], found["icc_average"] = iccs(pairs[stable])
    found["icc_narrow"] = iccs(pairs[anchor.abs() <= 2])[0]
    found["icc_in_window"] = iccs(pairs[stable & days.between(14, 21)])[0]
    sem, bias, sd = np.sqrt((change[stable] ** 2).mean() / 2), *change[stable].agg(["mean", "std"])
    found |= {"sem": sem, "mdc90": 1.64 * 2**0.5 * sem, "mdc95": 1.96 * 2**0.5 * sem}
    found |= {"bias": bias, "loa_lower": bias - 1.96 * sd, "loa_upper": bias + 1.96 * sd}
    found["effect_size"] = change.mean() / pairs["first"].std()
    found["srm"] = change.mean() / change.std()
    found["anchor_rho"] = spearman(change, anchor)
    found["mic_mean"] = change[anchor.between(4, 5)].mean()
    gain, improved = change[anchor.notna()], (anchor.dropna() >= 4).astype(int)
    found["auc"] = roc_auc_score(improved, gain)
    false, true, cuts = roc_curve(improved, gain, drop_intermediate=False)
    best = len(cuts) - 1 - (true - false)[::-1].argmax()
    found["mic_roc"] = (cuts[best] + cuts[best + 1]) / 2
    intercept, slope = pg.logistic_regression(gain, improved, coef_only=True, tol=1e-10)
    odds = np.log(improved.mean() / (1 - improved.mean()))
    found["mic_predictive"] = (odds - intercept) / slope
    bend = (0.090 + 0.103 * gain.corr(improved)) * gain.std() * odds
    return found | {"mic_adjusted": found["mic_predictive"] - bend}


def estimates(path):
    data, found = pd.read_csv(path, index_col="participant", parse_dates=["date"]), {}
    before, after = (data[data["visit"] == visit] for visit in ("baseline", "follow_up"))
    first, second = at_visit(found, before, "baseline"), at_visit(found, after, "follow_up")
    days, change = (after["date"] - before["date"]).dt.days, second - first
    found["criterion/groc.total/follow_up"] = spearman(after["groc"], second[TARGET])
    for scale in SCALES:
        pairs = pd.DataFrame({"first": first[scale], "second": second[scale]}).dropna()
        figures = over_time(pairs, after["groc"][pairs.index], days[pairs.index])
        figures["half_sd"] = first[scale].std() / 2
        if scale != TARGET:
            figures["change_rho"] = spearman(change[scale], change[TARGET])
        found |= {f"{name}/{scale}": value for name, value in figures.items()}
    found["groups/age"] = spearman(before["age"], first[TARGET])
    for key in ("gender", "ethnicity", "marital_status", "education"):
        groups = [group for _, group in first[TARGET].dropna().round(9).groupby(before[key])]
        if len(groups) == 2:
            u = stats.mannwhitneyu(*groups, use_continuity=False).statistic
            found[f"groups/{key}"] = min(u, len(groups[0]) * len(groups[1]) - u)
        else:
            found[f"groups/{key}"] = stats.kruskal(*groups).statistic
    return {key: float(value) for key, value in found.items()}


if __name__ == "__main__":
    Path(sys.argv[2]).write_text(json.dumps(estimates(sys.argv[1])))
