"""Code labels for A4 sheets of 21 (63.5 × 38.1 mm). A row of three carries one code."""

from collections.abc import Sequence

from reportlab.lib.units import mm

from analysis.document.fonts import shorten, text_width
from fast_study.printing.paper import GREY, Paper
from fast_study.studies.models import Site

COLUMNS, ROWS = 3, 7
LEFT, TOP = 7.2 * mm, 15.15 * mm
ACROSS, DOWN = 66.04 * mm, 38.1 * mm


def labels(site: Site, codes: Sequence[str]) -> bytes:
    paper = Paper(f"Code labels, {site}")
    study = site.study.key + (" (synthetic)" if site.study.synthetic else "")
    for number, code in enumerate(codes):
        if number % ROWS == 0 and number:
            paper.canvas.showPage()
        y, size = TOP + number % ROWS * DOWN, min(21, 37 * mm / text_width(code, 1, bold=True))
        for column in range(COLUMNS):
            x = LEFT + column * ACROSS
            paper.qr_code(x + 4 * mm, y + 11 * mm, 16 * mm, code)
            paper.text(x + 23.5 * mm, y + 8.5 * mm, code, size, bold=True)
            for line, words in enumerate((site.name, study)):
                short = shorten(words, 37 * mm, 9)[0]
                paper.text(x + 23.5 * mm, y + (19.5 + 4.5 * line) * mm, short, 9, colour=GREY)
    return paper.pdf()
