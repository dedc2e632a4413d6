"""Content, criterion and structural validity."""

from collections.abc import Iterator

from analysis.document import Block, Cell, Column, Section, Table, ref
from analysis.document.charts import Plot
from analysis.document.numbers import counted, listed, number_cell, p_cell, sentence
from analysis.statistics import bands
from analysis.statistics.content_validity import ASPECTS
from analysis.validation_report import parts
from analysis.validation_report.findings import Findings
from analysis.validation_report.parts import BAND, SCALE, N, P, Rows, section

_MOST_NAMED = 6


def validity(f: Findings) -> Section:
    inside = [
        content(f),
        section("criterion-validity", "Criterion validity", _criterion(f)),
        section("structural-validity", "Structural validity", _structure(f)),
    ]
    return section("validity", "Validity", inside)


def content(f: Findings) -> Section:
    return section("content-validity", "Content validity", _content(f))


def _content(f: Findings) -> Iterator[Block | str]:
    if not (panel := f.extra("panel")):
        yield "Not assessed. No ratings from an expert panel were supplied."
        return
    instrument, _ = f.study.scales[f.target]
    known = {key: f.item(key) for key in instrument.item_keys}
    known |= {element.key: element.label for element in instrument.elements}
    names = {key: known.get(key, key) for key in panel["elements"]}
    rated = [aspect for aspect in ASPECTS if f.has(f"scvi_ave/{aspect}")]
    text = f"A panel of {panel['experts']:,} rated {counted(len(names), 'element')} of {f.subject}."
    if rated:
        means = listed(f"{f.value(f'scvi_ave/{aspect}')} for {aspect}" for aspect in rated)
        text += f" The mean content validity index (S-CVI/Ave) was {means} ({ref('cvi')})."
    advice = []
    for verdict, doing in (("revise", "revising"), ("drop", "dropping")):
        flagged = [
            f"“{name}” ({listed(aspects)})"
            for key, name in names.items()
            if (aspects := [a for a in rated if f.band(f"icvi/{key}/{a}") == verdict])
        ]
        if flagged:
            advice.append(f"{doing} {listed(flagged)}")
    if advice:
        text += f" The ratings call for {', and for '.join(advice)}."
    yield text
    groups: dict[str, Rows] = {}
    for aspect in rated:
        rows = groups[aspect.capitalize()] = []
        for key, name in names.items():
            cvi, kappa = f"icvi/{key}/{aspect}", f"kappa/{key}/{aspect}"
            cells = [f.share(cvi), f.cell(cvi), f.verdict(cvi), f.cell(kappa), f.verdict(kappa)]
            rows.append([name, f.n(cvi), *cells])
        for kind, label in (("scvi_ave", "S-CVI/Ave"), ("scvi_ua", "S-CVI/UA")):
            key = f"{kind}/{aspect}"
            label = f"{label} ({counted(f[key].n, 'element')})"
            rows.append([Cell(label, strong=True), "", "", f.cell(key), f.verdict(key)])
    columns = [Column("Element", "left"), *map(Column, ("Experts", "Rated 3 or 4", "CVI (95% CI)"))]
    columns += [Column("Verdict", "left"), Column("Modified κ"), BAND]
    note = (
        f"An element’s CVI: {parts.band_words(bands.ICVI)}. S-CVI/Ave is their mean (excellent "
        "over 0.90), and S-CVI/UA the share of elements that every expert rated 3 or 4 (excellent "
        f"over 0.80). Modified κ: {parts.band_words(bands.MODIFIED_KAPPA)}."
    )
    if groups:
        yield Table("cvi", "Content validity index (CVI)", columns, parts.grouped(groups), [note])
    ratios = {f"cvr/{key}": name for key, name in names.items()}
    if any(map(f.has, ratios)):
        rows = [
            [
                name,
                f.n(key),
                f.share(key),
                number_cell(f[key].details.get("critical"), 0),
                f.cell(key),
                *f.p(key),
                f.verdict(key),
            ]
            for key, name in ratios.items()
        ]
        columns = [
            Column("Element", "left"),
            *map(Column, ("Experts", "Essential", "Needed", "CVR")),
        ]
        note = "Needed: the fewest experts that exceed chance in a one-sided exact binomial test."
        note += " The verdict goes by that count, without adjustment."
        columns += [*P, Column("Verdict", "left")]
        yield Table("cvr", "Content validity ratio (CVR)", columns, rows, [note])


def correlations(f: Findings, visit_key: str) -> dict[str, str]:
    """The id of each comparator's correlation with the target that the data gives, by scale."""
    keys = {scale: f"criterion/{scale}/{visit_key}" for scale in f.scales[1:]}
    return {scale: key for scale, key in keys.items() if f.has(key)}


def _criterion(f: Findings) -> Iterator[Block | str]:
    pairs = [(s, f.study.visit(v), f"criterion/{s}/{v}") for s, v in f.design.criteria()]
    if not pairs:
        yield "Not assessed. The study names no comparator."
        return
    if reason := parts.why_not(f, [key for *_, key in pairs]):
        yield reason
        return
    pairs = [pair for pair in pairs if f.applies(pair[2])]
    visit = f.study.visit(f.design.first_visit(*f.scales[:2]))
    by_band: dict[str, list[str]] = {band.verdict: [] for band in bands.CRITERION.bands}
    for scale, key in correlations(f, visit.key).items():
        by_band[f.band(key)].append(f"{f.name(scale)} ({f.rho(key)})")
    found = [
        f"{band} with {listed(names) if len(names) <= _MOST_NAMED else f'{len(names)} comparators'}"
        for band, names in by_band.items()
        if names
    ]
    if found:
        text = f"{f.at(visit)}, the correlation of {f.subject} was {', and '.join(found)}"
        largest = max(correlations(f, visit.key).values(), key=lambda key: f[key].n)
        yield sentence(f"{text} ({ref('criterion')})") + f.thin(largest)
    groups: dict[str, Rows] = {}
    for scale, at, key in pairs:
        name = f.name(scale) + " (anchor)" * (scale not in f.scales)
        groups.setdefault(at.label, []).append(
            [name, f.n(key), f.cell(key), *f.p(key), f.verdict(key)]
        )
    notes = [f"Bands, by size whatever the sign: {parts.band_words(bands.CRITERION)}."]
    opposed = (s for s, *_ in pairs if f.design.direction(s) != f.design.direction(f.target))
    if names := list(dict.fromkeys(map(f.name, opposed))):
        notes[0] += f" {f.subject} is scored the other way round from {listed(names)}, so"
        notes[0] += " agreement shows as a negative correlation."
    columns = [Column("Compared with", "left"), N, Column("ρ (95% CI)"), *P, BAND]
    title = f"Spearman correlations of {f.subject} with other measures"
    yield Table("criterion", title, columns, parts.grouped(groups), notes)
    entries = [(f.name(scale), at.label, key) for scale, at, key in pairs]
    caption = f"Correlations of {f.subject} with other measures, against the protocol’s bands."
    yield from parts.correlation_forest(f, "forest", caption, entries, bands.CRITERION)
    plots = [
        Plot(
            parts.score_axis(f, scale),
            parts.score_axis(f, f.target),
            [parts.cloud(points)],
            f.name(scale),
            parts.rho_line(f, key),
        )
        for scale, at, key in pairs
        if at == visit and (points := f.extra("scatter", key))
    ]
    whom = plots[0].title if len(plots) == 1 else "each comparator"
    caption = f"{f.subject} against {whom} {f.at(visit)}. {parts.DOTS}"
    yield from parts.grid("scatter", caption, f"Scatter plots of {f.subject} by comparator.", plots)


def _structure(f: Findings) -> Iterator[Block | str]:
    own = f"cfi/{f.target}"
    if reason := parts.why_not(f, [f"cfi/{scale}" for scale in f.scales]):
        if f.applies(own) or not any(f.applies(f"cfi/{scale}") for scale in f.scales):
            yield reason
        else:
            others = reason.removeprefix("Not estimable. ")
            yield f"No scale could be tested. {f.subject}: {f.reason(own)} The others: {others}"
        return
    if f.has(own):
        fit = listed(f"{k.upper()} {f.value(f'{k}/{f.target}')}" for k in ("cfi", "rmsea", "srmr"))
        yield f"A one-factor model of {f.subject} gave {fit} ({ref('structure')})."
    else:
        yield f"{f.subject} could not be tested. {f.reason(own)}"
    rows: Rows = []
    for scale in (scale for scale in f.scales if f.applies(f"cfi/{scale}")):
        test = f[f"chi2/{scale}"]
        row = [f.heading(scale), f.n(f"cfi/{scale}"), number_cell(test.value, 1)]
        row += [number_cell(test.details.get("df"), 0), p_cell(test.p)]
        rows.append([*row, *(f.cell(f"{k}/{scale}") for k in ("cfi", "tli", "rmsea", "srmr"))])
    labels = ("χ²", "df", "p", "CFI", "TLI", "RMSEA", "SRMR")
    note = (
        "CFI, comparative fit index; TLI, Tucker-Lewis index; RMSEA, root mean square error of "
        "approximation; SRMR, standardised root mean square residual."
    )
    title = "Fit of a one-factor model to each scale"
    visits = {f.design.first_visit(scale) for scale in f.scales}
    title += f" {f.at(f.study.visit(visits.pop()))}" if len(visits) == 1 else " when first given"
    yield Table("structure", title, [SCALE, N, *map(Column, labels)], rows, [note])
