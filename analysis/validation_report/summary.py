"""Page one: the answer to the study's question, and what limits it."""

from collections.abc import Iterator, Sequence

from analysis.document import Block, Callout, Cell, Column, Paragraph, Table
from analysis.document.numbers import DASH, counted, listed, sentence
from analysis.statistics.content_validity import ASPECTS
from analysis.validation_report import appraisal, change, validity
from analysis.validation_report.findings import Findings
from analysis.validation_report.parts import N, Rows

_MOST_COMPARATORS = 7
_ENDS = ("floor", "ceiling")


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
        name, rating = one["label"].lower(), ratings[one["key"]]["rating"]
        if one["key"] == "criterion_validity" and rating != "indeterminate":
            name += f" (against {f.name(f.scales[1])})"
        by_rating[rating].append(name)
    met, failed, open_ = by_rating.values()
    who = counted(enrolled, "participant")
    if not met and not failed:
        return f"With {who}, no measurement property of {f.subject} can be rated."
    clauses = [f"met COSMIN’s {'criteria' if met[1:] else 'criterion'} for {listed(met)}"]
    clauses = clauses * bool(met)
    if failed:
        those = ("those" if failed[1:] else "that") if met else "COSMIN’s criteria"
        clauses.append(f"{'not' if met else 'did not meet'} {those} for {listed(failed, 'or')}")
    text = f"Among {who}, {f.subject} {', but '.join(clauses)}."
    text += f" {sentence(listed(open_) + ' could not be rated')}" * bool(open_)
    if any(one["key"] == "small_sample" for one in f.extra("cautions") or ()):
        text = f"The sample is too small for firm conclusions. {text}"
    return f"{text} {appraisal.tally_sentence(f)}".strip()


def _findings(f: Findings) -> Iterator[str]:
    """A figure from very few people stays in the table, and gets no sentence."""

    def sound(key: str) -> bool:
        return f.has(key) and not f.few(key)

    found = validity.correlations(f, f.design.first_visit(*f.scales[:2]))
    if keys := [(f.name(scale), key) for scale, key in found.items() if sound(key)]:
        (name, key), *others = keys
        text = f"The correlation of {f.subject} with {name} was {f.band(key)} ({f.rho(key)})"
        others.sort(key=lambda other: abs(f[other[1]].value or 0))
        if len(others) == 1:
            name, key = others[0]
            text += f", and with {name} {f.band(key)} ({f.rho(key)})"
        elif others:
            ends = [others[0][1], others[-1][1]]
            span = " to ".join(dict.fromkeys(map(f.band, ends)))
            sizes = " to ".join(dict.fromkeys(f.value(key).lstrip("−") for key in ends))
            sizes += " in size" * any((f[key].value or 0) < 0 for _, key in others)
            text += f", and with the other {len(others)} comparators {span} ({sizes})"
        yield f"{text}."
    icc, mdc, rho = (f"{kind}/{f.target}" for kind in ("icc", "mdc95", "anchor_rho"))
    if sound(icc):
        who = counted(f[icc].n, "stable " * bool(f.plan.anchor_for(f.target)) + "participant")
        yield f"Test-retest agreement in {who} was {f.band(icc)} (ICC\xa0{f.value(icc)})."
    if sound(rho):
        anchor = f.anchor_name(f.target)
        yield f"Change in {f.subject} had a {f.band(rho)} correlation with {anchor} ({f.rho(rho)})."
    if sound(mdc):
        yield (
            f"On its scale of {f.range_of(f.target)}, one person’s score must change by more than "
            f"{f.value(mdc)} points to exceed measurement error."
        )
    if sound(mic := change.principal(f, f.target)) and f[mic].details.get("trustworthy"):
        yield f"The minimal important change was estimated at {f.value(mic)} points."
    if elements := f.extra("panel", "elements"):
        weak = sum(
            any(f.band(f"icvi/{key}/{aspect}") in ("revise", "drop") for aspect in ASPECTS)
            for key in elements
        )
        if weak:
            whole = counted(len(elements), "element")
            yield f"The expert panel’s ratings call for revising or dropping {weak} of {whole}."
    shares = [key for key in f.estimates if key.startswith("preference/") and sound(key)]
    if shares:
        most = max(f[key].value or 0 for key in shares)
        first = [key for key in shares if f[key].value == most]
        names = listed(f"“{f[key].details['label']}”" for key in first)
        share = f.value(first[0]) + " each" * (len(first) > 1)
        yield f"Asked for a preference, participants most often chose {names} ({share})."


def _rating(f: Findings, name: str, keys: Sequence[str]) -> Cell:
    """COSMIN's rating, with a footnote where the figures beside it do not explain it."""
    rated = f.extra("cosmin", "ratings", f.target).get(kind := name.lower().replace(" ", "_"))
    if not rated:
        return Cell("")
    shown, note = [key for key in keys if f.has(key)], ""
    if rated["rating"] == "indeterminate" and shown:
        too_few = (
            f"A figure from fewer than {f.extra('cosmin', 'fewest')} participants is not rated."
        )
        note = too_few if all(map(f.few, shown)) else rated["reason"]
    elif shown and kind == "structural_validity":
        note = rated["reason"]
    elif shown and kind == "criterion_validity":
        note = f"Taking {f.name(f.scales[1])} as the standard."
    if rated["rating"] != "indeterminate" and "Its interval includes" in rated["reason"]:
        note = rated["reason"]
    return appraisal.judged(rated["rating"], note)


def _table(f: Findings) -> Table:
    target = f.target
    rows: Rows = []

    def add(name: str, labels: dict[str, str], otherwise: str, hypotheses: str = "") -> None:
        lines = [
            [Cell(label), f.n(key), f.cell(key), f.verdict(key)]
            for key, label in labels.items()
            if f.applies(key)
        ] + (_held(f, hypotheses) if hypotheses else [])
        first, *rest = lines or [[Cell(otherwise, tone="muted"), Cell(""), Cell(""), Cell("")]]
        rows.append([Cell(name, strong=True), *first, _rating(f, name, list(labels))])
        rows.extend(["", *cells] for cells in rest)

    content = {f"scvi_ave/{aspect}": f"S-CVI/Ave, {aspect}" for aspect in ASPECTS}
    add("Content validity", content, "No panel ratings")
    add("Structural validity", {f"cfi/{target}": "One-factor CFI"}, "Too few items to test")
    visit = f.study.visit(f.design.first_visit(target))
    alpha = {f"alpha/{target}/{visit.key}": "Cronbach’s α"}
    add("Internal consistency", alpha, "A single item")
    add("Reliability", {f"icc/{target}": "Test-retest ICC(A,1)"}, "No retest")
    errors = {f"mdc95/{target}": "MDC95, points", f"sem/{target}": "SEM, points"}
    add("Measurement error", errors, "No retest")
    at = f.design.first_visit(*f.scales[:2])
    listed_here = f.scales[1:] if len(f.scales[1:]) <= _MOST_COMPARATORS else f.scales[1:2]
    criteria = {f"criterion/{scale}/{at}": f"ρ with {f.name(scale)}" for scale in listed_here}
    add("Criterion validity", criteria, "No comparator")
    add("Construct validity", {}, "No hypotheses", "construct_validity")
    responses = {
        f"anchor_rho/{target}": f"ρ of change with {f.anchor_name(target)}",
        f"auc/{target}": "AUC, improved or not",
    }
    unanchored = "No retest" if f.design.not_repeated(target) else "No anchor"
    add("Responsiveness", responses, unanchored, "responsiveness")
    ends = {f"{end}/{target}/{visit.key}": f"{end.capitalize()} effect" for end in _ENDS}
    add("Interpretability", {change.principal(f, target): "MIC, points"} | ends, "")
    columns = [Column("Property", "left"), Column("Statistic", "left"), N]
    columns += [Column("Estimate (95% CI)"), Column("Protocol’s band", "left")]
    columns.append(Column(f"COSMIN {f.extra('cosmin', 'year')}", "left"))
    shown = " ".join(row[1].text for row in rows if isinstance(row, list))
    key = "; ".join(f"{term},\xa0{words}" for term, words in _TERMS.items() if term in shown)
    note = f"Figures from a single visit are those {f.at(visit)}." * (len(f.study.visits) > 1)
    note = f"{note} {f'{key}.' * bool(key)}".strip()
    return Table(
        "summary", f"Measurement properties of {f.subject}", columns, rows, [note] * bool(note)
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
