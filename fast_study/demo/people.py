"""Made-up participants: who they are, and how they answer."""

import random
from collections.abc import Iterable

from instruments.instrument import Instrument, Item

ACTIVITIES = (
    "Climbing stairs",
    "Walking to the market",
    "Rising from a low chair",
    "Getting off the bus",
    "Squatting",
    "Standing to cook",
    "Kneeling to pray",
    "Carrying groceries",
)
SHARES = {
    "gender": {"Female": 68, "Male": 32},
    "ethnicity": {"Chinese": 68, "Malay": 16, "Indian": 12, "Other": 4},
    "marital_status": {"Single": 12, "Married": 62, "Divorced": 8, "Widowed": 18},
    "education": {
        "No formal education": 10,
        "Primary": 26,
        "Secondary": 36,
        "Post-secondary": 17,
        "University": 11,
    },
    "affected_knee": {"Left": 30, "Right": 35, "Both": 35},
}
# The usual answer in each section of KOOS, and how closely the section follows function.
SECTIONS = {
    "Symptoms": (1.3, 0.5),
    "Pain": (1.5, 0.75),
    "Daily living": (1.3, 0.85),
    "Sport and recreation": (2.7, 0.7),
    "Quality of life": (2.1, 0.65),
}


def _clamp(value: float, low: int, high: int) -> int:
    return min(max(round(value), low), high)


class Person:
    """Has a true level of function, which changes between visits and is answered with error."""

    def __init__(self, chance: random.Random) -> None:
        self.chance = chance
        self.function = chance.gauss(0, 1)
        self.change = chance.gauss(0.85, 0.35) if chance.random() < 0.3 else chance.gauss(0, 0.25)
        self.activities = chance.sample(ACTIVITIES, chance.choices((1, 2, 3), (2, 10, 88))[0])
        self.quirks: dict[str, float] = {}

    def characteristics(self) -> dict[str, str | float]:
        chance = self.chance
        drawn = {key: chance.choices(list(s), list(s.values()))[0] for key, s in SHARES.items()}
        return {
            **drawn,
            "age": _clamp(chance.gauss(67, 8), 45, 92),
            "symptom_months": _clamp(chance.lognormvariate(2.8, 0.8), 1, 240),
            "bmi": round(min(max(chance.gauss(26.5, 3.8), 17), 42), 1),
        }

    def answers(
        self, instrument: Instrument, items: Iterable[Item], *, later: bool
    ) -> dict[str, int | None]:
        level = self.function + self.change * later + self.chance.gauss(0, 0.18)
        return {item.key: self._answer(instrument, item, level) for item in items}

    def _quirk(self, about: str) -> float:
        return self.quirks.setdefault(about, self.chance.gauss(0, 1))

    def _answer(self, instrument: Instrument, item: Item, level: float) -> int | None:
        chance = self.chance
        if item.about:
            ability = 4.6 + 1.7 * level + 0.9 * self._quirk(item.about)
            return _clamp(chance.gauss(ability, 0.75), 0, 10)
        if item.section:
            usual, tie = SECTIONS[item.section]
            if chance.random() < (0.12 if usual > 2.5 else 0.01):
                return None
            trouble = -tie * level + (1 - tie**2) ** 0.5 * self._quirk(item.section)
            return _clamp(chance.gauss(usual + 0.8 * trouble, 0.55), 0, 4)
        if instrument.scales:
            return _clamp(chance.gauss(0.7 + 4.2 * self.change, 1.5), -7, 7)
        return chance.choices((1, 2, 3), (66, 20, 14))[0]
