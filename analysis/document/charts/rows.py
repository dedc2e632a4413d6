"""Charts with a named row for each thing, which grow as tall as they need."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from analysis.document.charts.axes import Axis
from analysis.document.charts.marks import Bars, Intervals, Mark
from analysis.document.charts.plots import Plot, chart
from analysis.document.picture import FULL_WIDTH, Picture


@dataclass(frozen=True)
class ForestRow:
    label: str
    value: float | None = None
    interval: tuple[float, float] | None = None
    # Written at the right, such as "0.82 (0.75 to 0.88)".
    text: str = ""
    # Rows of one group share a marker, which the legend names.
    group: str = ""


def forest(
    rows: Sequence[ForestRow], axis: Axis, behind: Sequence[Mark] = (), *, width: float = FULL_WIDTH
) -> Picture:
    """Estimates with their intervals, over any zones and rules in `behind`."""
    marks = list(behind)
    for series, group in enumerate(dict.fromkeys(row.group for row in rows)):
        drawn = [
            (place, row.value, *(row.interval or (row.value, row.value)))
            for place, row in enumerate(rows)
            if row.group == group and row.value is not None
        ]
        marks.append(Intervals(drawn, label=group, series=series))
    names = [row.label for row in rows]
    plot = Plot(axis, Axis(categories=names), marks, beside=[row.text for row in rows])
    return chart(plot, width=width, height=44 + _row_height(names, 13) * len(rows))


def bar_chart(
    names: Sequence[str],
    series: Mapping[str, Sequence[float]],
    axis: Axis,
    *,
    stacked: bool = False,
    beside: Sequence[str] = (),
    width: float = FULL_WIDTH,
) -> Picture:
    """Horizontal bars for each name, side by side or stacked. A series named "" has no legend."""
    lanes = 1 if stacked else max(len(series), 1)
    bases = [0.0] * len(names)
    marks = []
    for i, (label, values) in enumerate(series.items()):
        shift = 0 if stacked else (i - (lanes - 1) / 2) * 0.7 / lanes
        places = [place + shift for place in range(len(names))]
        marks.append(Bars(values, places, 0.7 / lanes, True, bases, label=label, series=i))
        if stacked:
            bases = [base + value for base, value in zip(bases, values, strict=True)]
    plot = Plot(axis, Axis(categories=names), marks, beside=beside)
    return chart(plot, width=width, height=44 + _row_height(names, 8 + 9 * lanes) * len(names))


def _row_height(names: Sequence[str], least: float) -> float:
    """Long names get room for two lines."""
    return max(least, 19) if any(len(name) > 40 for name in names) else least
