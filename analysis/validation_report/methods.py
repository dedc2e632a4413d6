"""The methods, written from the study's definition. They leave out what its design rules out."""

from collections.abc import Iterator

from analysis.document import Block, Bullets, Cell, Column, Paragraph, Section, Table, ref
from analysis.document.numbers import count_cell, listed, lower, percent
from analysis.statistics.bands import END_EFFECT_SHARE
from analysis.validation_report.findings import Findings
from analysis.validation_report.parts import SCALE, Rows, section
from analysis.validation_report.references import References

_SCORING = {
    "mean": "Mean",
    "sum": "Sum, prorated",
    "percent": "Mean, rescaled",
    "lookup": "Sum, converted by table",
    "t_score": "T-score (graded response model)",
    "average": "Mean of subscales",
}


def methods(f: Findings) -> Section:
    cite = References()
    inside = [
        section("design", "Design and measures", _design(f, cite)),
        section("statistics", "Statistical analysis", _statistics(f, cite)),
        section("references", "References", [Bullets(cite.cited, numbered=True)]),
    ]
    return section("methods", "Methods", inside)


def _design(f: Findings, cite: References) -> Iterator[Block | str]:
    study = f.study
    instrument, _ = study.scales[f.target]
    full = f" ({instrument.title})" * (instrument.title != f.subject)
    source = cite.add(instrument.source.rstrip(".") + ".") if instrument.source else ""
    text = f"The scale under study was {f.subject}{full}{source}."
    if f.scales[1:]:
        text += f" It was compared with {listed(map(f.name, f.scales[1:]))}."
    for visit in study.visits:
        given = listed(
            one.name + " (optional)" * (one.key in visit.optional)
            for one in study.instruments_at(visit.key)
        )
        days = (
            f", {visit.window[0]} to {visit.window[1]} days after the first visit,"
            if visit.window
            else ""
        )
        at = f.at(visit)
        text += f" {at[0].upper()}{at[1:]}{days or ','} participants were given {given}."
    if len(study.visits) > 2:
        text += f" Change was measured from “{f.first.label}” to “{f.last.label}”."
    yield Paragraph(text, lead="Design.")
    rules = [
        f"{name} criteria: {'; '.join(labels)}."
        for kind, name in (("include", "Inclusion"), ("exclude", "Exclusion"))
        if (labels := [lower(one.label) for one in study.eligibility if one.kind == kind])
    ]
    if rules:
        yield Paragraph(" ".join(rules), lead="Eligibility.")
    yield Paragraph(_scoring(f), lead="Scoring.")
    yield _measures(f)
    yield from _anchors(f)


def _scoring(f: Findings) -> str:
    text = (
        f"Scores were worked out from the answered items as {ref('measures')} shows, with any "
        "reversed items turned round first. With fewer answers than needed, the score was missing."
    )
    rule = f.study.invalid
    if not rule.on:
        return f"{text} The study had no rule for excluding a response as invalid."
    faults = [f"more than {percent(rule.max_missing or 0)} of its items were blank"]
    faults = faults * (rule.max_missing is not None)
    faults += ["the same box was ticked throughout"] * rule.same_box
    return (
        f"{text} A response to a questionnaire of {rule.min_items} or more items was ruled "
        f"invalid, and treated as missing, if {listed(faults, 'or')}."
    )


def _measures(f: Findings) -> Table:
    roles = dict.fromkeys(f.scales, "Comparator") | {f.target: "Under study"}
    for anchor in filter(None, map(f.plan.anchor_for, f.scales)):
        roles.setdefault(anchor.scale, "Anchor")
    rows: Rows = []
    for key, role in roles.items():
        instrument, scale = f.study.scales[key]
        items = len(f.design.items(key))
        needed = Cell("All subscales") if scale.scales else count_cell(scale.needed)
        method = _SCORING[scale.method]
        if scale.method == "sum" and scale.needed == items:
            method = "Sum"
        if scale.method in ("mean", "sum") and items == 1:
            method = "The answer"
        rows.append(
            [
                f.heading(key),
                role,
                instrument.version,
                count_cell(items),
                needed,
                method,
                f.range_of(key),
                scale.higher_is.capitalize(),
            ]
        )
    columns = [
        SCALE,
        Column("Role", "left"),
        Column("Version"),
        Column("Items"),
        Column("Answers needed"),
    ]
    columns += [Column("Score", "left"), Column("Range"), Column("Higher is", "left")]
    used = dict.fromkeys(f.study.scales[key][0].key for key in roles)
    named = [one for key in used if (one := f.study.instruments[key]).name != one.title]
    note = "; ".join(f"{one.name}, {one.title}" for one in named)
    return Table("measures", "The measures", columns, rows, [f"{note}."] * bool(note))


def _anchors(f: Findings) -> Iterator[Block]:
    names = ("stable", "narrowly_stable", "improved", "minimally_improved")
    groups = {
        s: [f.anchor_name(s), *(f.answers(s, name) for name in names)]
        for s in f.scales
        if not f.design.not_anchored(s)
    }
    if len({tuple(found) for found in groups.values()}) == 1 and len(groups) == len(f.scales):
        meanings = [
            f"{name.replace('_', ' ')} at {answers}"
            for name in names
            if (answers := f.answers(f.target, name))
        ]
        text = f"The anchor was {f.anchor_name(f.target)}, asked {f.at(f.last)}."
        text += f" Participants counted as {listed(meanings)}." * bool(meanings)
        yield Paragraph(text, lead="Anchor.")
    elif groups:
        labels = (name.replace("_", " ").capitalize() for name in ("anchor", *names))
        columns = [SCALE, *(Column(label, "left") for label in labels)]
        rows: Rows = [[f.heading(scale), *found] for scale, found in groups.items()]
        yield Table(
            "anchors", "Each scale’s anchor, and the answers that make each group", columns, rows
        )


def _statistics(f: Findings, cite: References) -> Iterator[Block]:
    def applies(kind: str) -> bool:
        return any(f.applies(key) for key in f.estimates if key.startswith(f"{kind}/"))

    yield Paragraph(
        "Intervals are 95%, and tests are two-sided at 0.05 unless stated. Each estimate used "
        "everyone with the values that it needs; no missing score was imputed. Holm’s "
        f"method{cite('holm')} adjusted p values within each family of tests; each table that "
        "shows a Holm p is one family. Quartiles lie at position p(n + 1), as in SPSS. Means have "
        "Student’s interval, and shares Wilson’s. A floor or ceiling effect is a share of over "
        f"{percent(END_EFFECT_SHARE)} at the lowest or highest possible score. The bands are those "
        f"of the FAST protocol{cite('tang')}, and go by the estimate, not its interval. "
        f"Measurement properties were rated by COSMIN’s {f.extra('cosmin', 'year')} "
        f"criteria{cite('prinsen')}, with one added rule: a figure from fewer than "
        f"{f.extra('cosmin', 'fewest')} participants was rated indeterminate.",
        lead="General.",
    )
    text = ""
    if applies("groups"):
        text += (
            f"{f.subject} {f.at(f.first)} was compared between two groups by the Mann-Whitney test "
            "(normal approximation, no continuity correction) and between more by the "
            "Kruskal-Wallis test, both corrected for ties, and with a numeric characteristic by "
            "Spearman’s ρ. "
        )
    if applies("lost"):
        text += "Those lost were compared with those kept by the Mann-Whitney or Pearson’s χ² test."
    if text:
        yield Paragraph(text.strip(), lead="Groups.")
    text = ""
    if f.extra("panel"):
        text += (
            "An element’s content validity index is the share of experts who rated it 3 or 4 out "
            f"of 4, and the modified κ corrects it for chance{cite('polit')}. The content validity "
            f"ratio{cite('lawshe')} was tested by the one-sided exact binomial{cite('ayre')}. "
        )
    if applies("criterion") or applies("anchor_rho"):
        text += (
            "Correlations are Spearman’s ρ, with p from the t distribution and an interval by "
            f"Fisher’s z with variance 1.06/(n − 3){cite('fieller')}. "
        )
    if f.scales[1:]:
        text += (
            f"COSMIN’s rating of criterion validity takes {f.name(f.scales[1])} as the standard, "
            "and means little unless that choice is accepted. "
        )
    if applies("cfi"):
        text += (
            "Structural validity was tested on complete cases by a one-factor confirmatory model "
            "of polychoric correlations, fitted by diagonally weighted least squares with a scaled "
            "and shifted χ² (WLSMV), where a scale had four or more items and at least 50 such "
            "cases, with either six for each item, or five for each and 100 in all."
        )
    if text:
        yield Paragraph(text.strip(), lead="Validity.")
    if text := _reliability(f, cite, applies("alpha"), applies("icc")):
        yield Paragraph(text, lead="Reliability.")
    if applies("mean_change"):
        yield Paragraph(_change(f, cite, applies("auc")), lead="Change.")


def _reliability(f: Findings, cite: References, alpha: bool, retest: bool) -> str:
    said = []
    if alpha:
        said.append(
            f"Cronbach’s α{cite('cronbach')} has Feldt’s interval{cite('feldt')}, and used those "
            "who answered every item."
        )
    if retest:
        anchored = f.plan.anchor_for(f.target)
        who = (
            "the stable group"
            if anchored
            else "everyone, there being no anchor to say who was stable"
        )
        said.append(
            f"Test-retest reliability was estimated in {who}, as the intraclass correlation from "
            "a two-way random-effects model for the absolute agreement of single measures: "
            f"ICC(A,1) of McGraw and Wong{cite('mcgraw')}, or ICC(2,1) of Shrout and "
            f"Fleiss{cite('shrout')}, with McGraw and Wong’s interval. The average measure "
            "follows by the Spearman-Brown formula."
        )
        if f.last.window:
            said.append("Visits outside the window were kept, except in one sensitivity analysis.")
        said.append(
            "The SEM is the root of the within-person mean square of a one-way analysis of "
            "variance, so it includes any systematic shift; its interval, and the MDC’s, come from "
            f"the χ² distribution. Limits of agreement follow Bland and Altman{cite('bland')}."
        )
    if f.extra("raters"):
        said.append(
            f"The rater pilot used ICC(A,k){cite('mcgraw')}, across raters on the first occasion "
            "and across each rater’s occasions."
        )
    return " ".join(said)


def _change(f: Findings, cite: References, anchored: bool) -> str:
    text = (
        "Change is the second visit’s score minus the first’s. The effect size and the SRM have "
        "large-sample normal intervals."
    )
    if not anchored:
        return f"{text} Half the first visit’s SD is given as a yardstick."
    resamples, seed = f.extra("bootstrap", "resamples"), f.extra("bootstrap", "seed")
    text += (
        " The AUC sets the improved against everyone else who answered the anchor, with DeLong’s "
        f"interval{cite('delong')}. The MIC was estimated by logistic regression of improvement on "
        f"change (predictive){cite('terluin2015')}; by the same, adjusted for the share who "
        f"improved{cite('terluin2017')}; as the ROC cut-off with the highest Youden index; and as "
        "the mean change of the minimally improved. The adjusted estimate is the one set against "
        "the MDC95; where the data cannot give it, the next in the order predictive, ROC, mean "
        f"change is used. Intervals are percentiles of {resamples:,} bootstrap resamples of "
        f"participants (seed {seed})."
    )
    if any(f.design.direction(scale) < 0 for scale in f.scales):
        text += " Where higher is worse, a fall in score counts as improvement."
    return text
