"""Responsiveness and the minimal important change."""

from collections.abc import Iterator

from analysis.document import Block, Cell, Column, Section, Table, ref
from analysis.document.charts import Axis, Box, Boxes, Line, Mark, Plot, Points, Rule, chart
from analysis.document.model import Figure
from analysis.document.numbers import DASH, count_cell, number_cell, percent, plain
from analysis.statistics import bands
from analysis.validation_report import parts
from analysis.validation_report.findings import Findings
from analysis.validation_report.parts import BAND, SCALE, N, P, Rows, section

METHODS = {
    "mic_adjusted": "Predictive, adjusted",
    "mic_predictive": "Predictive",
    "mic_roc": "ROC cut-off",
    "mic_mean": "Mean change",
    "half_sd": "Half an SD",
}
# How far from a half the share improved may lie before the report warns of it.
_BALANCED = 0.2


def change(f: Findings) -> Section:
    if len(f.design.compared) < 2:
        return section("change", "Change", ["Not assessed. The study has only one visit."])
    inside = [
        section("responsiveness", "Responsiveness", _responsiveness(f)),
        section("important-change", "Minimal important change", _important_change(f)),
    ]
    return section("change", "Change", inside)


def principal(f: Findings, scale: str) -> str:
    """The id of the MIC that other figures are set against."""
    return str(f.extra("principal_mic", scale) or f"mic_adjusted/{scale}")


def _responsiveness(f: Findings) -> Iterator[Block | str]:
    if reason := parts.why_not(f, [f"mean_change/{scale}" for scale in f.scales]):
        yield reason
        return
    mean, srm, rho, auc = (f"{k}/{f.target}" for k in ("mean_change", "srm", "anchor_rho", "auc"))
    said = []
    if f.has(mean):
        size = f", a standardised response mean of {f.value(srm)}" if f.has(srm) else ""
        said.append(
            f"The mean change in {f.subject} was {f.value(mean)} points{f.bracket(mean)}"
            f"{size} ({ref('change')})."
        )
    if f.has(rho):
        said.append(
            f"The correlation of that change with {f.anchor_name(f.target)} was {f.band(rho)} "
            f"({f.rho(rho, ci=True)})."
        )
    if f.has(auc):
        said.append(
            f"For telling those who improved ({f.group(f.target, 'improved')}) from the rest, the "
            f"area under the ROC curve (AUC) was {f.value(auc)}{f.bracket(auc)}."
        )
    said += _present_state(f)
    if not f.plan.anchor_for(f.target):
        said.append("With no anchor, these figures describe change but do not show responsiveness.")
    yield " ".join(said) + f.thin(rho if f.has(rho) else mean)
    names = {"mean_change": "Mean change", "effect_size": "Effect size", "srm": "SRM"}
    rows: Rows = [
        [f.heading(s), f.n(f"mean_change/{s}"), *(f.cell(f"{kind}/{s}") for kind in names)]
        for s in f.scales
    ]
    columns = [SCALE, N, *(Column(f"{label} (95% CI)") for label in names.values())]
    note = (
        "Second visit minus first, among everyone with both scores. Effect size: mean change over "
        "the first visit’s SD. SRM, standardised response mean: mean change over its own SD."
    )
    yield Table("change", "Change between the two visits", columns, rows, [note])
    yield from _correlations(f)
    yield from _by_anchor(f)
    yield from _discrimination(f)


def _present_state(f: Findings) -> list[str]:
    """People asked how they have changed often say how they are now."""
    anchor, change = f.plan.anchor_for(f.target), f"anchor_rho/{f.target}"
    now = f"criterion/{anchor.scale}/{f.last.key}" if anchor else ""
    if not f.has(change) or f.few(change) or abs(f[now].value or 0) <= abs(f[change].value or 0):
        return []
    return [
        f"The anchor correlated more closely with the score {f.at(f.last)} ({f.rho(now)}) than "
        "with change, so it may reflect participants’ present state more than their change."
    ]


def _correlations(f: Findings) -> Iterator[Block | str]:
    anchors = {f.anchor_name(scale) for scale in f.scales} - {""}
    shared = len(anchors) == 1
    with_anchor = f"Change in each scale with {anchors.pop() if shared else 'its anchor'}"
    with_target = f"Change in {f.subject} with change in each comparator"
    entries = [(f.name(s), with_anchor, f"anchor_rho/{s}") for s in f.scales]
    entries += [(f.name(s), with_target, f"change_rho/{s}") for s in f.scales[1:]]
    if not (entries := [entry for entry in entries if f.applies(entry[2])]):
        return
    if reason := parts.why_not(f, [key for *_, key in entries]):
        yield f"Correlations of change: {reason[0].lower()}{reason[1:]}"
        return
    groups: dict[str, Rows] = {}
    for _, group, key in entries:
        row = [f.heading(key.partition("/")[2]), f.n(key), f.cell(key), *f.p(key), f.verdict(key)]
        groups.setdefault(group, []).append(row)
    note = f"Bands, by size whatever the sign: {parts.band_words(bands.RESPONSIVENESS)}."
    if any(f.sign(key).startswith("negative") for *_, key in entries):
        note += " Where two measures are scored in opposite directions, ρ should be negative."
    columns = [SCALE, N, Column("ρ (95% CI)"), *P, BAND]
    yield Table("change-rho", "Correlations of change", columns, parts.grouped(groups), [note])
    caption = "Correlations of change against the protocol’s bands."
    yield from parts.correlation_forest(f, "change-forest", caption, entries, bands.RESPONSIVENESS)


def _by_anchor(f: Findings) -> Iterator[Block]:
    levels, anchor = f.extra("change_by_anchor", f.target), f.plan.anchor_for(f.target)
    if not (levels and anchor):
        return
    words, signed = f.anchor_labels(anchor.scale), f.limits(anchor.scale)[0] < 0
    names = [words.get(a := one["anchor"]) or plain(round(a, 1), signed=signed) for one in levels]
    boxes: dict[str, list[Box]] = {"Stable": [], "Improved": [], "Other": []}
    rows: Rows = []
    digits = f.decimals(f.target)
    for place, (name, one) in enumerate(zip(names, levels, strict=True)):
        answer = one["anchor"]
        group = "Stable" if answer in anchor.stable else "Other"
        group = "Improved" if answer in anchor.improved else group
        boxes[group].append(Box(place, *(one[k] for k in ("min", "q1", "median", "q3", "max"))))
        summaries = parts.mean_sd(one, digits), parts.median_quartiles(one, digits)
        rows.append([name, group, count_cell(one["n"]), *summaries])
    marks: list[Mark] = [Rule(y=0)]
    for series, (label, drawn) in zip((0, 1, 4), boxes.items(), strict=True):
        marks += [Boxes(drawn, label=label, series=series)] * bool(drawn)
    ticks = [f"{name}\n({one['n']:,})" for name, one in zip(names, levels, strict=True)]
    axes = (
        Axis(f"{f.name(anchor.scale)} (number of participants)", categories=ticks),
        Axis(f"Change in {f.subject}", margin=0.03),
    )
    title = f"Change in {f.subject} by {f.name(anchor.scale)}"
    yield Figure(
        "change-by-anchor",
        f"{title}. Boxes show the median and quartiles, and whiskers the range.",
        f"Box plots of change in {f.subject} for each answer to {f.name(anchor.scale)}.",
        chart(Plot(*axes, marks), height=185),
    )
    columns = [Column(f.name(anchor.scale), "left"), Column("Group", "left"), N]
    columns += [Column("Mean (SD)"), Column("Median (Q1 to Q3)")]
    yield Table("change-levels", title, columns, rows)


def _discrimination(f: Findings) -> Iterator[Block | str]:
    scales = [scale for scale in f.scales if f.applies(f"auc/{scale}")]
    if not scales:
        return
    if reason := parts.why_not(f, [f"auc/{scale}" for scale in scales]):
        yield f"ROC analysis: {reason[0].lower()}{reason[1:]}"
        return
    rows: Rows = []
    plots = {}
    for scale in scales:
        auc, cut = f"auc/{scale}", f"mic_roc/{scale}"
        counts = [number_cell(f[auc].details.get(name), 0) for name in ("improved", "others")]
        rates = [f[cut].details.get(name) for name in ("sensitivity", "specificity")]
        shown = [Cell(DASH) if rate is None else Cell(percent(rate), rate) for rate in rates]
        rows.append(
            [f.heading(scale), f.n(auc), *counts, f.cell(auc), f.cell(cut, ci=False), *shown]
        )
        if curve := f.extra("roc", scale):
            marks: list[Mark] = [
                Line((0, 1), (0, 1), guide=True, label="Chance"),
                Line(curve["false_positive"], curve["true_positive"], label="ROC curve"),
            ]
            if rates[0] is not None and rates[1] is not None:
                marks.append(
                    Points([1 - rates[1]], [rates[0]], solid=True, series=1, label="Cut-off")
                )
            axes = (
                Axis(label, (0, 1), margin=0.02) for label in ("1 − specificity", "Sensitivity")
            )
            plots[scale] = Plot(
                next(axes), next(axes), marks, f.name(scale), f"AUC {f.figure(auc)}"
            )
    columns = [SCALE, N, *map(Column, ("Improved", "Not improved", "AUC (95% CI)"))]
    columns += [Column(c, group="Best cut-off") for c in ("Change", "Sensitivity", "Specificity")]
    note = "Sensitivity and specificity are optimistic: the cut-off was chosen in this same sample."
    yield Table("auc", "Telling the improved from the rest", columns, rows, [note])
    alt = "ROC curves of change in each scale for telling the improved from the rest."
    captions = ("ROC analysis of change in ", ", for the improved against the rest.")
    yield from parts.by_scale(f, "roc", captions, alt, plots)


def _important_change(f: Findings) -> Iterator[Block | str]:
    if reason := parts.why_not(f, [f"{kind}/{s}" for s in f.scales for kind in METHODS]):
        yield reason
        return
    mic, mdc = principal(f, f.target), f"mdc95/{f.target}"
    size, error = f[mic].value, f[mdc].value
    if size is None:
        text = (
            f"No anchor-based minimal important change (MIC) can be given for {f.subject}. "
            f"{f.reason(mic)} Half an SD reflects the spread of scores, not what participants "
            "find important."
        )
    else:
        text = (
            f"The minimal important change (MIC) of {f.subject} was {f.value(mic)} points"
            f"{f.bracket(mic)} by the "
            f"{_IN_WORDS[mic.partition('/')[0]]} method ({ref('mic')}).{f.thin(mic)}"
        )
        if doubt := f[mic].details.get("doubt"):
            text += f" It should not be relied on. {doubt}"
        elif error is not None and error >= abs(size):
            text += (
                f" Its size does not exceed the MDC95 of {f.value(mdc)}, so in one person such a "
                "change cannot be told from measurement error."
            )
        elif error is not None:
            text += f" Its size exceeds the MDC95 of {f.value(mdc)}."
        text += _lopsided(f)
    others = any(True for _ in thresholds(f, "mic-comparators", "", f.scales[1:]))
    yield text + f" The comparators’ figures are in {ref('mic-comparators')}." * others
    yield from thresholds(f, "mic", f.subject, f.scales[:1])
    yield from _responders(f)


def _lopsided(f: Findings) -> str:
    counts = f[f"auc/{f.target}"].details
    if "improved" not in counts:
        return ""
    share: float = counts["improved"] / (counts["improved"] + counts["others"])
    text = f" The anchor counts {percent(share)} as improved."
    return text + (
        " With a share this far from a half, the ROC and predictive estimates are biased, and the "
        "adjustment is only approximate."
    ) * (abs(share - 0.5) > _BALANCED)


def thresholds(f: Findings, key: str, of: str, scales: tuple[str, ...]) -> Iterator[Block]:
    """Each method's MIC. A scale with none from its anchor has one row that says why."""
    groups: dict[str, Rows] = {}
    for scale in scales:
        chosen = f.extra("principal_mic", scale)
        labels = METHODS if chosen else {"mic_adjusted": "Anchor-based", "half_sd": "Half an SD"}
        groups[f.name(scale)] = [
            [
                Cell(label, strong=one == chosen),
                f.n(one),
                f.cell(one),
                Cell("Not anchor-based", tone="muted") if kind == "half_sd" else f.verdict(one),
            ]
            for kind, label in labels.items()
            if f.applies(one := f"{kind}/{scale}")
        ]
    columns = [Column("Method", "left"), N, Column("Points (95% CI)"), Column("Verdict", "left")]
    notes = [
        "The method in bold gives the MIC used elsewhere in this report. An anchor-based MIC has "
        "the sign of the raw change and a bootstrap interval. The anchor is adequate when change "
        f"correlates with it by {bands.USABLE_ANCHOR:.2f} or more in size."
    ] * any(f.extra("principal_mic", scale) for scale in scales)
    if any(f.has(f"{kind}/{scale}") for scale in scales for kind in METHODS):
        rows = groups[f.subject] if scales == (f.target,) else parts.grouped(groups)
        yield Table(key, f"Minimal important change of {of}", columns, rows, notes)


_IN_WORDS = {
    "mic_adjusted": "adjusted predictive",
    "mic_predictive": "predictive",
    "mic_roc": "ROC",
    "mic_mean": "mean change",
}


def _responders(f: Findings) -> Iterator[Block]:
    kinds = {
        kind: name
        for kind, name in (("beyond_mdc", "MDC95"), ("beyond_mic", "MIC"))
        if any(f.has(f"{kind}/{scale}") for scale in f.scales)
    }
    rows: Rows = []
    for scale in f.scales:
        row = [f.heading(scale), f.n(f"mean_change/{scale}")]
        for kind in kinds:
            key = f"{kind}/{scale}"
            limit = number_cell(f[key].details.get("threshold"), f.decimals(scale))
            doubt = f[principal(f, scale)].details.get("doubt") and kind == "beyond_mic"
            row += [
                limit,
                f.share(key),
                f.noted(key, "This MIC is untrustworthy." if doubt else ""),
            ]
        rows.append(row)
    columns = [SCALE, N]
    for name in kinds.values():
        labels = (name, "Count", "Share (95% CI)")
        columns += [Column(label, group=f"Improved by more than the {name}") for label in labels]
    if kinds:
        yield Table("responders", "Participants who improved beyond each threshold", columns, rows)
