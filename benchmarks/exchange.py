"""Importing and exporting a study: time against size, and peak memory.

    python -m benchmarks.exchange [--participants 120000] [--formats csv odm] [--postgresql]

Each command runs once at a tenth of the size and once at full size, from start to exit.
"""

import argparse
import sys
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import FAST_STUDY, run, show
from fast_study.exchange.exporting.choices import FORMATS
from tests.system import servers
from tests.system.installation import Installation, scratch_database

STUDY = ("--study", "fast-knee")


def measure(size, formats, server):
    with ExitStack() as stack:
        folder = Path(stack.enter_context(TemporaryDirectory()))
        database = stack.enter_context(scratch_database(server)) if server else ""
        site, data = Installation(folder / "site", database), folder / "data.csv"
        run([sys.executable, "-m", "benchmarks.cohort", size, data])
        run([*FAST_STUDY, "add-study", "fast-knee"], site.environment)
        commands = dict.fromkeys(["import", "import again"], ("import", data, "--add-sites"))
        for name in formats:
            commands[f"export {name}"] = ("export", "--format", name, "--out", folder / "out")
        runs = {}
        for name, words in commands.items():
            runs[name] = run([*FAST_STUDY, *words, *STUDY], site.environment)
            print(f"{f'{size:,} participants, {name}':<52}{runs[name]}", flush=True)
        assert site.value("SELECT count(*) FROM participants_historicalparticipant") == size
        return runs


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--participants", type=int, default=120_000)
    parser.add_argument("--formats", nargs="*", choices=FORMATS, default=list(FORMATS))
    parser.add_argument("--postgresql", action="store_true", help="instead of SQLite")
    args = parser.parse_args()
    with ExitStack() as stack:
        server = args.postgresql and stack.enter_context(servers.postgresql(durable=True))
        small = measure(args.participants // 10, args.formats, server)
        large = measure(args.participants, args.formats, server)
    met = []
    for name, one in large.items():
        met.append(
            show(f"Time, large / small: {name}", one.seconds / small[name].seconds, at_most=12)
        )
        met.append(show(f"Gigabytes, large: {name}", one.gigabytes, at_most=1.5))
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
