"""Timing whole processes and single calls, and printing a figure beside its target.

Linux and macOS only. A child starts with its parent's peak memory, so a script that measures
memory should stay small itself, and make its data in a child too.
"""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

Command = Sequence[object]

FAST_STUDY = (sys.executable, "-m", "fast_study")


@dataclass(frozen=True)
class Run:
    seconds: float
    cpu_seconds: float
    gigabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:7.2f} s {self.cpu_seconds:7.2f} CPU s {self.gigabytes:5.2f} GB"


def python(code: str, *arguments: object) -> Command:
    return (sys.executable, "-c", code, *arguments)


def run(command: Command, env: Mapping[str, str] | None = None) -> Run:
    """One process from start to exit. `env` adds to this one's environment."""
    words, start = [str(word) for word in command], time.perf_counter()
    process = subprocess.Popen(words, stdout=subprocess.DEVNULL, env={**os.environ, **(env or {})})
    _, status, usage = os.wait4(process.pid, 0)
    seconds, process.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, words)
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Run(seconds, usage.ru_utime + usage.ru_stime, peak / 1e9)


def fastest(commands: Mapping[str, Command], repeats: int = 3) -> dict[str, Run]:
    """Each command's best time and worst memory, printed. They take turns, to share any noise."""
    rounds = [{name: run(command) for name, command in commands.items()} for _ in range(repeats)]
    best = {}
    for name in commands:
        runs = [one[name] for one in rounds]
        quickest = min(runs, key=lambda one: one.seconds)
        best[name] = Run(quickest.seconds, quickest.cpu_seconds, max(r.gigabytes for r in runs))
        print(f"{name:<52}{best[name]}")
    return best


def warm_seconds(call: Callable[[], object], repeats: int = 3) -> float:
    """The best time of a call in this process, after one call that is not timed."""
    call()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def show(
    label: str, figure: float, *, at_most: float | None = None, at_least: float | None = None
) -> bool:
    """Print a figure with its target, if it has one, and say whether that is met."""
    met = (at_most is None or figure <= at_most) and (at_least is None or figure >= at_least)
    bounds = {"at most": at_most, "at least": at_least}
    target = ", ".join(f"{name} {bound:g}" for name, bound in bounds.items() if bound is not None)
    outcome = f"   {target}: {'met' if met else 'MISSED'}" if target else ""
    print(f"{label:<52}{figure:7.2f}{outcome}")
    return met
