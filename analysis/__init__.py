"""Tables in, estimates out: file reading, statistics, item banks and the report."""
