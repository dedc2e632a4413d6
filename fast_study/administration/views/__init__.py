"""The admin's pages. None shows an answer or a participant's record."""
