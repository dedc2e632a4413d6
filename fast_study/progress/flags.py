"""Entries that deserve a second look: made long after the visit, or implausibly fast."""

import datetime
from dataclasses import dataclass
from zoneinfo import ZoneInfo

from fast_study.responses.models import Mode
from instruments.study import Quality

# One or two taps can honestly take a second.
FEWEST_ANSWERS_TIMED = 5


@dataclass(frozen=True, slots=True)
class Entry:
    mode: str
    answered: int
    visit_date: datetime.date | None
    entered_at: datetime.datetime
    started_at: datetime.datetime | None
    finished_at: datetime.datetime | None

    def flags(self, rule: Quality, time_zone: str) -> dict[str, str]:
        """Why, by kind: "late" and "fast"."""
        found: dict[str, str] = {}
        if self.mode == Mode.IMPORT:
            return found
        if self.visit_date:
            entered = (self.finished_at or self.entered_at).astimezone(ZoneInfo(time_zone))
            if (days := (entered.date() - self.visit_date).days) > rule.late_days:
                found["late"] = f"Entered {days} days after the visit"
        # Copying from paper is rightly quick.
        timed = self.mode != Mode.PAPER and self.answered >= FEWEST_ANSWERS_TIMED
        if timed and self.started_at and self.finished_at:
            seconds = (self.finished_at - self.started_at).total_seconds()
            if seconds < rule.seconds_per_item * self.answered:
                found["fast"] = f"{self.answered} answers in {max(seconds, 0):.0f} s"
        return found
