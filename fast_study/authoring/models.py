from django.db import models
from django.urls import reverse
from django.utils import timezone

from fast_study.accounts.models import User
from fast_study.jobs.models import Job
from fast_study.studies.models import Study


class Draft(models.Model):
    """Definition files being worked on. Only what is put in force has a history."""

    # The study that it amends, and the version that it began from. A new study has neither.
    study = models.ForeignKey(Study, models.PROTECT, null=True, blank=True, related_name="drafts")
    based_on = models.CharField(max_length=64, blank=True)
    origin = models.CharField(max_length=200)
    files = models.JSONField()
    # For a REDCap dictionary: rows of field, form and reason, under "left_out" and "to_check".
    remarks = models.JSONField(default=dict, blank=True)
    revision = models.PositiveIntegerField(default=1)
    job = models.ForeignKey(Job, models.PROTECT, null=True, blank=True, related_name="+")
    # What it became. The row stays, so that a second click finds it.
    added_as = models.ForeignKey(Study, models.PROTECT, null=True, blank=True, related_name="+")
    started_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    started_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.origin

    def get_absolute_url(self) -> str:
        return reverse("authoring:draft", args=[self.pk])

    @property
    def editable(self) -> bool:
        return not (self.added_as_id or (self.job and self.job.pending))
