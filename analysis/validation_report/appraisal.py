"""The results held against what was said beforehand: the hypotheses and COSMIN's criteria."""

from collections.abc import Iterator

from analysis.document import Block, Cell, Column, Section, Table, Tone, ref
from analysis.document.numbers import DASH
from analysis.validation_report import parts
from analysis.validation_report.findings import Findings
from analysis.validation_report.parts import SCALE, N, Rows, section

_TONES: dict[str, Tone] = {
    "held": "good",
    "sufficient": "good",
    "not held": "bad",
    "insufficient": "bad",
}


def appraisal(f: Findings) -> Section:
    inside = [
        section("hypotheses", "Hypotheses and the analysis plan", _hypotheses(f)),
        section("cosmin", f"COSMIN ratings ({f.extra('cosmin', 'year')} criteria)", _cosmin(f)),
    ]
    return section("appraisal", "Appraisal", inside if f.extra("flow", "enrolled") else inside[:1])


def judged(word: str, note: str = "") -> Cell:
    tone = _TONES.get(word, "muted")
    return Cell(word.capitalize(), tone=tone, strong=tone != "muted", note=note)


def plan_status(f: Findings) -> str:
    plan = f.provenance.plan
    if plan is None:
        return "No record"
    if plan.locked_at is None:
        return "Not locked"
    status = f"Locked {'before' if plan.before_first_report else 'after'} the first report"
    return status + ", amended" * bool(plan.amendments)


def plan_doubt(f: Findings) -> str:
    """Why the hypotheses may not count as stated in advance, or ""."""
    plan = f.provenance.plan
    if plan is None:
        return "Nothing records that the hypotheses were stated before the results were seen."
    if plan.locked_at is None:
        return "The plan is not locked, so the hypotheses do not count as stated in advance."
    if not plan.before_first_report:
        return "The plan was locked after a report was made, so results may have shaped it."
    return "The plan was amended after it was locked." * bool(plan.amendments)


def tally(f: Findings, kind: str = "") -> tuple[int, int, int]:
    """How many hypotheses held, could be tested and were stated: all, or the target's of a kind."""
    outcomes = [
        one["outcome"]
        for one in f.extra("hypotheses") or ()
        if not kind or (one["property"], one["scale"]) == (kind, f.target)
    ]
    return outcomes.count("held"), len(outcomes) - outcomes.count("not testable"), len(outcomes)


def tally_sentence(f: Findings) -> str:
    held, tested, stated = tally(f)
    if stated == 1:
        outcome = "held" if held else "did not hold" if tested else "could not be tested"
        return f"The study’s one hypothesis {outcome}."
    if not tested:
        return f"None of the study’s {stated} hypotheses could be tested." * bool(stated)
    rest = f", and {stated - tested} could not be tested" * (tested < stated)
    return f"Of the study’s {stated} hypotheses, {held or 'none'} held{rest}."


def _hypotheses(f: Findings) -> Iterator[Block | str]:
    plan, stated = f.provenance.plan, f.extra("hypotheses")
    text = tally_sentence(f) or "The study states no hypotheses."
    if plan and plan.locked_at:
        text += f" The plan was locked on {f.when(plan.locked_at)}"
        text += f", by {plan.locked_by}" * bool(plan.locked_by)
        text += ", before the first report was made." if plan.before_first_report else "."
    yield f"{text} {plan_doubt(f) * bool(stated)}".strip()
    groups: dict[str, Rows] = {}
    for one in stated or ():
        key, needs = one["estimate"], parts.bounds(one["at_least"], one["at_most"])
        thin = f.has(key) and f.few(key)
        outcome = judged(one["outcome"], "This n is too small to support a conclusion." * thin)
        row = [Cell(one["label"]), Cell(needs), f.n(key), f.cell(key), outcome]
        groups.setdefault(one["property"].replace("_", " ").capitalize(), []).append(row)
    if groups:
        columns = [Column("Hypothesis", "left"), Column("Needs"), N, Column("Estimate (95% CI)")]
        note = "A hypothesis is judged on the unrounded estimate, not on its interval."
        columns.append(Column("Outcome", "left"))
        yield Table(
            "hypotheses", "Hypotheses and their outcomes", columns, parts.grouped(groups), [note]
        )
    if plan and plan.amendments:
        rows = [
            [f.when(a.at), a.by, a.reason, "\n".join(a.changes) or DASH] for a in plan.amendments
        ]
        columns = [Column(label, "left") for label in ("Date", "By", "Reason", "What changed")]
        yield Table("amendments", "Amendments to the locked plan", columns, rows)


def _cosmin(f: Findings) -> Iterator[Block | str]:
    properties, ratings = f.extra("cosmin", "properties"), f.extra("cosmin", "ratings")
    own = ratings[f.target]
    yield (
        f"{ref('cosmin')} rates this study’s results against COSMIN’s criteria for good "
        "measurement properties. It does not rate the study’s risk of bias, or grade the "
        "evidence."
    )
    rows: Rows = [
        [one["label"], one["criterion"], judged(rated["rating"]), rated["reason"]]
        for one in properties
        if (rated := own.get(one["key"]))
    ]
    columns = [Column(label, "left") for label in ("Property", "Sufficient when", "Rating", "Why")]
    yield Table("cosmin", f"COSMIN ratings of {f.subject}", columns, rows)
    others = {scale: ratings[scale] for scale in f.scales[1:]}
    shown = [one for one in properties if any(one["key"] in rated for rated in others.values())]
    rows = [
        [f.name(scale), *(judged(rated[one["key"]]["rating"]) for one in shown)]
        for scale, rated in others.items()
    ]
    if any(r["rating"] != "indeterminate" for rated in others.values() for r in rated.values()):
        columns = [SCALE, *(Column(one["label"], "left") for one in shown)]
        yield Table("cosmin-comparators", "COSMIN ratings of the comparators", columns, rows)
