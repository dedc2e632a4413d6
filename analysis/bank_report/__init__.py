"""The calibration report, written from a study's definition and its results alone."""

from analysis.bank_report.report import build, with_scores
from analysis.bank_report.terminal import summary

__all__ = ["build", "summary", "with_scores"]
