"""A study's own wording and artwork, and its translations."""
