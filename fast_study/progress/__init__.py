"""Recruitment and data quality across a study."""
