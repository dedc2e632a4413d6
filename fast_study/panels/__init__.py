"""Rating rounds and the rater pilot."""
