"""The history of records, and the access log."""
