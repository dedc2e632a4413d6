"""The pages of patients, and those of the staff who let them in."""
