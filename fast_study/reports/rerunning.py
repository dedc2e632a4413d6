"""Recomputing a report from its frozen data, and comparing. Only workers import this."""

import json
import math
from typing import Any

from analysis.estimates import Estimate, Results
from analysis.validation_report import software_versions
from analysis.verification import thaw
from fast_study.reports import files
from fast_study.reports.making import ABOUT_ONE_PERSON, Progress, estimate
from fast_study.reports.models import Report

# Another processor may add in another order, which moves the last digits of a fitted model.
TOLERANCE = 1e-6
MOST_LISTED = 50


def rerun(report: Report, progress: Progress) -> dict[str, Any]:
    progress(0.02, "Reading the frozen data")
    dataset = thaw(files.stored(report, files.BUNDLE))
    before = Results.from_json(json.loads(files.stored(report, files.RESULTS))).estimates
    after = estimate(
        report, dataset, lambda share, step: progress(0.2 + 0.8 * share, step)
    ).estimates
    # A later release may add estimates. Only the report's own must come out the same.
    different = [key for key, one in before.items() if not _same(one, after.get(key))]
    return {
        "compared": len(before),
        "different": len(different),
        "listed": [
            {
                "id": key,
                "before": before[key].as_json(),
                "after": key in after and after[key].as_json(),
            }
            for key in different
            if not key.startswith(ABOUT_ONE_PERSON)
        ][:MOST_LISTED],
        "software": software_versions(),
    }


def _same(old: Estimate, new: Estimate | None) -> bool:
    if new is None or old.n != new.n:
        return False
    figures = ((one.value, one.p, *(one.ci or (None, None))) for one in (old, new))
    return all(
        a is b
        if a is None or b is None
        else math.isclose(a, b, rel_tol=TOLERANCE, abs_tol=TOLERANCE)
        for a, b in zip(*figures, strict=True)
    )
