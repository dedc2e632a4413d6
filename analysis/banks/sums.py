"""The distribution of a sum of answers at each θ (Lord and Wingersky 1984)."""

from collections.abc import Iterator, Sequence

import numpy as np

from instruments.graded import GRID, Floats

NO_ITEMS: Floats = np.ones((1, len(GRID)))


def summed(items: Sequence[Floats], start: Floats = NO_ITEMS) -> Floats:
    """Each item, and the result, has a row for each score from 0 and a column for each θ."""
    for item in items:
        longer = np.zeros((len(start) + len(item) - 1, len(GRID)))
        for score, chance in enumerate(item):
            longer[score : score + len(start)] += start * np.maximum(chance, 1e-100)
        # The floors keep products from underflowing, which is slow.
        start = np.maximum(longer, 1e-200)
    return start


def without_each(items: Sequence[Floats], start: Floats = NO_ITEMS) -> Iterator[Floats]:
    """The sum of all items but the first, all but the second, and so on. Halves share work."""
    if len(items) == 1:
        yield start
        return
    first, second = items[: len(items) // 2], items[len(items) // 2 :]
    yield from without_each(first, summed(second, start))
    yield from without_each(second, summed(first, start))
