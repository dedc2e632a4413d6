"""Figures inside sentences."""


def beside(value: float, edge: float, digits: int = 2) -> str:
    """A figure, with enough decimals not to look equal to an edge that it is compared with."""
    while digits < 6 and round(value, 9) != edge and round(value, digits) == round(edge, digits):
        digits += 1
    return f"{round(value, digits) + 0:.{digits}f}".replace("-", "−")


def people(n: int) -> str:
    return "1 participant" if n == 1 else f"{n:,} participants"
