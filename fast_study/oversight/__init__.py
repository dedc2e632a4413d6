"""Reading history, queries, double entry, locks and closing a study."""
