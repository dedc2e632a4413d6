from fast_study.jobs.models import Job, State
from fast_study.jobs.running import run


def run_pending_jobs():
    """Do in this process what a worker would. Returns the jobs that ran, as they ended."""
    ran = []
    while job := Job.objects.filter(state=State.QUEUED).order_by("id").first():
        run(job.pk)
        ran.append(job.pk)
    return list(Job.objects.filter(pk__in=ran).order_by("id"))
