"""Answers and scores, and the staff's forms."""
