"""Import, export and the API."""
