"""Item banks. Empty, so that the web application can publish a bank without loading SciPy."""
