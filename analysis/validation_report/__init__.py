"""The validation report, written from a study's definition and its results alone."""

from analysis.validation_report.provenance import Amendment, Plan, Provenance, software_versions
from analysis.validation_report.report import build

__all__ = ["Amendment", "Plan", "Provenance", "build", "software_versions"]
