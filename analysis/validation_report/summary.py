"""Page one: the answer to the study's question, and what limits it."""

from collections.abc import Iterator, Sequence

from analysis.document import Block, Callout, Cell, Column, Paragraph, Table
from analysis.document.numbers import DASH, counted, listed, sentence
from analysis.validation_report import appraisal, change, validity
from analysis.validation_report.findings import Findings
from analysis.validation_report.parts import N, Rows


def opening(f: Findings) -> list[Block]:
    blocks: list[Block] = [Paragraph(_answer(f), lead="In brief.")]
    if found := " ".join(_findings(f)):
        blocks.append(Paragraph(found, lead="Results."))
    blocks.append(_table(f))
    cautions = [one["text"] for one in f.extra("cautions") or ()]
    if appraisal.tally(f)[1] and (doubt := appraisal.plan_doubt(f)):
        cautions.append(doubt)
    if cautions and f.extra("flow", "enrolled"):
        blocks.append(Callout("Read with care", cautions, "caution"))
    return blocks


def _answer(f: Findings) -> str:
    if not (enrolled := f.extra("flow", "enrolled")):
        return f"The data holds no participants, so nothing can be said yet about {f.subject}."
    ratings = f.extra("cosmin", "ratings", f.target)
    by_rating: dict[str, list[str]] = {"sufficient": [], "insufficient": [], "indeterminate": []}
    for one in f.extra("cosmin", "properties"):
        by_rating[ratings[one["key"]]["rating"]].append(one["label"].lower())
    met, failed, open_ = by_rating.values()
    who = counted(enrolled, "participant")
    if not met and not failed:
        text = f"With {who}, no measurement property of {f.subject} can be rated."
    else:
        clauses = [f"met COSMIN’s {'criteria' if met[1:] else 'criterion'} for {listed(met)}"]
        clauses = clauses * bool(met)
        if failed:
            those = ("those" if failed[1:] else "that") if met else "COSMIN’s criteria"
            clauses.append(f"{'not' if met else 'did not meet'} {those} for {listed(failed, 'or')}")
        text = f"In {who}, {f.subject} {', but '.join(clauses)}."
        text += f" {sentence(listed(open_) + ' could not be rated')}" * bool(open_)
        if any(one["key"] == "small_sample" for one in f.extra("cautions") or ()):
            text = f"The sample is too small for firm conclusions. {text}"
    return f"{text} {appraisal.tally_sentence(f)}".strip()


def _criteria(f: Findings) -> dict[str, str]:
    return validity.correlations(f, f.design.first_visit(*f.scales[:2]))


def _findings(f: Findings) -> Iterator[str]:
    keys = _criteria(f)
    if keys:
        (scale, key), *others = keys.items()
        text = f"The correlation of {f.subject} was {f.band(key)} with {f.name(scale)} (ρ\xa0=\xa0{f.value(key)})"
        others.sort(key=lambda other: abs(f[other[1]].value or 0))
        if others:
            span = " to ".join(dict.fromkeys(f.band(others[end][1]) for end in (0, -1)))
            whom = f"the other {len(others)} comparators" if others[1:] else f.name(others[0][0])
            text += f" and {span} with {whom}"
        yield f"{text}."
    icc, mdc, rho = (f"{kind}/{f.target}" for kind in ("icc", "mdc95", "anchor_rho"))
    if f.has(icc):
        who = counted(f[icc].n, "stable " * bool(f.plan.anchor_for(f.target)) + "participant")
        yield f"Test-retest agreement in {who} was {f.band(icc)} (ICC {f.value(icc)})."
    if f.has(rho):
        yield (
            f"Change in {f.subject} had a {f.band(rho)} correlation with {f.anchor_name(f.target)} "
            f"(ρ\xa0=\xa0{f.value(rho)})."
        )
    mic = change.principal(f, f.target)
    if f.has(mdc):
        yield (
            f"On its scale of {f.range_of(f.target)}, one person’s score must change by more than "
            f"{f.value(mdc)} points to exceed measurement error."
        )
    if f.has(mic) and f[mic].details.get("trustworthy"):
        yield f"The smallest change that mattered to participants was estimated at {f.value(mic)} points."


def _table(f: Findings) -> Table:
    ratings, target = f.extra("cosmin", "ratings", f.target), f.target
    rows: Rows = []

    def line(label: str, key: str) -> list[Cell]:
        return [Cell(label), f.n(key), f.cell(key), f.verdict(key)]

    def add(name: str, lines: Sequence[list[Cell]], otherwise: str = "") -> None:
        rated = ratings.get(name.lower().replace(" ", "_"))
        rating = Cell("")
        if rated:
            # A figure that stands beside "indeterminate" needs the reason why it settles nothing.
            explain = rated["rating"] == "indeterminate" and any(
                c[2].value is not None for c in lines
            )
            rating = appraisal.judged(rated["rating"], rated["reason"] * explain)
        blank = [[Cell(otherwise, tone="muted"), Cell(""), Cell(""), Cell("")]]
        for i, cells in enumerate(lines or blank):
            rows.append([Cell(name, strong=True), *cells, rating] if i == 0 else ["", *cells])

    def lines(labels: dict[str, str]) -> list[list[Cell]]:
        return [line(label, key) for key, label in labels.items() if f.applies(key)]

    content = {f"scvi_ave/{aspect}": f"S-CVI/Ave, {aspect}" for aspect in validity.ASPECTS}
    add("Content validity", lines(content), "No panel ratings")
    add("Structural validity", lines({f"cfi/{target}": "One-factor CFI"}), "Too few items to test")
    visit = f.study.visit(f.design.first_visit(target))
    alpha = {f"alpha/{target}/{visit.key}": f"Cronbach’s α {f.at(visit)}"}
    add("Internal consistency", lines(alpha), "A single item")
    once = "No retest"
    add("Reliability", lines({f"icc/{target}": "Test-retest ICC(A,1)"}), once)
    errors = {f"mdc95/{target}": "MDC95, points", f"sem/{target}": "SEM, points"}
    add("Measurement error", lines(errors), once)
    at = f.design.first_visit(*f.scales[:2])
    criteria = {f"criterion/{scale}/{at}": f"ρ with {f.name(scale)}" for scale in f.scales[1:2]}
    add("Criterion validity", lines(criteria), "No comparator")
    add("Construct validity", _held(f, "construct_validity"), "No hypotheses")
    responses = {
        f"anchor_rho/{target}": f"ρ of change with {f.anchor_name(target)}",
        f"auc/{target}": "AUC, improved or not",
    }
    add("Responsiveness", lines(responses) + _held(f, "responsiveness"), "No anchor")
    add(
        "Interpretability",
        lines({change.principal(f, target): "MIC, points"}),
        "No anchor-based MIC",
    )
    columns = [Column("Property", "left"), Column("Statistic", "left"), N]
    columns += [Column("Estimate (95% CI)"), Column("Protocol’s band", "left")]
    columns.append(Column(f"COSMIN {f.extra('cosmin', 'year')}", "left"))
    shown = " ".join(row[1].text for row in rows if isinstance(row, list))
    key = "; ".join(f"{term}, {words}" for term, words in _TERMS.items() if term in shown)
    return Table(
        "summary", f"Measurement properties of {f.subject}", columns, rows, [f"{key}."] * bool(key)
    )


_TERMS = {
    "AUC": "area under the ROC curve",
    "CFI": "comparative fit index",
    "ICC": "intraclass correlation",
    "MDC": "minimal detectable change",
    "MIC": "minimal important change",
    "S-CVI/Ave": "mean content validity index (n counts elements)",
    "SEM": "standard error of measurement",
    "ρ": "Spearman’s correlation",
}


def _held(f: Findings, kind: str) -> list[list[Cell]]:
    held, tested, stated = appraisal.tally(f, kind)
    shown = f"{held} of {stated}" if tested else DASH
    note = f"{stated - tested} could not be tested." * (0 < tested < stated)
    return [[Cell("Hypotheses that held"), Cell(""), Cell(shown, note=note), Cell("")]] * bool(
        stated
    )
