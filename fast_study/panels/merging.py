"""A form of many cells that several people may fill in at once."""

import json
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from django import forms
from django.http import QueryDict

from fast_study.wording.lines import tidy


class MergingForm(forms.Form):
    """Saves only the cells that this person changed, and never silently over someone else's.

    The page carries what it showed, to tell the two apart. Subclasses add cells with `cell`.
    """

    # The name that drafts.js keeps with a draft, without taking it for something typed.
    revision = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, data: QueryDict | None) -> None:
        super().__init__(None if data is None else data.dict())
        self.stored: dict[str, str] = {}
        self.changes: dict[str, Any] = {}

    def cell(self, name: str, field: forms.Field, stored: object) -> forms.BoundField:
        field.required = False
        self.fields[name] = field
        self.initial[name] = self.stored[name] = "" if stored is None else tidy(str(stored))
        return self[name]

    @property
    def shown(self) -> str:
        """For a hidden input called `revision`."""
        return json.dumps(self.stored, ensure_ascii=False)

    @property
    def holds_any(self) -> bool:
        return any(self.stored.values())

    def full_clean(self) -> None:
        earlier: Mapping[str, Any] = {}
        with suppress(ValueError, TypeError, RecursionError):
            earlier = dict(json.loads(self.data.get("revision", "")))
        typed: Any = self.data
        touched = {}
        for name, stored in self.stored.items() if self.is_bound else ():
            was = tidy(str(earlier.get(name, stored)))
            if tidy(typed.get(name, was)) in (was, stored):
                typed[name] = stored
            else:
                touched[name] = was
        super().full_clean()
        for name, was in touched.items():
            if was != (now := self.stored[name]):
                what = f"saved “{now}” here" if now else "cleared this"
                self.add_error(name, f"Someone has just {what}. Save again to replace it.")
            elif name in self.cleaned_data:
                self.changes[name] = self.cleaned_data[name]
