"""A Celery worker in this process."""

import logging
import os
import signal
import sys
import threading
import time
from contextlib import suppress
from typing import NoReturn

from celery.exceptions import WorkerTerminate

from fast_study.celery import app

logger = logging.getLogger(__name__)


def _stop(*_: object) -> NoReturn:
    # Ctrl+C reaches both this process and `serve`, which then sends a signal of its own.
    # With SIG_IGN, Python would print an error for one that has already arrived.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: None)
    raise WorkerTerminate(0)


def end_with_parent() -> None:
    """`serve` reads this process's output, so a write fails once it is gone, however it went."""

    def watch() -> None:
        with suppress(OSError):
            while os.write(sys.stdout.fileno(), b"."):
                time.sleep(0.5)
        os._exit(0)

    threading.Thread(target=watch, name="parent", daemon=True).start()


def work() -> int:
    """Until a signal. The job in hand is then rolled back and queued again."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _stop)
    # Django's checks would import every view.
    os.environ["CELERY_SKIP_CHECKS"] = "1"
    worker = app.WorkController(without_mingle=True, without_gossip=True, without_heartbeat=True)
    logger.info("Worker %s is ready.", os.getpid())
    worker.start()
    return int(worker.exitcode or 0)
