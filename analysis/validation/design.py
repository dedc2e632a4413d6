"""What a study's definition rules in and out, before any data is seen. Needs no SciPy.

Each `not_...` method gives the reason why an estimate does not apply, or "" where it does.
"""

from analysis.estimates import Estimate
from instruments.errors import InputError
from instruments.scoring import score_range
from instruments.study import Study


def not_applicable(reason: str) -> Estimate:
    return Estimate(None, 0, reason=reason, details={"applicable": False})


class Design:
    def __init__(self, study: Study) -> None:
        if study.analysis is None:
            raise InputError(
                "has no [analysis] table, so there is nothing to validate. Add one that names "
                'the scale to study, such as target = "INSTRUMENT.SCALE"',
                place=f"study {study.key}",
            )
        self.study = study
        self.plan = study.analysis
        self.target = study.analysis.target
        self.compared = tuple(visit.key for visit in study.compared_visits)

    def label(self, scale_id: str) -> str:
        return self.study.scales[scale_id][1].label

    def items(self, scale_id: str) -> tuple[str, ...]:
        instrument, scale = self.study.scales[scale_id]
        return instrument.items_of(scale)

    def digits(self, scale_id: str) -> int:
        """The decimals that a figure in this scale's points is shown with."""
        lowest, highest = score_range(*self.study.scales[scale_id])
        return 2 if highest - lowest <= 20 else 1

    def direction(self, scale_id: str) -> int:
        """1 where a higher score is better, −1 where it is worse."""
        return 1 if self.study.scales[scale_id][1].higher_is == "better" else -1

    def first_visit(self, *scale_ids: str) -> str:
        """The first visit that gives all of these scales, the compared visits before others."""
        visits = (*self.compared, *(visit.key for visit in self.study.visits))
        having = (v for v in visits if not any(self.not_given(one, v) for one in scale_ids))
        return next(having, visits[0])

    def scales_and_anchors(self) -> list[str]:
        anchors = filter(None, map(self.plan.anchor_for, self.plan.scales))
        return list(dict.fromkeys([*self.plan.scales, *(anchor.scale for anchor in anchors)]))

    def criteria(self) -> list[tuple[str, str]]:
        """Each (scale, visit) that the target is correlated with."""
        pairs = [(one, visit.key) for visit in self.study.visits for one in self.plan.comparators]
        if anchor := self.plan.anchor_for(self.target):
            pairs.append((anchor.scale, self.compared[-1]))
        return list(dict.fromkeys(pairs))

    def not_given(self, scale_id: str, visit_key: str) -> str:
        visit = self.study.visit(visit_key)
        if self.study.scales[scale_id][0].key in visit.instruments:
            return ""
        return f"{self.label(scale_id)} is not given at the visit “{visit.label}”."

    def not_several_items(self, scale_id: str, visit_key: str) -> str:
        single = f"{self.label(scale_id)} is a single item." * (len(self.items(scale_id)) < 2)
        return self.not_given(scale_id, visit_key) or single

    def not_repeated(self, scale_id: str) -> str:
        if len(self.compared) < 2:
            return "The study has only one visit."
        first, second = self.compared
        return self.not_given(scale_id, first) or self.not_given(scale_id, second)

    def not_anchored(self, scale_id: str, group: str = "") -> str:
        """Also where the anchor names no answers for `group`, such as `improved`."""
        if reason := self.not_repeated(scale_id):
            return reason
        if (anchor := self.plan.anchor_for(scale_id)) is None:
            return f"The study has no anchor for {self.label(scale_id)}."
        if group and not getattr(anchor, group):
            return f"The study does not say which answers count as {group.replace('_', ' ')}."
        return self.not_given(anchor.scale, self.compared[1])

    def not_retested(self, scale_id: str) -> str:
        if self.plan.anchor_for(scale_id):
            return self.not_anchored(scale_id, "stable")
        return self.not_repeated(scale_id)

    def not_windowed(self, scale_id: str) -> str:
        windowed = any(visit.window for visit in self.study.compared_visits)
        return self.not_retested(scale_id) or ("" if windowed else "The visit has no window.")
