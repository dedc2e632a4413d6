"""Codes, screening, consent and visits."""
