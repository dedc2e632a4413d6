"""The pages of history, queries, double entry and locks."""
