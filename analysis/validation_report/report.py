"""Puts the report's sections in order."""

from analysis.document import Column, Document, Section, Table
from analysis.document.model import SYNTHETIC
from analysis.estimates import Results
from analysis.validation_report import (
    appraisal,
    change,
    methods,
    missing,
    participants,
    reliability,
    scores,
    summary,
    validity,
)
from analysis.validation_report.findings import Findings
from analysis.validation_report.parts import section
from analysis.validation_report.provenance import Provenance
from instruments.study import Study


def build(study: Study, results: Results, provenance: Provenance) -> Document:
    f = Findings(study, results, provenance)
    synthetic = provenance.synthetic or bool(f.extra("synthetic"))
    measured = [
        scores.scores(f),
        validity.validity(f),
        reliability.reliability(f),
        change.change(f),
        reliability.raters(f),
        scores.preference(f),
    ]
    if not f.extra("flow", "enrolled"):
        # A panel and a pilot come before the first participant.
        waiting = "Scores, validity against other measures, reliability and change cannot be "
        waiting += "estimated, because there are no participants."
        panel = validity.content(f) if f.extra("panel") else ""
        measured = [section("results", "Results", [waiting, panel]), reliability.raters(f)]
    sections = [
        participants.participants(f),
        *measured,
        appraisal.appraisal(f),
        methods.methods(f),
        _record(f, synthetic),
        _supplement(f),
    ]
    facts = {
        "Participants": f"{f.extra('flow', 'enrolled'):,}",
        "Made": f.when(provenance.made_at),
        "By": provenance.made_by,
        "Data file": provenance.source,
        "Analysis plan": appraisal.plan_status(f),
    }
    return Document(
        study.title,
        [one for one in sections if one.blocks],
        kind="Validation report",
        subtitle=study.description,
        facts=[(label, value) for label, value in facts.items() if value],
        opening=summary.opening(f),
        footer=f"{study.key} · {facts['Made']} · data {provenance.data_hash[:12]}",
        synthetic=synthetic,
    )


def _record(f: Findings, synthetic: bool) -> Section:
    origin = f.provenance
    facts = {
        "Study": f.study.key,
        "Made": f"{f.when(origin.made_at)} ({f.study.time_zone} time)",
        "By": origin.made_by,
        "Data": SYNTHETIC * synthetic,
        "Data file": origin.source,
        "SHA-256 of the data": origin.data_hash,
        "Software": ", ".join(f"{name}\xa0{version}" for name, version in origin.software.items()),
    }
    rows = [[label, value] for label, value in facts.items() if value]
    columns = [Column("Fact", "left"), Column("Record", "left")]
    note = "The hash identifies the records analysed: it changes if any of them does."
    return Section(
        "record",
        "Data and software",
        [Table("record", "What this report was made from", columns, rows, [note])],
    )


def _supplement(f: Findings) -> Section:
    tables = [
        *missing.by_item(f),
        *scores.spread(f),
        *change.thresholds(f, "mic-comparators", "the comparators", f.scales[1:]),
        *reliability.item_statistics(f, "comparator-items", "the comparators", f.scales[1:]),
    ]
    return section("supplement", "Supplementary tables", tables)
