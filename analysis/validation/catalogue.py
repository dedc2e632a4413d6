"""The estimates that a study can state hypotheses about. Light enough for a web process."""

from collections.abc import Iterator
from typing import NamedTuple

from analysis.validation.design import Design
from instruments.study import Study


class Entry(NamedTuple):
    label: str
    # The measurement property that a hypothesis about it usually belongs to.
    property: str
    # The scale that it is evidence about.
    scale: str


def testable_estimates(study: Study) -> dict[str, Entry]:
    """By estimate id, the target's first. A study with no [analysis] has none."""
    if study.analysis is None:
        return {}
    design = Design(study)
    entries = dict(_against_comparators(design))
    for scale_id in design.plan.scales:
        entries |= _of_scale(design, scale_id)
    return entries


def _against_comparators(design: Design) -> Iterator[tuple[str, Entry]]:
    target, name = design.target, design.label(design.target)
    for other, visit in design.criteria():
        if not (design.not_given(target, visit) or design.not_given(other, visit)):
            when = design.study.visit(visit).label
            label = f"Correlation of {name} with {design.label(other)} ({when})"
            yield f"criterion/{other}/{visit}", Entry(label, "construct_validity", target)
    for one in design.study.characteristics:
        if not one.options and not design.not_given(target, design.compared[0]):
            label = f"Correlation of {name} with {one.label}"
            yield f"groups/{one.key}", Entry(label, "construct_validity", target)
    for other in design.plan.comparators:
        if not (design.not_repeated(target) or design.not_repeated(other)):
            label = f"Correlation of change in {name} with change in {design.label(other)}"
            yield f"change_rho/{other}", Entry(label, "responsiveness", target)


def _of_scale(design: Design, scale_id: str) -> Iterator[tuple[str, Entry]]:
    name, anchor = design.label(scale_id), design.plan.anchor_for(scale_id)
    for visit in design.study.visits:
        if not design.not_several_items(scale_id, visit.key):
            entry = Entry(
                f"Cronbach's alpha of {name} ({visit.label})", "internal_consistency", scale_id
            )
            yield f"alpha/{scale_id}/{visit.key}", entry
    retest, repeat = design.not_retested(scale_id), design.not_repeated(scale_id)
    anchor_name = design.label(anchor.scale) if anchor else ""
    reliability = (
        ("icc", f"Test-retest ICC of {name}", retest),
        (
            "icc_narrow",
            f"Test-retest ICC of {name}, narrowly stable",
            design.not_anchored(scale_id, "narrowly_stable"),
        ),
        (
            "icc_in_window",
            f"Test-retest ICC of {name}, seen inside the window",
            design.not_windowed(scale_id),
        ),
        ("sem", f"Standard error of measurement of {name}", retest),
        ("mdc95", f"Minimal detectable change (95%) of {name}", retest),
    )
    responsiveness = (
        (
            "anchor_rho",
            f"Correlation of change in {name} with {anchor_name}",
            design.not_anchored(scale_id),
        ),
        ("auc", f"Area under the ROC curve of {name}", design.not_anchored(scale_id, "improved")),
        ("effect_size", f"Effect size of {name}", repeat),
        ("srm", f"Standardised response mean of {name}", repeat),
    )
    for kind, rows in (("reliability", reliability), ("responsiveness", responsiveness)):
        for key, label, ruled_out in rows:
            if not ruled_out:
                yield f"{key}/{scale_id}", Entry(label, kind, scale_id)
