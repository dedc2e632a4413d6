"""A study's rule for responses too incomplete or too uniform to count."""

import numpy as np
from numpy.typing import NDArray

from instruments.instrument import Instrument
from instruments.scoring import Columns
from instruments.study import InvalidRule

TOO_MANY_MISSING = "Too many items missing"
SAME_BOX = "The same box throughout"


def invalid_reasons(
    rule: InvalidRule, instrument: Instrument, answers: Columns
) -> NDArray[np.object_]:
    """Why each row is invalid, or "". A row with no answer at all is absent, not invalid."""
    given = np.array([np.asarray(answers[key], dtype=np.float64) for key in instrument.item_keys])
    reasons = np.full(given.shape[1], "", dtype=object)
    if not rule.on or len(instrument.items) < rule.min_items:
        return reasons
    answered = (~np.isnan(given)).sum(axis=0)
    if rule.same_box:
        # A box is a place on the page: items may number their boxes in opposite directions.
        boxes = np.full(given.shape, np.nan)
        for row, key in enumerate(instrument.item_keys):
            for place, value in enumerate(instrument.options_of(key).values):
                boxes[row, given[row] == value] = place
        uniform = np.fmin.reduce(boxes) == np.fmax.reduce(boxes)
        reasons[uniform & (answered >= rule.min_items)] = SAME_BOX
    # An adaptive test leaves most of its bank unasked by design.
    if rule.max_missing is not None and not instrument.adaptive:
        missing = (1 - answered / len(instrument.items)).round(9)
        reasons[(missing > rule.max_missing) & (answered > 0)] = TOO_MANY_MISSING
    return reasons
