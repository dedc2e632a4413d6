"""Deleting uploads and export files that should no longer be kept."""

import logging
import threading

from django.db import Error, connection, transaction
from django.utils import timezone

from fast_study.exchange.models import EXPORT_LIFE, UPLOAD_LIFE, Export, Import, Staged
from fast_study.jobs.models import State

logger = logging.getLogger(__name__)

EVERY_SECONDS = 600
EXPIRED = f"Files are kept for {EXPORT_LIFE.days} days."
WITHDRAWN = "Someone in it has since withdrawn and taken their data."


def keep_clearing(stopping: threading.Event) -> None:
    """For a thread beside the web server, so that files go even if nobody opens their pages."""
    while not stopping.wait(EVERY_SECONDS):
        try:
            clear_out()
        except Error as error:
            logger.warning("Old uploads and exports were not deleted (%s).", type(error).__name__)
        connection.close()


def clear_out() -> None:
    """Only reads, unless there is something to delete."""
    abandoned = Import.objects.filter(staged__isnull=False, at__lt=timezone.now() - UPLOAD_LIFE)
    for record in abandoned.exclude(job__state__in=[State.QUEUED, State.RUNNING]):
        with transaction.atomic():
            same = Import.objects.filter(pk=record.pk, job=record.job_id, stage=record.stage)
            if same.update(stage=Import.Stage.DISCARDED):
                Staged.objects.filter(record=record).delete()
    for export in Export.objects.filter(job__state=State.DONE, removed_because=""):
        remove_if_due(export)


def remove_if_due(export: Export) -> None:
    gone = export.study.participants.filter(keep_data=False, pk__lte=export.last_participant)
    if set(gone.values_list("pk", flat=True)) - set(export.left_out):
        export.removed_because = WITHDRAWN
    elif export.at < timezone.now() - EXPORT_LIFE:
        export.removed_because = EXPIRED
    else:
        return
    with transaction.atomic():
        export.parts.all().delete()
        export.save(update_fields=["removed_because"])
