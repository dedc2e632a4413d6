"""The calibration report, written from a study's definition and its results alone."""

from analysis.bank_report.report import build, with_scores

__all__ = ["build", "with_scores"]
