"""A document with one of everything."""

from datetime import date

from analysis.document import (
    Bullets,
    Callout,
    Cell,
    Column,
    Document,
    Figure,
    Paragraph,
    RowGroup,
    Section,
    Table,
    ref,
)
from analysis.document.charts import (
    Axis,
    Band,
    Bars,
    Box,
    Boxes,
    ForestRow,
    Histogram,
    Line,
    Plot,
    Points,
    Rule,
    Step,
    Zone,
    bar_chart,
    chart,
    date_axis,
    flow,
    forest,
    panels,
)
from analysis.document.numbers import count_cell, estimate_cell
from analysis.estimates import Estimate

SCRIPTS = "ρ ≥ −0.5, (முழங்கால் வலி) and 膝盖疼痛。"
MARKUP = '=1+1 <script>alert("x")</script> <b>&amp;'


def pictures(name="Knee"):
    days = [date(2025, month, 10).toordinal() for month in range(1, 10)]
    scores = [3, 4, 4, 6, 5, 7, 8, 8, 9]
    over_time = [
        Band(days, [2] * 9, [4] * 9, label="Within error"),
        Line(days, scores, markers=True, label=name),
        Line(days, scores[::-1], steps=True, series=1, label="Other"),
        Rule(y=9.5, text="Target"),
    ]
    small = [
        Plot(Axis(name), Axis("People", whole=True), [Histogram([0, 1, 2, 3], [2, 5, 1])], name),
        Plot(Axis("x", margin=0.05), Axis(name), [Points([1, 2, 2, 3], [1, 2, 2, 4])], "B", name),
        Plot(Axis(categories=[name, "B"]), Axis(), [Boxes([Box(0, 1, 2, 3, 4, 6)])]),
        Plot(Axis(categories=["A", name]), Axis(shares=True), [Bars([0.2, 0.8], texts=["2", "8"])]),
    ]
    rows = [ForestRow(name, 0.7, (0.5, 0.8), "0.70", "First"), ForestRow("B", None, text="–")]
    steps = [Step("Screened", [name]), Step("Enrolled", leaving=[Step("Excluded", [name, "B"])])]
    dates = date_axis(date(2025, 1, 10), date(2025, 9, 10))
    return {
        "time": chart(Plot(dates, Axis("Score", (0, 10)), over_time)),
        "small": panels(small),
        "forest": forest(rows, Axis("ρ", (0, 1)), [Zone(0.6, 1, "High")]),
        "bars": bar_chart([name, "B"], {"Done": [4, 2], name: [1, 3]}, Axis("n"), stacked=True),
        "flow": flow(steps),
    }


def sample(name=SCRIPTS, **options):
    columns = [Column("Scale", "left"), Column("n", group=name), Column("ICC (95% CI)", group=name)]
    rows = [
        RowGroup(name),
        [name, count_cell(12, 48), estimate_cell(Estimate(0.81234, 12, (-0.1, 0.9)))],
        [Cell("B", tone="bad"), count_cell(2), estimate_cell(Estimate.missing("too few", 2))],
        ["C", count_cell(1), estimate_cell(Estimate.missing("too few", 1))],
    ]
    figures = [Figure(key, f"Of {name}", name, one) for key, one in pictures(name).items()]
    table = Table("icc", f"Reliability of {name}", columns, rows, [name])
    sections = [
        Section("tables", "Tables", [Paragraph(f"See {ref('icc')}.", lead=name), table]),
        Section("figures", "Figures", [Section("charts", name, figures), Bullets([name], True)]),
    ]
    opening = [Paragraph(name), Bullets([name, "Two"]), Callout("Mind", [name], "caution")]
    return Document(
        f"On {name}", sections, "Report", name, [("Made by", name)], opening, name, **options
    )
