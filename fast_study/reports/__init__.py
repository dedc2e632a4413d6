"""Frozen data, analysis plans and reports."""
