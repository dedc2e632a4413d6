from analysis.statistics.bands import detailed
from analysis.statistics.proportions import holm
from fast_study.jobs.handlers import Job, Progress, finishing, handles
from fast_study.panels.sources import rater_table


@handles("pilot_agreement")
def work_out_agreement(job: Job, progress: Progress) -> None:
    from analysis.validation.ratings import rater_pilot

    progress(0.2, "Comparing the raters")
    results = rater_pilot(rater_table(job.arguments["scores"]))
    # The biases are one family of tests, as in the validation report.
    found = results.estimates
    tests = {k: e.p for k, e in found.items() if k.startswith("rater_bias/") and e.p is not None}
    for key, adjusted in zip(tests, holm(list(tests.values())), strict=True):
        found[key] = detailed(found[key], p_holm=adjusted)
    with finishing(job):
        job.result = results.as_json()
