"""Puts the report's sections in order."""

from analysis.document import Column, Document, Section, Table
from analysis.document.numbers import count_cell, estimate_cell
from analysis.estimates import Results
from analysis.validation_report.provenance import Provenance
from instruments.study import Study


def build(study: Study, results: Results, provenance: Provenance) -> Document:
    columns = [Column("Id", "left"), Column("n"), Column("Estimate (95% CI)")]
    rows = [[key, count_cell(e.n), estimate_cell(e)] for key, e in results.estimates.items()]
    table = Table("estimates", "All estimates", columns, rows)
    return Document(
        study.title,
        [Section("estimates", "Estimates", [table])],
        kind="Validation report",
        footer=f"Data SHA-256 {provenance.data_hash}",
        synthetic=provenance.synthetic,
    )
