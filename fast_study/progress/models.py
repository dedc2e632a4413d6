from django.db import models

from fast_study.jobs.models import Job
from fast_study.studies.models import Study


class Tally(models.Model):
    """A study's counts as a worker last made them, so that no page has to read every record."""

    study = models.OneToOneField(Study, models.PROTECT, related_name="+")
    counts = models.JSONField(null=True)
    # Changes whenever the counts could have.
    fingerprint = models.TextField(blank=True)
    counted_at = models.DateTimeField(null=True)
    seconds_taken = models.FloatField(default=0)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")

    def __str__(self) -> str:
        return f"Counts for {self.study}"
