"""Scoring many stored responses at once, each by the version that it was given under."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from fast_study.studies.models import Study
from instruments.instrument import Instrument
from instruments.scoring import Score, score
from instruments.validity import invalid_reasons

Answers = Mapping[str, int | None]
TOO_FEW = "Too few answers"


class Scorer:
    def __init__(self, study: Study) -> None:
        self._rule = study.definition.invalid
        self.versions = {v.pk: v.definition for v in study.instrument_versions.order_by("pk")}

    def scores(self, responses: Sequence[tuple[int, Answers]]) -> list[list[Score]]:
        """For each version id and its answers. A response ruled invalid has no values."""
        places = defaultdict(list)
        for place, (version, _) in enumerate(responses):
            places[version].append(place)
        found: list[list[Score]] = [[] for _ in responses]
        for version, group in places.items():
            answers, rows = [responses[n][1] for n in group], [found[n] for n in group]
            self._fill(self.versions[version], answers, rows)
        return found

    def _fill(self, instrument: Instrument, given: list[Answers], rows: list[list[Score]]) -> None:
        keys = instrument.item_keys
        table = np.array([list(map(answers.get, keys)) for answers in given], dtype=np.float64)
        columns = dict(zip(keys, table.T, strict=True))
        invalid = invalid_reasons(self._rule, instrument, columns).tolist()
        for scale in instrument.scales:
            scored = score(instrument, scale, columns)
            errors = scored.standard_errors
            spread = [None] * len(rows) if errors is None else errors.tolist()
            for row, value, error, why in zip(
                rows, scored.values.tolist(), spread, invalid, strict=True
            ):
                if why or value != value:
                    row.append(Score(scale, None, reason=why or TOO_FEW))
                else:
                    row.append(Score(scale, value, error))
