"""Seeded synthetic answers to an item bank whose true parameters are known.

    python -m benchmarks.simulated_bank PEOPLE ITEMS FOLDER

writes study.toml, bank.toml and data.csv for `fast-study calibrate`.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
import tomli_w

from instruments.graded import Floats, at_or_above
from instruments.instrument import Parameters

GROUPS = {"gender": ["Female", "Male"], "education": ["School", "College"]}


def true_items(random: np.random.Generator, sizes: list[int]) -> list[Parameters]:
    """An item for each of `sizes`, with that many options and a slope as in PROMIS banks."""
    return [
        Parameters(
            a=random.uniform(1.8, 3.2),
            b=tuple(random.uniform(-0.3, 0.7) + 3.6 * (np.arange(1, size) / size - 0.5)),
        )
        for size in sizes
    ]


def answer(random: np.random.Generator, item: Parameters, theta: Floats) -> Floats:
    """Each person's answer, from 1 up."""
    return (random.random(len(theta)) < at_or_above(item, theta)).sum(axis=0).astype(float)


def item_keys(count: int) -> list[str]:
    return [f"q{number}" for number in range(1, count + 1)]


def definitions(sizes: list[int], **calibration: object) -> tuple[dict, dict]:
    """The fields of a study and of its one instrument."""
    keys = item_keys(len(sizes))
    scale = {"key": "total", "label": "Trait", "method": "sum", "higher_is": "worse"}
    bank = {
        "key": "bank",
        "version": "1",
        "title": "Simulated bank",
        "items": [
            {"key": key, "label": f"Topic {key[1:]}", "options": f"of_{size}"}
            for key, size in zip(keys, sizes, strict=True)
        ],
        "options": {f"of_{size}": {"range": [1, size]} for size in sizes},
        "scales": [scale | {"items": keys, "min_answered": 1}],
    }
    study = {
        "key": "simulated-bank",
        "title": "A simulated item bank",
        "time_zone": "UTC",
        "instruments": ["bank.toml"],
        "characteristics": [
            {"key": "age", "label": "Age", "unit": "years"},
            *({"key": key, "label": key.title(), "options": o} for key, o in GROUPS.items()),
        ],
        "visits": [{"key": "survey", "label": "Survey", "instruments": ["bank"]}],
        "calibration": {"scale": "bank.total"} | calibration,
    }
    return study, bank


def people(random: np.random.Generator, count: int) -> pd.DataFrame:
    columns = {key: random.choice(options, count) for key, options in GROUPS.items()}
    codes = pd.Index([f"P{number:06}" for number in range(count)], name="participant")
    return pd.DataFrame({"age": random.integers(45, 90, count).astype(float)} | columns, codes)


def write(count: int, items: int, folder: Path) -> None:
    random, sizes, keys = np.random.default_rng(0), [5] * items, item_keys(items)
    study, bank = definitions(sizes, dif_by=["age", *GROUPS], second_factor=keys[-items // 3 :])
    table, theta = people(random, count).assign(visit="survey"), random.normal(size=count)
    answers = [answer(random, item, theta) for item in true_items(random, sizes)]
    table = table.join(pd.DataFrame(dict(zip(keys, answers, strict=True)), table.index))
    folder.mkdir(parents=True, exist_ok=True)
    table.to_csv(folder / "data.csv", float_format="%g")
    for name, fields in {"study.toml": study, "bank.toml": bank}.items():
        (folder / name).write_text(tomli_w.dumps(fields), encoding="utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("people", type=int)
    parser.add_argument("items", type=int)
    parser.add_argument("folder", type=Path)
    args = parser.parse_args()
    write(args.people, args.items, args.folder)
