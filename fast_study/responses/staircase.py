"""Our drawing of a pictorial staircase, as shapes that both SVG and PDF can draw.

Each picture fills a square of 100 by 100, with y running down. Paths use only M, L, C and Z.
"""

from dataclasses import dataclass

from instruments.instrument import Options

INK = "#33261c"
WHITE = "#ffffff"
# From hardest to easiest. Position and expression carry the meaning; colour only repeats it.
FACE_COLOURS = ("#f2907d", "#f7b777", "#fbdc7c", "#c9df84", "#8fd39a")
STEP_COLOURS = ("#f9d3cb", "#fbe2c6", "#fdf1c9", "#e5efc9", "#c9e9cf")
RISES = 10


@dataclass(frozen=True)
class Disc:
    x: float
    y: float
    radius: float
    fill: str
    stroke: str = "none"
    width: float = 0


@dataclass(frozen=True)
class Stroke:
    path: str
    width: float = 4.5
    stroke: str = INK
    fill: str = "none"


Picture = tuple[Disc | Stroke, ...]

CROSS: Picture = (
    Disc(50, 50, 44, "#c62f21"),
    Stroke("M 33 33 L 67 67 M 67 33 L 33 67", 11, WHITE),
)
TICK: Picture = (Disc(50, 50, 44, "#1f8444"), Stroke("M 28 52 L 44 68 L 72 35", 11, WHITE))


@dataclass(frozen=True)
class Step:
    value: int
    rise: int  # 0 for the lowest step, RISES for the highest
    colour: str
    face: Picture


def _blend(colours: tuple[str, ...], share: float) -> str:
    place = share * (len(colours) - 1)
    low = min(int(place), len(colours) - 2)
    pairs = zip(bytes.fromhex(colours[low][1:]), bytes.fromhex(colours[low + 1][1:]), strict=True)
    return "#" + bytes(round(a + (b - a) * (place - low)) for a, b in pairs).hex()


def _arc(left: float, right: float, y: float, bend: float) -> str:
    inset = (right - left) / 4
    controls = f"{left + inset:g} {y + bend:g} {right - inset:g} {y + bend:g}"
    return f"M {left:g} {y:g} C {controls} {right:g} {y:g}"


def face(mood: float) -> Picture:
    """From −1, the saddest, through 0 to 1, the happiest."""
    shapes: list[Disc | Stroke] = [Disc(50, 50, 45, _blend(FACE_COLOURS, (mood + 1) / 2), INK, 3.5)]
    if abs(mood) == 1:
        shapes += [Stroke(_arc(x - 8, x + 8, 43 + mood, -9 * mood)) for x in (34, 66)]
    else:
        shapes += [Disc(x, 42, 5, INK) for x in (35, 65)]
    if mood < -0.5:
        shapes.append(Stroke("M 25 33 L 40 26 M 75 33 L 60 26", 3.8))
    elif 0.5 < mood < 1:
        shapes += [Stroke(_arc(x - 7, x + 7, 30, -4), 3.5) for x in (35, 65)]
    half = 15 + abs(mood) * (9 if mood > 0 else 4)
    mouth = _arc(50 - half, 50 + half, round(67 - 9 * mood, 1), round(27 * mood, 1))
    if abs(mood) == 1:
        shapes.append(Stroke(f"{mouth} Z", fill=WHITE if mood > 0 else INK))
    else:
        shapes.append(Stroke(mouth))
    return tuple(shapes)


def steps(options: Options) -> list[Step]:
    """A step for each answer, lowest first. Those between two faces have an empty picture."""
    faced = [value for value in options.values if value in options.faces]
    moods = {value: 2 * n / max(len(faced) - 1, 1) - 1 for n, value in enumerate(faced)}
    last = len(options.values) - 1
    return [
        Step(
            value,
            round(RISES * n / last),
            _blend(STEP_COLOURS, n / last),
            face(moods[value]) if value in moods else (),
        )
        for n, value in enumerate(options.values)
    ]
