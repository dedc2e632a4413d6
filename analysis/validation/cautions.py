"""What a reader must know before trusting the target's headline figures."""

from collections.abc import Iterator

from analysis.estimates import Results
from analysis.statistics import bands
from analysis.validation.design import Design
from analysis.validation.sample import Sample
from analysis.validation.wording import beside, people

# COSMIN's study design checklist calls a sample of 50 adequate.
ADEQUATE = 50

Cautions = Iterator[tuple[str, str]]


def add_cautions(sample: Sample, results: Results) -> None:
    results.extras["cautions"] = [
        {"key": key, "text": text}
        for find in (_sample_size, _stable_group, _anchor, _shared_items, _scores)
        for key, text in find(sample.design, results)
    ]


def _sample_size(design: Design, results: Results) -> Cautions:
    name, visit = design.label(design.target), design.first_visit(design.target)
    n = results.estimates[f"mean/{design.target}/{visit}"].n
    if n == 0:
        yield "small_sample", f"Nobody has a first score on {name}, so little can be estimated."
    elif n < ADEQUATE:
        text = f"{name} was scored for only {people(n)}. With fewer than {ADEQUATE}"
        yield "small_sample", f"{text}, every estimate is imprecise and no conclusion is safe."


def _stable_group(design: Design, results: Results) -> Cautions:
    if design.not_retested(design.target):
        return
    stable, wanted = results.extras["flow"]["stable"], design.study.targets.stable or ADEQUATE
    if stable < wanted:
        effect = "are imprecise" if stable >= 3 else "cannot be estimated"
        text = f"The stable group has {people(stable)}, short of the {wanted} needed"
        yield "small_stable_group", f"{text}, so reliability and measurement error {effect}."
    if design.plan.anchor_for(design.target) is None:
        text = "The study has no anchor, so everyone counts as stable"
        yield "no_anchor", f"{text}: any true change lowers the ICC and raises the MDC."
    bias = results.estimates[f"bias/{design.target}"]
    if bias.value is not None and bias.p is not None and bias.p < bands.SIGNIFICANCE:
        size = beside(abs(bias.value), 0, design.digits(design.target))
        moved = f"{'rose' if bias.value > 0 else 'fell'} by {size}"
        text = f"Scores in the stable group {moved} on average, so it may not have been stable"
        yield "stable_group_shifted", f"{text}. The ICC, SEM and MDC count that shift as error."


def _anchor(design: Design, results: Results) -> Cautions:
    target, anchor = design.target, design.plan.anchor_for(design.target)
    mic = results.estimates.get(results.extras["principal_mic"][target])
    rho, mdc = (results.estimates[f"{name}/{target}"].value for name in ("anchor_rho", "mdc95"))
    if anchor and rho is not None and round(abs(rho), 9) < bands.USABLE_ANCHOR:
        shown = beside(rho, bands.USABLE_ANCHOR if rho > 0 else -bands.USABLE_ANCHOR)
        text = f"Change in {design.label(target)} correlates only {shown} with "
        text += f"{design.label(anchor.scale)}. An anchor under {bands.USABLE_ANCHOR:.2f} in size"
        yield "weak_anchor", f"{text} is too weak to give a trustworthy MIC."
    elif mic and not mic.details["trustworthy"]:
        yield "weak_anchor", f"The MIC is untrustworthy. {mic.details['doubt']}"
    if mic and mic.value is not None and mdc is not None and mdc >= (size := abs(mic.value)):
        relation = "is larger than" if mdc > size else "equals"
        digits = design.digits(target)
        text = f"The MDC95 ({beside(mdc, size, digits)}) {relation} the MIC "
        text += f"({beside(size, mdc, digits)})"
        yield "mdc_over_mic", f"{text}: in one patient, a change that matters may be only error."


def _shared_items(design: Design, results: Results) -> Cautions:
    def items(scale_id: str) -> set[str]:
        instrument, scale = design.study.scales[scale_id]
        return set(instrument.items_of(scale))

    own = items(design.target)
    if sharing := [design.label(one) for one in design.plan.comparators if own & items(one)]:
        text = f"{design.label(design.target)} shares items with {', '.join(sharing)}"
        yield "shared_items", f"{text}. That alone raises their correlation."


def _scores(design: Design, results: Results) -> Cautions:
    for end, word in (("floor", "lowest"), ("ceiling", "highest")):
        shares = [
            f"{beside(100 * share, 100 * bands.END_EFFECT_SHARE, 0)}% ({visit.label})"
            for visit in design.study.visits
            if (share := results.estimates[f"{end}/{design.target}/{visit.key}"].value)
            and bands.END_EFFECT.verdict(share) == "present"
        ]
        if shares:
            text = f"{design.label(design.target)} has a {end} effect"
            yield end, f"{text}: {' and '.join(shares)} have the {word} possible score."
    invalid = sum(
        sum(instrument["invalid"].values())
        for visit in results.extras["completion"].values()
        for instrument in visit["instruments"].values()
    )
    if invalid:
        counted = (
            "1 response invalid; it is"
            if invalid == 1
            else f"{invalid:,} responses invalid; they are"
        )
        yield "invalid_responses", f"The study's rule found {counted} treated as missing."
