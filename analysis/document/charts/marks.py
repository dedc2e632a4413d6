"""What is drawn inside a plot. `series` picks a colour, dash and marker that go together."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import pairwise

from analysis.document.charts.axes import Area
from analysis.document.colours import BOXES, DASHES, FILLS, INK, MUTED, SERIES, TINTS, WHITE
from analysis.document.fonts import text_width
from analysis.document.picture import Picture, Point, box

Extent = tuple[Sequence[float], Sequence[float]]
_MOST_POINTS = 900
# A square, a triangle, a diamond and a triangle on its point, each with a unit circle's area.
_MARKERS = (
    box(-0.89, -0.89, 0.89, 0.89),
    [(-1.35, -0.78), (1.35, -0.78), (0, 1.56)],
    [(-1.25, 0), (0, -1.25), (1.25, 0), (0, 1.25)],
    [(-1.35, 0.78), (0, -1.56), (1.35, 0.78)],
)


@dataclass(frozen=True)
class Mark:
    _: KW_ONLY
    # Marks with a label are listed in the legend.
    label: str = ""
    series: int = 0

    def extent(self) -> Extent:
        """The x and the y values that the axes must hold."""
        raise NotImplementedError

    def draw(self, area: Area) -> None:
        raise NotImplementedError

    def key(self, picture: Picture, x: float, y: float) -> None:
        """Its sample in the legend, 16 points wide."""
        picture.polygons([box(x + 3, y - 3.5, x + 14, y + 3.5)], self._of(FILLS), INK, 0.4)

    def _of(self, palette: Sequence[str]) -> str:
        return palette[self.series % len(palette)]

    def _markers(
        self, picture: Picture, places: list[tuple[float, float, float]], opacity: float = 1
    ) -> None:
        colour = self._of(SERIES)
        if shape := self.series % (len(_MARKERS) + 1):
            outline = _MARKERS[shape - 1]
            shapes = [[(x + r * dx, y + r * dy) for dx, dy in outline] for x, y, r in places]
            picture.polygons(shapes, colour, colour, 0.4, opacity)
        else:
            picture.circles(places, colour, colour, 0.4, opacity)


@dataclass(frozen=True)
class Points(Mark):
    """A scatter. A marker's area grows with the number of points at its place."""

    x: Sequence[float]
    y: Sequence[float]
    counts: Sequence[float] = ()
    # One point to be noticed, rather than a cloud.
    solid: bool = False

    def extent(self) -> Extent:
        return self.x, self.y

    def draw(self, area: Area) -> None:
        places = [area.at(x, y) for x, y in zip(self.x, self.y, strict=True)]
        # Ever coarser cells until few enough are left: the file stays small for any crowd.
        cell = 0.01
        while True:
            crowd: dict[Point, float] = defaultdict(float)
            for (x, y), count in zip(places, self.counts or [1] * len(places), strict=True):
                crowd[round(x / cell) * cell, round(y / cell) * cell] += count
            if len(crowd) <= _MOST_POINTS:
                break
            cell = max(cell * 1.25, 3)
        room = (area.right - area.left) * (area.top - area.bottom) / max(len(crowd), 1)
        largest = min(max(0.5 * math.sqrt(room), 1.8), 4.2) if len(crowd) > 150 else 4.2
        unit = min(1.6, largest / math.sqrt(max(crowd.values(), default=1) or 1))
        sized = [
            (x, y, 3 if self.solid else max(unit * math.sqrt(count), 0.4))
            for (x, y), count in crowd.items()
        ]
        self._markers(area.picture, sized, 1 if self.solid else 0.45)

    def key(self, picture: Picture, x: float, y: float) -> None:
        self._markers(picture, [(x + 9, y, 2.6)], 1 if self.solid else 0.45)


@dataclass(frozen=True)
class Line(Mark):
    x: Sequence[float]
    y: Sequence[float]
    markers: bool = False
    # Hold each value until the next, as a running total does.
    steps: bool = False
    # A thin grey line to compare with, such as a target or chance.
    guide: bool = False

    def extent(self) -> Extent:
        return self.x, self.y

    def _stroke(self, picture: Picture, points: list[Point]) -> None:
        if self.guide:
            picture.lines([points], MUTED, 0.6, (3, 2))
        else:
            picture.lines([points], self._of(SERIES), 1.3, DASHES[self.series % len(DASHES)])

    def draw(self, area: Area) -> None:
        points = [area.at(x, y) for x, y in zip(self.x, self.y, strict=True)]
        path = points[:1]
        for x, y in points[1:]:
            if math.dist(path[-1], (x, y)) > 0.4 or (x, y) == points[-1]:
                path += [(x, path[-1][1]), (x, y)] if self.steps else [(x, y)]
        self._stroke(area.picture, path)
        if self.markers or len(points) == 1:
            self._markers(area.picture, [(x, y, 2.2) for x, y in points])

    def key(self, picture: Picture, x: float, y: float) -> None:
        self._stroke(picture, [(x, y), (x + 16, y)])
        if self.markers:
            self._markers(picture, [(x + 8, y, 2.2)])


@dataclass(frozen=True)
class Band(Mark):
    """The ground between two curves. List it before the lines that lie on it."""

    x: Sequence[float]
    low: Sequence[float]
    high: Sequence[float]

    def extent(self) -> Extent:
        return self.x, [*self.low, *self.high]

    def draw(self, area: Area) -> None:
        lower = [area.at(x, y) for x, y in zip(self.x, self.low, strict=True)]
        upper = [area.at(x, y) for x, y in zip(self.x, self.high, strict=True)]
        area.picture.polygons([lower + upper[::-1]], self._of(TINTS), opacity=0.8)

    def key(self, picture: Picture, x: float, y: float) -> None:
        picture.polygons([box(x, y - 3.5, x + 16, y + 3.5)], self._of(TINTS))


@dataclass(frozen=True)
class Bars(Mark):
    """A bar at each of the places 0, 1, 2 …, or at those in `at`."""

    values: Sequence[float]
    at: Sequence[float] = ()
    width: float = 0.7
    horizontal: bool = False
    # Where each bar starts, to stack it on another.
    bases: Sequence[float] = ()
    # Written at the bars' ends.
    texts: Sequence[str] = ()

    def _bars(self) -> list[tuple[float, float, float]]:
        places, bases = self.at or range(len(self.values)), self.bases or [0] * len(self.values)
        return [(p, b, b + v) for p, b, v in zip(places, bases, self.values, strict=True)]

    def extent(self) -> Extent:
        along = [place + side * self.width / 2 for place, _, _ in self._bars() for side in (-1, 1)]
        room = 1.12 if self.texts else 1
        lengths = [0, *(end * room for _, _, end in self._bars())]
        return (lengths, along) if self.horizontal else (along, lengths)

    def draw(self, area: Area) -> None:
        def at(place: float, length: float) -> Point:
            return area.at(length, place) if self.horizontal else area.at(place, length)

        half, bars = self.width / 2, self._bars()
        shapes = [
            box(*at(p - half, base), *at(p + half, end)) for p, base, end in bars if end != base
        ]
        area.picture.polygons(shapes, self._of(FILLS), INK, 0.3)
        for (place, _, end), text in zip(bars, self.texts, strict=False):
            x, y = at(place, end)
            if self.horizontal:
                area.picture.text(x + 3, y - 2.5, text, 7)
            else:
                area.picture.text(x, y + 2.5, text, 7, "middle")


@dataclass(frozen=True)
class Histogram(Mark):
    edges: Sequence[float]
    counts: Sequence[float]

    def extent(self) -> Extent:
        return self.edges, [0, *self.counts]

    def draw(self, area: Area) -> None:
        bins = zip(pairwise(self.edges), self.counts, strict=True)
        shapes = [box(*area.at(low, 0), *area.at(high, n)) for (low, high), n in bins if n]
        area.picture.polygons(shapes, self._of(FILLS), WHITE, 0.4)


@dataclass(frozen=True)
class Rule(Mark):
    """A line right across the plot at `x` or at `y`, with `text` written on it."""

    x: float | None = None
    y: float | None = None
    text: str = ""
    dashed: bool = True

    def extent(self) -> Extent:
        return [] if self.x is None else [self.x], [] if self.y is None else [self.y]

    def draw(self, area: Area) -> None:
        picture, dash = area.picture, (4, 2.5) if self.dashed else ()
        if self.x is not None:
            x = area.x(self.x)
            picture.lines([[(x, area.bottom), (x, area.top)]], INK, 0.6, dash)
            fits = x + 3 + text_width(self.text, 7) < area.right
            picture.text(
                x + (3 if fits else -3), area.top - 7, self.text, 7, "start" if fits else "end"
            )
        if self.y is not None:
            y = area.y(self.y)
            picture.lines([[(area.left, y), (area.right, y)]], INK, 0.6, dash)
            picture.text(area.right - 1, y + 2.5, self.text, 7, "end")

    def key(self, picture: Picture, x: float, y: float) -> None:
        picture.lines([[(x, y), (x + 16, y)]], INK, 0.6, (4, 2.5) if self.dashed else ())


@dataclass(frozen=True)
class Zone(Mark):
    """A stretch of the x axis, shaded from 0 (not at all) to 1 and named above the plot."""

    low: float
    high: float
    text: str = ""
    shade: float = 0.5

    def extent(self) -> Extent:
        return [], []

    def draw(self, area: Area) -> None:
        left, right = area.x(self.low), area.x(self.high)
        shape = box(left, area.bottom, right, area.top)
        area.picture.polygons([shape], self._of(TINTS), opacity=self.shade)
        if text_width(self.text, 7) <= right - left + 6:
            area.picture.text((left + right) / 2, area.top + 3.5, self.text, 7, "middle", MUTED)


@dataclass(frozen=True)
class Box:
    at: float
    low: float
    q1: float
    median: float
    q3: float
    high: float


@dataclass(frozen=True)
class Boxes(Mark):
    boxes: Sequence[Box]

    def extent(self) -> Extent:
        return [b.at for b in self.boxes], [y for b in self.boxes for y in (b.low, b.high)]

    def draw(self, area: Area) -> None:
        half = min(0.3 * abs(area.x(area.across.start + 1) - area.left), 16)
        whiskers, bodies, medians = [], [], []
        for one in self.boxes:
            x, low, high = area.x(one.at), area.y(one.low), area.y(one.high)
            whiskers.append([(x, low), (x, high)])
            whiskers += [[(x - half / 2, y), (x + half / 2, y)] for y in (low, high)]
            bodies.append(box(x - half, area.y(one.q1), x + half, area.y(one.q3)))
            medians.append([(x - half, area.y(one.median)), (x + half, area.y(one.median))])
        area.picture.lines(whiskers, INK, 0.6)
        area.picture.polygons(bodies, self._of(BOXES), INK, 0.6)
        area.picture.lines(medians, INK, 1.6)

    def key(self, picture: Picture, x: float, y: float) -> None:
        picture.polygons([box(x + 3, y - 3.5, x + 14, y + 3.5)], self._of(BOXES), INK, 0.6)


@dataclass(frozen=True)
class Intervals(Mark):
    """Estimates along x with their limits, as (y, value, low, high)."""

    rows: Sequence[tuple[float, float, float, float]]

    def extent(self) -> Extent:
        return [x for row in self.rows for x in row[1:]], [row[0] for row in self.rows]

    def draw(self, area: Area) -> None:
        lines = [[area.at(low, y), area.at(high, y)] for y, _, low, high in self.rows]
        area.picture.lines(lines, self._of(SERIES), 1.1)
        self._markers(area.picture, [(*area.at(value, y), 2.4) for y, value, _, _ in self.rows])

    def key(self, picture: Picture, x: float, y: float) -> None:
        picture.lines([[(x, y), (x + 16, y)]], self._of(SERIES), 1.1)
        self._markers(picture, [(x + 8, y, 2.4)])
