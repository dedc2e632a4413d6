"""Item bank calibration against PyPI's mirt, R's lavaan, and Python's own start-up.

    python -m venv /tmp/mirt && /tmp/mirt/bin/pip install mirt
    python -m benchmarks.banks --mirt-python /tmp/mirt/bin/python [DATA --study FILE]

Without DATA, 766 people and 29 items are simulated. lavaan needs Rscript with lavaan and jsonlite.

The two models are timed inside their processes, after a warm-up, from an array of complete
answers to estimates with standard errors, and each keeps its best time. The rivals' estimates are
compared with ours. mirt is tried at several settings and credited with the quickest that brings
every slope and threshold within 0.05 of ours, or else with its most accurate; it is spared its
standard errors. `calibrate --json` is a fresh process, timed by the wall clock in turn with one
that only imports pandas and scipy.stats. The large bank runs once, for its peak memory.
Importing `fast_study` gives every process here one OpenBLAS thread, as the product has.
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import fast_study  # noqa: F401
from benchmarks.measure import FAST_STUDY, Command, fastest, python, run, show, warm_seconds

COMPARABLE = 0.05

MIRT = """
import itertools, json, sys, time, warnings
import mirt, numpy
warnings.simplefilter("ignore")
answers, repeats = numpy.loadtxt(sys.argv[1], dtype=int), int(sys.argv[2])
ours = numpy.array(json.load(open(sys.argv[3])))
def attempt(points, tol, accelerate):
    start = time.perf_counter()
    model = mirt.fit_mirt(answers, "GRM", n_quadpts=points, tol=tol, accelerate=accelerate,
                          compute_standard_errors=False).model
    seconds = time.perf_counter() - start
    theirs = numpy.column_stack([model.discrimination, model.thresholds])
    return {"seconds": seconds, "gap": float(numpy.abs(theirs - ours).max()),
            "settings": [points, tol, accelerate]}
attempt(21, 0.1, "none")
grid = itertools.product((41, 61, 81, 121, 161), (1e-2, 1e-3), ["squarem"])
tried = [attempt(*settings) for settings in grid]
best = min(tried, key=lambda one: (max(one["gap"], float(sys.argv[4])), one["seconds"]))
best["seconds"] = min(attempt(*best["settings"])["seconds"] for _ in range(repeats))
print(json.dumps(best | {"version": mirt.__version__}))
"""

LAVAAN = """
arguments <- commandArgs(TRUE)
answers <- read.table(arguments[1])
model <- paste("f =~", paste(names(answers), collapse = " + "))
attempt <- function() lavaan::fitMeasures(
  lavaan::cfa(model, answers, ordered = names(answers), estimator = "WLSMV", std.lv = TRUE))
chi2 <- attempt()[["chisq.scaled"]]
seconds <- min(replicate(as.integer(arguments[2]), system.time(attempt())[["elapsed"]]))
version <- as.character(packageVersion("lavaan"))
cat(jsonlite::toJSON(list(seconds = seconds, chi2 = chi2, version = version),
                     auto_unbox = TRUE, digits = NA))
"""


def ask(command: Command) -> dict:
    words = [str(word) for word in command]
    return json.loads(subprocess.run(words, check=True, stdout=subprocess.PIPE).stdout)


def simulate(people: int, items: int, folder: Path) -> tuple[Path, Path]:
    run((sys.executable, "-m", "benchmarks.simulated_bank", people, items, folder))
    return folder / "data.csv", folder / "study.toml"


def whole_command(data: Path, study: Path, repeats: int, folder: Path) -> list[bool]:
    def calibrate(data: Path, study: Path) -> Command:
        return (*FAST_STUDY, "calibrate", data, "--study", study, "--json", folder / "results")

    commands = {
        "import pandas, scipy.stats": python("import pandas, scipy.stats"),
        "calibrate --json": calibrate(data, study),
    }
    start_up, whole = fastest(commands, repeats).values()
    large = calibrate(*simulate(10_000, 120, folder / "large"))
    (peak,) = fastest({"calibrate --json, 10,000 people, 120 items": large}, 1).values()
    return [
        show("calibrate / imports", whole.seconds / start_up.seconds, at_most=4),
        show("peak memory of the large bank, GB", peak.gigabytes, at_most=2),
    ]


def models(data: Path, study: Path, args: argparse.Namespace, folder: Path) -> list[bool]:
    # Imported only now, so that the processes measured before do not inherit their memory.
    import numpy as np

    from analysis.banks import cfa, grm
    from analysis.banks.sample import draw_sample
    from analysis.files import read_dataset
    from instruments.loading import load_study

    sample = draw_sample(read_dataset(data, load_study(study)).dataset)
    keys = list(sample.items)
    codes = sample.codes(keys)
    codes, answers, met = codes[(codes >= 0).all(axis=1)], folder / "answers.txt", []
    np.savetxt(answers, codes, "%d")
    print(f"{len(codes):,} people, {len(keys)} items")

    ours = warm_seconds(lambda: grm.fit(codes, keys), args.repeats)
    show("graded model, ms", 1000 * ours)
    if args.mirt_python:
        values = folder / "values.json"
        values.write_text(json.dumps([row.tolist() for row in grm.fit(codes, keys).values]))
        mirt = ask((args.mirt_python, "-c", MIRT, answers, args.repeats, values, COMPARABLE))
        show(f"mirt {mirt['version']} at {mirt['settings']}, ms", 1000 * mirt["seconds"])
        show("its largest gap from our parameters", mirt["gap"])
        met.append(show("mirt / graded model", mirt["seconds"] / ours, at_least=10))
    else:
        print("mirt was not run: give --mirt-python")

    ours = warm_seconds(lambda: cfa.one_factor(codes.astype(float), keys), args.repeats)
    show("factor model, ms", 1000 * ours)
    if shutil.which("Rscript"):
        (folder / "cfa.R").write_text(LAVAAN)
        lavaan = ask(("Rscript", folder / "cfa.R", answers, args.repeats))
        chi2 = cfa.one_factor(codes.astype(float), keys)["chi2"].value
        show(f"lavaan {lavaan['version']}, ms", 1000 * lavaan["seconds"])
        show("its gap from our chi-square", abs(lavaan["chi2"] - chi2))
        met.append(show("lavaan / factor model", lavaan["seconds"] / ours, at_least=5))
    else:
        print("lavaan was not run: Rscript is not installed")
    return met


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, nargs="?", help="items with one number of options")
    parser.add_argument("--study", type=Path, help="by default, the study.toml beside the data")
    parser.add_argument("--mirt-python", type=Path, help="a Python that has mirt installed")
    parser.add_argument("--repeats", type=int, default=5)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        data = args.data or simulate(766, 29, folder / "small")[0]
        study = args.study or data.with_name("study.toml")
        met = whole_command(data, study, args.repeats, folder) + models(data, study, args, folder)
    sys.exit(not all(met))
