"""A simulated study that a test can spoil in one way before calibrating it."""

import json
from datetime import UTC, datetime

import numpy as np
import pandas as pd
import tomli_w

from analysis.bank_report import build
from analysis.banks.calibration import calibrate
from analysis.dataset import Dataset
from analysis.estimates import Results
from analysis.validation_report import Provenance
from benchmarks import simulated_bank
from instruments.loading import parse_study

PROVENANCE = Provenance(made_at=datetime(2025, 3, 1, tzinfo=UTC), data_hash="ab" * 32)


class Simulation:
    def __init__(self, n=600, sizes=(5,) * 10, seed=1, mean=0, sd=1, **calibration):
        self.random = np.random.default_rng(seed)
        self.study, self.bank = simulated_bank.definitions(list(sizes), **calibration)
        self.keys = simulated_bank.item_keys(len(sizes))
        items = simulated_bank.true_items(self.random, sizes)
        self.items = dict(zip(self.keys, items, strict=True))
        self.people = simulated_bank.people(self.random, n).assign(site="North")
        self.theta = self.random.normal(mean, sd, n)
        self.answers = pd.DataFrame(
            {key: self.answer(key, self.theta) for key in self.keys}, self.people.index
        ).assign(date=pd.NaT, language="en")
        self.files = {}

    def answer(self, key, theta):
        return simulated_bank.answer(self.random, self.items[key], theta)

    def blank(self, share):
        gone = self.random.random((len(self.answers), len(self.keys))) < share
        self.answers[self.keys] = self.answers[self.keys].mask(gone)

    def anchor(self, keys):
        rows = [",".join(map(str, [key, self.items[key].a, *self.items[key].b])) for key in keys]
        self.files["anchors.csv"] = "\n".join(["item,a,b1,b2,b3,b4", *rows])
        self.study["calibration"]["anchors"] = "anchors.csv"

    def texts(self):
        fields = {"study.toml": self.study, "bank.toml": self.bank}
        return {name: tomli_w.dumps(one) for name, one in fields.items()} | self.files

    def dataset(self):
        return Dataset(parse_study(self.texts()), self.people, {"survey": self.answers})

    def instrument(self):
        return self.dataset().study.instruments["bank"]

    def calibrate(self):
        """Results as they come back from storage."""
        return Results.from_json(json.loads(calibrate(self.dataset()).dumps()))

    def report(self, results=None):
        return build(self.dataset().study, results or self.calibrate(), PROVENANCE)


def flags(results):
    return {item["key"]: item["flags"] for item in results.extras["bank"]["items"] if item["flags"]}


def item(results, key):
    return next(one for one in results.extras["bank"]["items"] if one["key"] == key)


def t_scores(results, codes, kind="t_score"):
    return np.array([results.estimates[f"{kind}/{code}"].value for code in codes], dtype=float)


def troubled():
    """A bank with one of each fault."""
    one = Simulation(900, [5] * 12 + [2, 3, 7, 11], dif_by=["gender", "age", "language"])
    women = (one.people["gender"] == "Female").to_numpy()
    one.answers["q1"] = one.answer("q1", one.theta + 0.9 * women)
    one.answers["q2"] = 6 - one.answers["q2"]
    one.answers["q3"] = 2.0
    one.answers["q4"] = one.answers["q4"].replace({5: 4})
    one.answers["q5"] = one.answer("q5", np.where(one.theta > 0.8, -one.theta, one.theta))
    shared = 0.8 * one.theta + one.random.normal(0, 1.1, 900)
    one.answers["q6"], one.answers["q7"] = one.answer("q6", shared), one.answer("q7", shared)
    one.blank(0.02)
    return one
