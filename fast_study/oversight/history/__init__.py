"""Reading the history of any audited model, in the clinic's words."""
