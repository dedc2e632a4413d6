"""The reference cohort, and a study with every scoring method and awkward labels."""

from dataclasses import replace
from functools import cache

import tomli_w

from analysis.files import read_dataset, read_panel, read_raters
from analysis.validation import validate
from instruments.loading import load_study, parse_study
from tests.reference import FAST_KNEE

AWKWARD = "=1+1 \"q\" 'it' \\ $x `y`\n); quit(status = 3) #. 上楼"


def _instrument(key, items, scales, **options):
    items = [{"label": AWKWARD, "options": next(iter(options)), **item} for item in items]
    scales = [{"label": s["key"].title(), "higher_is": "worse", **s} for s in scales]
    head = {"key": key, "version": "1", "title": AWKWARD}
    return tomli_w.dumps(head | {"items": items, "options": options, "scales": scales})


def _keys(prefix, count):
    return [f"{prefix}{n}" for n in range(1, count + 1)]


INSTRUMENTS = {
    "ache.toml": _instrument(
        "ache",
        [
            *({"key": key} for key in _keys("a", 4)),
            {"key": "a5", "reversed": True, "options": "falling"},
            {"key": "with", "recode": [0, 0, 1, 3, 4]},
        ],
        [
            {"key": "total", "method": "sum", "items": [*_keys("a", 5), "with"], "min_answered": 4},
            {"key": "left", "method": "percent", "items": ["a1", "a2"], "min_answered": 1},
            {"key": "right", "method": "mean", "items": ["a3", "a4"]},
            {"key": "both", "method": "average", "scales": ["left", "right"]},
            {
                "key": "table",
                "method": "lookup",
                "items": ["a1", "a5"],
                "table": [n**1.5 for n in range(9)],
            },
        ],
        rising={"range": [0, 4]},
        falling={"values": [4, 3, 2, 1, 0]},
    ),
    "../bank.toml": _instrument(
        "bank",
        [
            *(
                {"key": f"b{n}", "parameters": {"a": 1 + n / 4, "b": [-1, n / 10]}}
                for n in (1, 2, 3)
            ),
            {"key": "b4", "parameters": {"a": 2, "b": [0.5], "categories": [0, 0, 1]}},
        ],
        [
            {
                "key": "t",
                "method": "t_score",
                "items": _keys("b", 4),
                "min_answered": 2,
                "higher_is": "better",
            }
        ],
        three={"range": [1, 3]},
    ),
    "rating.toml": _instrument(
        "rating",
        [{"key": "rating"}],
        [{"key": "total", "method": "mean", "items": ["rating"], "higher_is": "better"}],
        change={"range": [-3, 3]},
    ),
}
ANCHOR = {
    "scale": "rating.total",
    "stable": [-1, 0],
    "narrowly_stable": [0],
    "improved": [1, 2, 3],
    "minimally_improved": [1],
}
VISITS = [
    {"key": "start", "label": AWKWARD, "instruments": ["ache", "bank"]},
    {"key": "end", "label": "End", "instruments": ["ache", "bank", "rating"], "window": [7, 10]},
    {"key": "late", "label": "Late", "instruments": ["ache"]},
]
COMPARATORS = ["bank.t", "ache.left", "ache.both", "ache.table"]


def varied(*, visits=VISITS, invalid=None, **analysis):
    """Higher is worse on the target. An `analysis` key set to None is left out."""
    analysis = {"target": "ache.total", "comparators": COMPARATORS, "anchor": ANCHOR} | analysis
    study = {
        "key": "varied",
        "title": AWKWARD,
        "time_zone": "UTC",
        "instruments": list(INSTRUMENTS),
        "characteristics": [
            {"key": "if", "label": AWKWARD, "options": [AWKWARD, "NA", "None"]},
            {"key": "weight", "label": "Weight"},
        ],
        "visits": visits,
        "invalid": invalid or {},
        "analysis": {key: value for key, value in analysis.items() if value is not None},
    }
    return parse_study({"study.toml": tomli_w.dumps(study), **INSTRUMENTS})


def shuffled(dataset, seed):
    def mixed(table):
        return None if table is None else table.sample(frac=1, random_state=seed)

    return replace(
        dataset,
        participants=mixed(dataset.participants),
        visits={key: mixed(table) for key, table in dataset.visits.items()},
        panel=mixed(dataset.panel),
        raters=mixed(dataset.raters),
    )


@cache
def fast_knee():
    dataset = read_dataset(FAST_KNEE / "data.csv", load_study("fast-knee")).dataset
    panel, raters = read_panel(FAST_KNEE / "panel.csv"), read_raters(FAST_KNEE / "raters.csv")
    return replace(dataset, panel=panel, raters=raters)


@cache
def fast_knee_results():
    return validate(fast_knee())
