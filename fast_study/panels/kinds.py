"""The four uses of a rating round. Each is only its words and questions, and a summary."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Question:
    key: str
    name: str
    text: str
    answers: Mapping[int, str]


@dataclass(frozen=True)
class Kind:
    key: str
    name: str
    purpose: str
    # What its raters are called, and how many it usually has.
    rater: str
    usual: int
    welcome: str
    questions: tuple[Question, ...]
    decisions: Mapping[str, str] = field(
        default_factory=lambda: {"keep": "Keep", "revise": "Revise", "drop": "Drop"}
    )
    # Exactly two raters, whose disagreements must be settled.
    paired: bool = False


def _graded(key: str, quality: str) -> Question:
    answers = (f"{degree} {quality}" for degree in ("Not", "Somewhat", "Quite", "Highly"))
    return Question(key, key.capitalize(), f"How {quality} is it?", dict(enumerate(answers, 1)))


_RELEVANCE, _CLARITY = _graded("relevance", "relevant"), _graded("clarity", "clear")
_NEED = ("Not necessary", "Useful but not essential", "Essential")
_MATTERS = ("Not at all", "A little", "Moderately", "Very", "Extremely")

CONTENT = Kind(
    "content",
    "Content validity",
    "Experts rate relevance, clarity and essentiality. The report takes the latest closed round.",
    "Expert",
    7,
    "Please judge each part for the people whom the questionnaire is meant for.",
    (
        _RELEVANCE,
        _CLARITY,
        Question("essential", "Essentiality", "Is it essential?", dict(enumerate(_NEED, 1))),
    ),
)
SELECTION = Kind(
    "selection",
    "Item selection",
    "Two reviewers choose from a pool, each alone. Disagreements are then settled.",
    "Reviewer",
    2,
    "Please choose the items that belong in the questionnaire, without conferring.",
    (Question("include", "Choice", "Should it be included?", {1: "Include", 0: "Leave out"}),),
    {"keep": "Include", "drop": "Leave out"},
    paired=True,
)
FOCUS = Kind(
    "focus",
    "Focus group",
    "Patients rate relevance from 1 to 5, and the items are ranked.",
    "Member",
    8,
    "Please tell us how much each of these matters to you. There are no wrong answers.",
    (
        Question(
            "relevance", "Relevance", "How relevant is it to you?", dict(enumerate(_MATTERS, 1))
        ),
    ),
)
COGNITIVE = Kind(
    "cognitive",
    "Cognitive interviews",
    "Patients judge clarity, relevance and acceptability. You record the change decided.",
    "Interviewee",
    12,
    "We are testing the questionnaire, not you. Please say if anything is hard to understand.",
    (_CLARITY, _RELEVANCE, _graded("acceptability", "acceptable")),
)
KINDS = {kind.key: kind for kind in (CONTENT, SELECTION, FOCUS, COGNITIVE)}
