"""The staircase that patients see, as a figure for a document."""

import re
import textwrap

from reportlab.graphics.shapes import Circle, Group, Path
from reportlab.lib.colors import Color, HexColor

from analysis.document.picture import FULL_WIDTH, Picture, box
from fast_study.responses import staircase
from instruments.instrument import Options

WORDS_HEIGHT, LOWEST_STEP, RISE = 46, 22, 5


def staircase_picture(options: Options) -> Picture:
    steps = staircase.steps(options)
    width = FULL_WIDTH / (len(steps) + 2)
    size = min(width - 4, 36)
    picture = Picture(FULL_WIDTH, WORDS_HEIGHT + LOWEST_STEP + RISE * staircase.RISES + size + 6)
    for place, step in enumerate(steps, 1):
        left, top = place * width, WORDS_HEIGHT + LOWEST_STEP + RISE * step.rise
        middle = left + width / 2
        picture.polygons([box(left + 1, WORDS_HEIGHT, left + width - 1, top)], step.colour)
        picture.text(middle, WORDS_HEIGHT + 7, str(step.value), size=11, anchor="middle", bold=True)
        _draw(picture, step.face, middle, top + 3, size)
        for row, line in enumerate(textwrap.wrap(options.label(step.value), 10, max_lines=4), 1):
            picture.text(middle, WORDS_HEIGHT - 10 * row, line, size=7, anchor="middle")
    _draw(picture, staircase.CROSS, width / 2, WORDS_HEIGHT, size * 0.8)
    _draw(picture, staircase.TICK, FULL_WIDTH - width / 2, WORDS_HEIGHT, size * 0.8)
    return picture


def _draw(
    picture: Picture, shapes: staircase.Picture, middle: float, bottom: float, size: float
) -> None:
    group = Group(transform=(size / 100, 0, 0, -size / 100, middle - size / 2, bottom + size))
    for shape in shapes:
        paint = {
            "fillColor": _colour(shape.fill),
            "strokeColor": _colour(shape.stroke),
            "strokeWidth": shape.width,
        }
        if isinstance(shape, staircase.Disc):
            group.add(Circle(shape.x, shape.y, shape.radius, **paint))
        else:
            points = [float(number) for number in re.findall(r"-?[\d.]+", shape.path)]
            operators = ["MLCZ".index(letter) for letter in re.findall("[MLCZ]", shape.path)]
            group.add(Path(points, operators, strokeLineCap=1, strokeLineJoin=1, **paint))
    picture.drawing.add(group)


def _colour(name: str) -> Color | None:
    return None if name == "none" else HexColor(name)
