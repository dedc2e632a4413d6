"""How long a warm worker takes from records to the PDF, and how large the PDF grows.

    python -m benchmarks.report [--size 120000]

The work is a report job's, less the database: freeze, analyse, build the document, write the
PDF. It runs in this process on synthetic cohorts of `fast-knee`. The time for 120 participants
is the best of three, after one untimed run that loads libraries and fonts.
"""

import argparse
import sys
from datetime import UTC, datetime

from analysis.dataset import Dataset
from analysis.document.pdf import pdf_bytes
from analysis.validation import validate
from analysis.validation_report import Provenance, build
from analysis.verification import data_hash, freeze
from benchmarks.cohort import cohort
from benchmarks.measure import show, warm_seconds


def report(dataset: Dataset) -> bytes:
    freeze(dataset)
    provenance = Provenance(made_at=datetime.now(UTC), data_hash=data_hash(dataset), synthetic=True)
    return pdf_bytes(build(dataset.study, validate(dataset), provenance))


def main(size: int) -> bool:
    small = cohort(120)
    seconds = warm_seconds(lambda: report(small))
    small_pdf, large_pdf = len(report(small)), len(report(cohort(size)))
    met = show("records to PDF, 120 participants, s", seconds, at_most=3)
    show("share of that spent on statistics", warm_seconds(lambda: validate(small)) / seconds)
    show("PDF of 120 participants, MB", small_pdf / 1e6)
    show(f"PDF of {size:,} participants, MB", large_pdf / 1e6)
    show("large PDF / small PDF", large_pdf / small_pdf)
    return met


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--size", type=int, default=120_000)
    sys.exit(not main(parser.parse_args().size))
