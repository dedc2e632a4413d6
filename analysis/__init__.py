"""Tables in, estimates out: file reading, statistics, item banks and the report."""

__version__ = "0.1.0"
