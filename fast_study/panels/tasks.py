from fast_study.jobs.handlers import Job, Progress, finishing, handles
from fast_study.panels.sources import rater_table


@handles("pilot_agreement")
def work_out_agreement(job: Job, progress: Progress) -> None:
    from analysis.validation.ratings import rater_pilot

    progress(0.2, "Comparing the raters")
    results = rater_pilot(rater_table(job.arguments["scores"]))
    with finishing(job):
        job.result = results.as_json()
