"""FAST Study: patient-reported outcomes, from consent to a publishable validation report."""

__version__ = "0.1.0"
