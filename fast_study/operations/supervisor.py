"""Worker processes that live exactly as long as `serve` does."""

import logging
import subprocess
import sys
import threading
import time

logger = logging.getLogger(__name__)

# -P keeps a folder named fast_study in the working directory from being run in our place.
COMMAND = [sys.executable, "-P", "-m", "fast_study", "worker", "--attached"]
GRACE_SECONDS = 5
LONGEST_PAUSE_SECONDS = 30


class Supervisor(threading.Thread):
    """Keeps one worker running until `stopping` is set."""

    def __init__(self, stopping: threading.Event) -> None:
        super().__init__(name="supervisor", daemon=True)
        self.stopping = stopping

    def run(self) -> None:
        pause = 0.5
        while not self.stopping.is_set():
            started = time.monotonic()
            status = self._watch_one()
            if time.monotonic() - started > LONGEST_PAUSE_SECONDS:
                pause = 0.5
            if not self.stopping.wait(pause):
                logger.warning("The worker ended with status %s. Starting another.", status)
            pause = min(2 * pause, LONGEST_PAUSE_SECONDS)

    def _watch_one(self) -> int:
        worker = subprocess.Popen(COMMAND, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE)
        threading.Thread(target=_drain, args=[worker], name="drain", daemon=True).start()
        while worker.poll() is None and not self.stopping.wait(0.2):
            pass
        worker.terminate()
        try:
            return worker.wait(GRACE_SECONDS)
        except subprocess.TimeoutExpired:
            worker.kill()
            return worker.wait()


def _drain(worker: "subprocess.Popen[bytes]") -> None:
    if worker.stdout:
        with worker.stdout as output:
            while output.read(64):
                pass
