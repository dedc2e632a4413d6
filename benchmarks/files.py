"""Reading and writing table files: time against size, memory, and reading against pandas.

python -m benchmarks.files [--participants 120000] [--formats csv sav redcap xlsx]
"""

import argparse
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import fastest, python, run, show

START = """
import sys
from pathlib import Path
from analysis.files import read_dataset
from instruments.loading import load_study
dataset = read_dataset(sys.argv[1], load_study("fast-knee")).dataset
"""
WRITE = f"""{START}
from analysis.files.writing import write_dataset
write_dataset(dataset, Path(sys.argv[2]), sys.argv[3])
"""
PANDAS = "import sys, pandas; pandas.read_csv(sys.argv[1])"
ENDINGS = {"csv": "csv", "sav": "sav", "redcap": "csv", "xlsx": "xlsx"}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--participants", type=int, default=120_000)
    parser.add_argument("--formats", nargs="+", choices=ENDINGS, default=list(ENDINGS))
    args = parser.parse_args()
    large, small = args.participants, args.participants // 10
    with TemporaryDirectory() as scratch:
        plain = {size: Path(scratch, f"{size}.csv") for size in (small, large)}
        for size, path in plain.items():
            run((sys.executable, "-m", "benchmarks.cohort", size, path))
        ours, theirs = fastest(
            {"read_dataset": python(START, plain[large]), "read_csv": python(PANDAS, plain[large])}
        ).values()
        met = [
            show(
                "Reading over pandas.read_csv, CPU",
                ours.cpu_seconds / theirs.cpu_seconds,
                at_most=2.5,
            )
        ]
        for format in args.formats:
            out = {size: Path(scratch, f"{format}-{size}.{ENDINGS[format]}") for size in plain}
            for action, commands in {
                "write": {size: python(WRITE, plain[size], out[size], format) for size in plain},
                "read back": {size: python(START, out[size]) for size in plain},
            }.items():
                named = {f"{format}, {action}, {size:,}": one for size, one in commands.items()}
                few, many = fastest(named, repeats=1).values()
                growth = many.cpu_seconds / few.cpu_seconds
                met.append(show("  ten times the data, CPU", growth, at_most=12))
                met.append(show("  GB", many.gigabytes, at_most=1.5))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
