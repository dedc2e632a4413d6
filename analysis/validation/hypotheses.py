"""Whether what was stated in advance came true. The point estimate decides."""

from analysis.estimates import Results
from analysis.validation.catalogue import testable_estimates
from analysis.validation.sample import Sample

HELD, NOT_HELD, NOT_TESTABLE = "held", "not held", "not testable"


def add_hypotheses(sample: Sample, results: Results) -> None:
    entries, tested = testable_estimates(sample.study), []
    for hypothesis in sample.design.plan.hypotheses:
        key = hypothesis.estimate
        if (estimate := results.estimates.get(key)) is None:
            outcome, reason = NOT_TESTABLE, f"This analysis has no estimate “{key}”."
        elif estimate.value is None:
            outcome, reason = NOT_TESTABLE, estimate.reason
        else:
            outcome, reason = HELD if hypothesis.holds(estimate.value) else NOT_HELD, ""
        scale_id = entries[key].scale if key in entries else sample.design.target
        tested.append(
            hypothesis.model_dump() | {"scale": scale_id, "outcome": outcome, "reason": reason}
        )
    results.extras["hypotheses"] = tested
