"""A study's definition with an investigator's choices written into it.

The choices become part of the definition's text, so frozen data carries them with it and
`fast-study analyse` or `calibrate` can repeat the report from the files alone.
"""

import tomllib
from collections.abc import Mapping, Sequence
from typing import Any

import tomli_w

from analysis.banks.publishing import published_keys
from instruments.loading import STUDY_FILE, parse_study
from instruments.study import Analysis, Anchor, Calibration, Hypothesis, Study

ANCHOR_FILE = "anchor-parameters.csv"


def for_validation(study: Study, scales: Sequence[str], hypotheses: Sequence[Hypothesis]) -> Study:
    """`scales` is the target, then its comparators. Everything else stays as defined."""
    defined = study.analysis or Analysis(target=scales[0])
    anchors = _own_anchors(study, defined)
    chosen = defined.model_copy(
        update={
            "target": scales[0],
            "comparators": tuple(scales[1:]),
            "hypotheses": tuple(hypotheses),
            "anchors": {key: anchors[key] for key in scales if key in anchors},
        }
    )
    return study if chosen == study.analysis else _with_table(study, "analysis", chosen, {})


def for_calibration(study: Study, chosen: Calibration, anchors: str = "") -> Study:
    """`anchors` is the text of a parameter file that takes the place of the definition's."""
    if anchors:
        chosen = chosen.model_copy(update={"anchors": ANCHOR_FILE})
    if chosen == study.calibration and not anchors:
        return study
    return _with_table(study, "calibration", chosen, {ANCHOR_FILE: anchors} if anchors else {})


def _own_anchors(study: Study, analysis: Analysis) -> dict[str, Anchor]:
    """A T-score or short form shares the anchor of the scale that it was made from."""
    inherited: dict[str, Anchor] = {}
    for scale_id, anchor in analysis.anchors.items():
        instrument, scale = study.scales[scale_id]
        inherited |= {f"{instrument.key}.{key}": anchor for key in published_keys(scale)}
    return inherited | analysis.anchors


def _with_table(
    study: Study, name: str, table: Analysis | Calibration, files: Mapping[str, str]
) -> Study:
    fields: dict[str, Any] = tomllib.loads(study.files[STUDY_FILE])
    fields[name] = table.model_dump(mode="json", exclude_defaults=True)
    return parse_study({**study.files, **files, STUDY_FILE: tomli_w.dumps(fields)})
