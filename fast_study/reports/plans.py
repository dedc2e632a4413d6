"""The analysis plan: which scales are studied, the hypotheses, the lock and its amendments."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from typing import Any, NamedTuple

from analysis.document.numbers import listed
from fast_study.reports.designs import for_validation
from fast_study.reports.models import PlanVersion
from fast_study.studies.models import Study
from instruments import study as definitions
from instruments.errors import InputError
from instruments.study import Hypothesis

NO_TARGET = "Choose the scale to validate in the analysis plan first."


@dataclass(frozen=True)
class Plan:
    """`scales` is the target and then its comparators, or empty until they are chosen."""

    scales: tuple[str, ...] = ()
    hypotheses: tuple[Hypothesis, ...] = ()

    def as_json(self) -> dict[str, Any]:
        hypotheses = [one.model_dump(mode="json") for one in self.hypotheses]
        return {"scales": list(self.scales), "hypotheses": hypotheses}

    @property
    def fingerprint(self) -> str:
        return _fingerprint(self.as_json())

    @property
    def instrument(self) -> str:
        """The key of the target's instrument."""
        return self.scales[0].partition(".")[0] if self.scales else ""

    def with_scales(self, scales: Sequence[str]) -> "Plan":
        """Hypotheses go with their target: an id such as `change_rho/C` does not name it."""
        same_target = tuple(scales[:1]) == self.scales[:1]
        return Plan(tuple(scales), self.hypotheses if same_target else ())

    def applied_to(self, definition: definitions.Study) -> definitions.Study:
        if not self.scales:
            raise InputError(NO_TARGET)
        return for_validation(definition, self.scales, self.hypotheses)


class Amendment(NamedTuple):
    at: datetime
    by: str
    reason: str
    changes: tuple[str, ...]


def key_of(hypothesis: Hypothesis) -> str:
    """Names a hypothesis in an address, whatever else is added or removed meanwhile."""
    return _fingerprint(hypothesis.model_dump(mode="json"))


def _fingerprint(fields: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(fields, sort_keys=True).encode()).hexdigest()[:16]


def defined_plan(definition: definitions.Study) -> Plan:
    analysis = definition.analysis
    return Plan(analysis.scales, analysis.hypotheses) if analysis else Plan()


def current_plan(study: Study) -> Plan:
    """The definition's, until an investigator changes or locks it."""
    version = study.plan_versions.last()
    if version is None:
        return defined_plan(study.definition)
    # An amendment of the definition may have taken a scale away.
    known = [one for one in version.scales if one in study.definition.scales]
    if known[:1] != version.scales[:1]:
        return Plan()
    return Plan(tuple(known), tuple(map(Hypothesis.model_validate, version.hypotheses)))


def lock_of(study: Study) -> PlanVersion | None:
    return study.plan_versions.filter(locked=True).select_related("added_by").first()


def subject(definition: definitions.Study, scales: Sequence[str]) -> str:
    """Such as "FAST against PSFS and KOOS Pain"."""
    target, *others = (definition.scales[one][1].label for one in scales)
    return f"{target} against {listed(others)}" if others else target


def changes(definition: definitions.Study, old: Plan, new: Plan) -> list[str]:
    lines = []
    if old.scales != new.scales:
        before = f" (was {subject(definition, old.scales)})" if old.scales else ""
        lines.append(f"Scales: {subject(definition, new.scales)}{before}")
    lines += [f"Removed: {one.label}" for one in old.hypotheses if one not in new.hypotheses]
    return lines + [f"Added: {one.label}" for one in new.hypotheses if one not in old.hypotheses]


def amendments(study: Study, lock: PlanVersion) -> list[Amendment]:
    """Changes since the lock, and amendments of the definition that bear on the analysis."""
    planned = list(study.plan_versions.filter(number__gte=lock.number).select_related("added_by"))
    found = [
        Amendment(one.added_at, str(one.added_by), one.reason, tuple(one.changes))
        for one in planned[1:]
    ]
    scales = {scale_id for one in planned for scale_id in one.scales}
    for old, new in pairwise(study.versions.defer("files").select_related("added_by")):
        if new.added_at > lock.added_at and (
            lines := tuple(_redefined(old.definition, new.definition, scales))
        ):
            found.append(Amendment(new.added_at, str(new.added_by), new.reason, lines))
    return sorted(found)


def _redefined(old: definitions.Study, new: definitions.Study, scales: set[str]) -> Iterator[str]:
    before, after = _rules(old, scales), _rules(new, scales)
    for name, rule in before.items():
        if after.get(name) != rule:
            yield f"The study’s definition changed {name}"


def _rules(definition: definitions.Study, scales: set[str]) -> dict[str, object]:
    """What decides an estimate, besides the plan and the data."""
    analysis = definition.analysis
    anchors = {one: anchor for one in scales if analysis and (anchor := analysis.anchor_for(one))}
    rules: dict[str, object] = {
        "the anchor or its groups": anchors,
        "the visits compared or their windows": [
            (visit.key, visit.window) for visit in definition.compared_visits
        ],
        "the rule for invalid responses": definition.invalid,
    }
    scored = scales | {anchor.scale for anchor in anchors.values()}
    for scale_id, (instrument, scale) in definition.scales.items():
        if scale_id in scored:
            items = [
                (
                    instrument.points(key),
                    scale.method == "t_score" and instrument.item(key).parameters,
                )
                for key in instrument.items_of(scale)
            ]
            scoring = scale.model_dump(exclude={"label", "loinc"})
            rules[f"the scoring of {scale_id}"] = scoring, items
    return rules
