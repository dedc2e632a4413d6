"""Studies of several designs, and reports on synthetic cohorts of them."""

from datetime import UTC, datetime

import tomli_w

from analysis.document import Bullets, Callout, Paragraph, RowGroup, Table
from analysis.document.model import walk
from analysis.validation import validate
from analysis.validation_report import Provenance, build
from instruments.loading import parse_study

NOW = datetime(2026, 3, 1, 17, 30, tzinfo=UTC)
HASH = "0123456789abcdef" * 4


def _instrument(key, scales, items, options, higher_is, label):
    names = [[f"{key}_{s}_{i}" for i in range(items)] for s in range(scales)]
    return tomli_w.dumps(
        {
            "key": key,
            "version": "1",
            "title": f"{label} form",
            "items": [
                {"key": k, "label": f"{label} {k}", "options": "o"} for n in names for k in n
            ],
            "options": {"o": {"range": options}},
            "scales": [
                {
                    "key": f"s{s}",
                    "label": f"{label} {s + 1}",
                    "items": keys,
                    "method": "sum",
                    "higher_is": higher_is,
                }
                for s, keys in enumerate(names)
            ],
        }
    )


def study(
    *, scales=1, items=4, visits=2, anchored=True, higher_is="better", label="Domain", **more
):
    """Each scale has an anchor of its own, where there are any."""
    ids = [f"form.s{s}" for s in range(scales)]
    groups = {"stable": [-1, 0, 1], "improved": [2, 3, 4], "minimally_improved": [2]}
    anchors = {one: {"scale": f"rating.s{s}", **groups} for s, one in enumerate(ids) if anchored}
    definition = {
        "key": "made-up",
        "title": f"A study of {label}",
        "time_zone": "UTC",
        "instruments": ["form.toml", *["rating.toml"] * anchored],
        "visits": [
            {
                "key": f"v{v}",
                "label": f"Week {v}",
                "instruments": ["form", *["rating"] * (anchored and v > 0)],
            }
            for v in range(visits)
        ],
        "analysis": {"target": ids[0], "comparators": ids[1:], "anchors": anchors},
    }
    files = {
        "study.toml": tomli_w.dumps(definition | more),
        "form.toml": _instrument("form", scales, items, [1, 5], higher_is, label),
        "rating.toml": _instrument("rating", scales, 1, [-4, 4], "better", "Change"),
    }
    return parse_study(files)


def report(dataset, results=None, **provenance):
    origin = Provenance(made_at=NOW, data_hash=HASH, **provenance)
    return build(dataset.study, results or validate(dataset), origin)


def cells(table):
    return [cell for row in table.body if not isinstance(row, RowGroup) for cell in row]


def raw_words(blocks):
    found = []
    for block in walk(blocks):
        if isinstance(block, Paragraph):
            found.append(block.text)
        elif isinstance(block, Bullets | Callout):
            found += block.items
        elif isinstance(block, Table):
            found += [block.title, *block.notes, *block.letters, *(c.text for c in cells(block))]
        else:
            found.append(getattr(block, "caption", ""))
    return "\n".join(found)


def words(document, section=None):
    """The text of one section by its key, or else of page one."""
    blocks = [document.outline[section][1]] if section else document.opening
    return document.resolve(raw_words(blocks)).replace("\xa0", " ")
