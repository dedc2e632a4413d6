"""Adding and amending studies, and the documents made from a definition."""
