"""The REST API, version 1. See docs/api.md."""
