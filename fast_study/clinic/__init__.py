"""The clinic's day: the worklist and each participant's page."""
