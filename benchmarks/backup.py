"""Backing up a large study from SQLite, and restoring it into SQLite and PostgreSQL.

    python -m benchmarks.backup [--participants N]

Runs at a tenth of the size and then at full size: memory should stay level.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import FAST_STUDY, run, show
from tests.system import servers
from tests.system.installation import Installation, scratch_database

RESPONSES = "SELECT count(*) FROM responses_historicalresponse"


def measure(size, folder, server):
    data, file = folder / "data.csv", folder / "study.backup"
    source = Installation(folder / "source")
    run([sys.executable, "-m", "benchmarks.cohort", size, data])
    run([*FAST_STUDY, "add-study", "fast-knee"], source.environment)
    run([*FAST_STUDY, "import", data, "--study", "fast-knee", "--add-sites"], source.environment)
    runs = {"backup": run([*FAST_STUDY, "backup", file], source.environment)}
    with scratch_database(server) as url:
        for name, database in {"SQLite": "", "PostgreSQL": url}.items():
            target = Installation(folder / name, database)
            runs[f"restore into {name}"] = run([*FAST_STUDY, "restore", file], target.environment)
            assert target.value(RESPONSES) == source.value(RESPONSES) > size
    for name, one in runs.items():
        print(f"{f'{size:,} participants, {name}':<52}{one}")
    show(f"{size:,} participants, megabytes of backup", file.stat().st_size / 1e6)
    return runs


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--participants", type=int, default=120_000)
    size, found = parser.parse_args().participants, []
    with servers.postgresql(durable=True) as server:
        for participants in (size // 10, size):
            with tempfile.TemporaryDirectory() as folder:
                found.append(measure(participants, Path(folder), server))
    small, large = found
    met = [
        show(f"Memory, large / small: {name}", one.gigabytes / small[name].gigabytes, at_most=1.5)
        for name, one in large.items()
    ]
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
