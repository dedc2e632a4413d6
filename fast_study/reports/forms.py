"""Choosing scales and stating hypotheses."""

from collections.abc import Collection, Sequence

from django import forms
from django.http import QueryDict

from analysis.banks.publishing import published_keys
from analysis.validation.catalogue import testable_estimates
from instruments.study import Hypothesis, Study

PROPERTIES = {
    "construct_validity": "Construct validity",
    "internal_consistency": "Internal consistency",
    "reliability": "Reliability",
    "responsiveness": "Responsiveness",
}
FEWEST_BANK_ITEMS = 3


def scale_choices(study: Study) -> list[tuple[str, str]]:
    """Every scale that some visit gives. Scales that share a label say whose they are."""
    given = {key for visit in study.visits for key in visit.instruments}
    scales = {key: pair for key, pair in study.scales.items() if pair[0].key in given}
    labels = [scale.label for _, scale in scales.values()]
    return [
        (key, scale.label + f" ({instrument.name})" * (labels.count(scale.label) > 1))
        for key, (instrument, scale) in scales.items()
    ]


def calibratable(study: Study) -> list[tuple[str, str]]:
    """The scales with enough items of their own to form a bank. A bank's short form is none."""
    short_forms = {
        f"{instrument.key}.{published_keys(scale)[1]}"
        for instrument, scale in study.scales.values()
        if scale.method == "t_score"
    }
    return [
        (key, f"{label} ({len(items)} items)")
        for key, label in scale_choices(study)
        if len(items := study.scales[key][1].items) >= FEWEST_BANK_ITEMS and key not in short_forms
    ]


class ScalesForm(forms.Form):
    def __init__(self, data: QueryDict | None, study: Study, scales: Sequence[str]) -> None:
        super().__init__(data)
        choices, self.before = scale_choices(study), scales
        self.fields["target"] = forms.ChoiceField(
            label="Scale to validate", choices=choices, initial=next(iter(scales), None)
        )
        self.fields["criterion"] = forms.ChoiceField(
            label="Main comparator",
            help_text="Criterion validity is rated against this one.",
            choices=[("", "None"), *choices],
            initial=next(iter(scales[1:]), ""),
            required=False,
        )
        self.fields["comparators"] = forms.MultipleChoiceField(
            label="Other comparators",
            choices=choices,
            initial=list(scales[2:]),
            required=False,
            widget=forms.CheckboxSelectMultiple,
        )

    def clean(self) -> None:
        target, criterion = (self.cleaned_data.get(key) for key in ("target", "criterion"))
        if target and criterion == target:
            self.add_error("criterion", "Choose a scale other than the one to validate.")
        elif criterion == "" and set(self.cleaned_data.get("comparators", ())) - {target}:
            self.add_error("criterion", "Say which of the comparators is the main one.")

    @property
    def scales(self) -> list[str]:
        """The target, then its comparators. Those chosen before keep their order."""
        ticked = self.cleaned_data["comparators"]
        others = [*(one for one in self.before if one in ticked), *ticked]
        chosen = [self.cleaned_data["target"], self.cleaned_data["criterion"], *others]
        return list(dict.fromkeys(filter(None, chosen)))


class HypothesisForm(forms.Form):
    estimate = forms.ChoiceField()
    at_least = forms.FloatField(
        label="I expect it to be at least",
        required=False,
        help_text="Such as 0.6. Scales that run in opposite directions correlate below zero.",
    )
    at_most = forms.FloatField(
        label="I expect it to be at most", required=False, help_text="Give either or both."
    )

    def __init__(
        self, data: QueryDict | None, study: Study, old: Hypothesis | None, taken: Collection[str]
    ) -> None:
        """Estimates that are `taken` by other hypotheses are not offered."""
        super().__init__(data, initial=old.model_dump() if old else None)
        chosen = data.get("estimate") if data else None
        entries = testable_estimates(study).items()
        offered = [(key, entry) for key, entry in entries if key not in taken or key == chosen]
        groups = {
            label: [(key, entry.label) for key, entry in offered if entry.property == name]
            for name, label in PROPERTIES.items()
        }
        self.fields["estimate"] = forms.ChoiceField(
            label="Estimate",
            choices=[("", "Choose…"), *((label, rows) for label, rows in groups.items() if rows)],
        )
