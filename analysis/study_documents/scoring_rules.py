"""An instrument's scoring, set out so that a reader could do it by hand."""

from collections.abc import Iterator

from analysis.document import Block, Bullets, Column, Paragraph, Table
from analysis.document.numbers import listed, number, plain
from analysis.study_documents.setting import invalid_rule, needs, span
from instruments.instrument import Instrument, Scale
from instruments.study import Study

LOOKUP_COLUMNS = 4


def scoring(instrument: Instrument) -> Iterator[Block]:
    if not instrument.scales:
        yield Paragraph("It has no score. Its answers are reported as they are.")
        return
    loinc = any(scale.loinc for scale in instrument.scales)
    headings = ["Score", "Range", "Higher is", "Needs", *["LOINC"] * loinc]
    rows = [
        [one.label, span(instrument, one), one.higher_is, needs(one), one.loinc][: len(headings)]
        for one in instrument.scales
    ]
    note = "“Needs” is the fewest answers (for an average of scores, scores) that give a result."
    yield Table("scores", "Scores", [Column(label, "left") for label in headings], rows, [note])
    for scale in instrument.scales:
        yield Paragraph(_formula(instrument, scale), f"{scale.label}.")
    yield from (_lookup(instrument, one) for one in instrument.scales if one.method == "lookup")
    calibrated = [
        [
            item.key,
            number(one.a, 3),
            ", ".join(number(b, 3) for b in one.b),
            _merged(one.categories),
        ]
        for item in instrument.items
        if (one := item.parameters)
    ]
    if calibrated:
        labels = ("Item", "Slope", "Thresholds", "Category of each level")
        columns = [Column(label, "left") for label in labels]
        yield Table("parameters", "Item parameters (logistic metric)", columns, calibrated)


def _merged(categories: tuple[int, ...]) -> str:
    return ", ".join(map(str, categories)) or "Its own"


def _formula(instrument: Instrument, scale: Scale) -> str:
    if scale.method == "average":
        return f"The mean of {listed(instrument.scale(key).label for key in scale.scales)}."
    items = listed(scale.items)
    if any(instrument.item(key).reversed or instrument.item(key).recode for key in scale.items):
        items += ", after reversing or recoding"
    match scale.method:
        case "mean":
            if len(scale.items) == 1:
                return f"The answer to {items}."
            return f"The mean of those answered among {items}."
        case "sum":
            prorated = f" With gaps, the mean of those answered × {len(scale.items)}."
            return f"The sum of {items}." + prorated * (scale.needed < len(scale.items))
        case "percent":
            levels = instrument.levels(scale.items[0])
            mean = f"(M − {plain(levels[0])})" if levels[0] else "M"
            return (
                f"100 × {mean} / {levels[-1] - levels[0]}, where M is the mean of those answered "
                f"among {items}."
            )
        case "lookup":
            return f"Add up {items}, then look the sum up in its table."
    return (
        "50 + 10 × the expected a posteriori estimate under the graded response model, with a "
        f"standard normal prior, from those answered among {items}."
    )


def _lookup(instrument: Instrument, scale: Scale) -> Table:
    lowest = sum(instrument.levels(key)[0] for key in scale.items)
    digits = max(len(plain(score).partition(".")[2]) for score in scale.table)
    pairs = [(plain(lowest + n), number(score, digits)) for n, score in enumerate(scale.table)]
    height = -(-len(pairs) // LOOKUP_COLUMNS)
    rows = [[cell for pair in pairs[row::height] for cell in pair] for row in range(height)]
    columns = [Column("Sum"), Column("Score")] * (len(rows[0]) // 2)
    turned = any(instrument.item(key).reversed for key in scale.items)
    notes = ["These are sums of reversed answers, not of the codes as ticked."] * turned
    return Table(f"lookup-{scale.key}", f"{scale.label}: from sum to score", columns, rows, notes)


def missing_rules(study: Study, instrument: Instrument) -> Bullets:
    lines = ["An unanswered item is never counted as zero, and no answer is imputed."]
    if instrument.scales:
        lines.append("With fewer answers than it needs, a score is missing, and says why.")
    if any(item.about for item in instrument.items):
        lines.append("An item about something never named is not asked, and is not a gap.")
    counts = "the worse one counts" if instrument.double_tick == "worse" else "it is unanswered"
    lines.append(f"Where an item has two boxes ticked on paper, {counts}.")
    return Bullets([*lines, invalid_rule(study, instrument)])
