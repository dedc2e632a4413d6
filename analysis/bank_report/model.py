"""The graded response model: parameters, category curves and precision."""

import numpy as np

from analysis.bank_report.subject import Subject, marked, paged, with_interval
from analysis.document import Block, Cell, Column, Figure, Paragraph, Section, Table, ref
from analysis.document.charts import Axis, Histogram, Line, Mark, Plot, Rule, panels
from analysis.document.numbers import (
    DASH,
    count_cell,
    counted,
    estimate_cell,
    listed,
    number,
    number_cell,
    p_cell,
    percent,
)
from analysis.estimates import Estimate
from instruments.adaptive import information
from instruments.graded import Floats, probabilities

_THETA = np.linspace(-4, 4, 81)
_T = (50 + 10 * _THETA).tolist()
_T_AXIS = Axis("T-score", (10, 90))
# Past this many thresholds, standard errors beside each would not fit across the page.
_MOST_ACROSS = 5


def model_section(subject: Subject) -> Section:
    fit = subject["grm/loglik"]
    text = (
        f"The model was fitted to {counted(len(subject.parameters), 'item')} and "
        f"{counted(fit.n, 'person', 'people')} (log-likelihood {number(fit.value or 0, 1)}). "
        f"A higher T-score is {subject.scale.higher_is}. "
    )
    if subject.anchors:
        mean, sd = (with_interval(subject[f"grm/{key}"]) for key in ("mean", "sd"))
        text += (
            f"The parameters of {counted(len(subject.anchors), 'anchor item')} were held fixed. "
            f"On their metric the sample's θ has mean {mean} and SD {sd}."
        )
    else:
        text += "The metric is this sample's own: 50 is its mean and 10 its standard deviation."
    plots = [_category_plot(subject, key) for key in subject.parameters]
    curves = paged(
        "categories",
        "Category curves. Each is the chance of scoring that many points. A curve that is never "
        "the highest marks an option that is at no level the likeliest.",
        "For each item, the probability of each answer across T-scores.",
        plots,
    )
    blocks = [Paragraph(text), _parameter_table(subject), *curves]
    return Section("model", "Item parameters and category curves", blocks)


def _with_error(estimate: Estimate) -> Cell:
    if estimate.value is None or "se" not in estimate.details:
        return estimate_cell(estimate)
    error = estimate.details["se"]
    return Cell(f"{number(estimate.value)} ({number(error)})", estimate.value, (("SE", error),))


def _parameter_table(subject: Subject) -> Table:
    steps = max(len(one.b) for one in subject.parameters.values())
    across = min(steps, _MOST_ACROSS)
    columns = [Column("Item", "left"), Column("Slope a")]
    columns += [Column(f"b{step + 1}", group="Thresholds") for step in range(across)]
    columns += [Column(name, group="Item fit") for name in ("S-X²", "df", "p")]
    rows: list[list[Cell | str]] = []
    for key, one in subject.parameters.items():
        note = "An anchor: its parameters were fixed." if key in subject.anchors else ""
        if one.categories and not note:
            note = "An option that nobody chose shares a category with its neighbour."
        test, item = subject[f"sx2/{key}"], subject.items[key]
        cuts: list[Cell | str] = [
            _with_error(subject[f"grm/{key}/b{step + 1}"]) for step in range(len(one.b))
        ]
        rows.append(
            [
                Cell(key, note=note),
                _with_error(subject[f"grm/{key}/a"]),
                *(cuts + [""] * across)[:across],
                estimate_cell(test, 1),
                count_cell(test.details["df"]) if "df" in test.details else DASH,
                marked(p_cell(test.p), "misfit" in item["flags"]),
            ]
        )
        for start in range(across, len(cuts), across):
            rows.append([f"{key}, from b{start + 1}", "", *cuts[start : start + across]])
    notes = ["Logistic metric, in units of θ; T = 50 + 10θ. Standard errors are in brackets."]
    return Table("parameters", "Item parameters and item fit", columns, rows, notes)


def _category_plot(subject: Subject, key: str) -> Plot:
    one, levels = subject.parameters[key], subject.instrument.levels(key)
    categories = list(one.categories or range(len(levels)))
    everywhere = sorted({p for k in subject.parameters for p in subject.instrument.levels(k)})
    lines, merged = [], []
    for category, chance in enumerate(probabilities(one, _THETA)):
        own = [level for level, at in zip(levels, categories, strict=True) if at == category]
        if len(own) > 1:
            merged.append(f"{own[0]}–{own[-1]}")
        series = everywhere.index(own[0])
        lines.append(Line(_T, chance.tolist(), label=_level_name(subject, own[0]), series=series))
    subtitle = f"Merged: {listed(merged)}" if merged else subject.label(key)
    return Plot(_T_AXIS, Axis(limits=(0, 1), margin=0.01), lines, key, subtitle)


def _level_name(subject: Subject, level: int) -> str:
    """The points, with their words where all items use the same."""
    instrument = subject.instrument
    words = {
        instrument.options_of(key).label(value)
        for key in subject.parameters
        for value, points in instrument.points(key).items()
        if points == level
    }
    return f"{level} {words.pop()}".strip() if len(words) == 1 else str(level)


def precision_section(subject: Subject) -> Section:
    spread, target = subject.bank["spread"], subject.bank["cat"]["rule"]["standard_error"]
    each = {key: information(one, _THETA) for key, one in subject.parameters.items()}
    whole = np.sum(list(each.values()), axis=0)
    short = np.sum([each[key] for key in subject.bank["short_form"]["items"]], axis=0)
    n, reliability = spread["n"], subject["grm/reliability"].value or 0
    text = (
        f"T-scores have mean {number(spread['mean'], 1)} and SD {number(spread['sd'], 1)}, and run "
        f"from {number(spread['lowest'], 1)} to {number(spread['highest'], 1)}; their marginal "
        f"reliability is {number(reliability)}. {_reach(whole, target)} "
        f"{percent(spread['at_floor'] / n, 1)} of people gave the lowest answer to every item and "
        f"{percent(spread['at_ceiling'] / n, 1)} the highest. {ref('precision')} sets the bank's "
        "precision against where people are."
    )
    top = max(float(curve.max()) for curve in each.values())
    plots = [
        Plot(
            _T_AXIS,
            Axis(limits=(0, 1.05 * top)),
            [Line(_T, curve.tolist())],
            key,
            subject.label(key),
        )
        for key, curve in each.items()
    ]
    blocks: list[Block] = [
        Paragraph(text),
        _precision_figure(subject, whole, short, target),
        _information_table(whole, short),
        *paged(
            "item-information",
            "Item information. All panels have the same scale.",
            "For each item, its information across T-scores.",
            plots,
        ),
    ]
    return Section("precision", "Information and precision", blocks)


def _reach(whole: Floats, target: float) -> str:
    inside = np.pad(whole > target**-2, 1).astype(int)
    starts, ends = np.flatnonzero(np.diff(inside) > 0), np.flatnonzero(np.diff(inside) < 0)
    spans = [f"from {_T[s]:.0f} to {_T[e - 1]:.0f}" for s, e in zip(starts, ends, strict=True)]
    where = f"for T-scores {listed(spans)}" if spans else "nowhere"
    return f"The bank's information gives a standard error under {10 * target:g} {where}."


def _precision_figure(subject: Subject, whole: Floats, short: Floats, target: float) -> Figure:
    spread, length = subject.bank["spread"], len(subject.bank["short_form"]["items"])
    forms = {"Whole bank": whole, f"Short form of {length}": short}
    amounts: list[Mark] = []
    errors: list[Mark] = [Rule(y=10 * target, text="Target")]
    for series, (name, curve) in enumerate(forms.items()):
        amounts.append(Line(_T, curve.tolist(), label=name, series=series))
        # Beyond the axis the line would be drawn flat along the top.
        if (seen := curve >= 1).any():
            at, error = np.array(_T)[seen].tolist(), (10 / np.sqrt(curve[seen])).tolist()
            errors.append(Line(at, error, series=series))
    untitled = Axis(limits=(10, 90))
    plots = [
        Plot(untitled, Axis("Information", (0, 1.08 * float(whole.max()))), amounts),
        Plot(untitled, Axis("Standard error (T)", (0, 10)), errors),
        Plot(_T_AXIS, Axis("People", whole=True), [Histogram(spread["edges"], spread["counts"])]),
    ]
    return Figure(
        "precision",
        "Test information, standard error and the spread of people, on one axis.",
        "Information and standard error across T-scores, above a histogram of the sample.",
        panels(plots, columns=1, height=115),
    )


def _information_table(whole: Floats, short: Floats) -> Table:
    forms = {"Whole bank": whole, "Short form": short}
    columns = [Column("T-score", "left"), Column("θ")]
    columns += [Column(name, group=form) for form in forms for name in ("Information", "SE (T)")]
    rows = []
    for theta in range(-2, 4):
        row = [number_cell(50 + 10 * theta, 0), number_cell(theta, 0)]
        for curve in forms.values():
            amount = float(np.interp(theta, _THETA, curve))
            error = 10 / amount**0.5
            row += [number_cell(amount, 1), number_cell(error, 1) if error < 100 else Cell(">100")]
        rows.append(row)
    notes = ["SE is 10/√information. A person's own standard error also draws on the prior."]
    return Table("information", "Test information", columns, rows, notes)
