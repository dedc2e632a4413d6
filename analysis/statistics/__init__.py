"""Plain functions, each citing its formula. `bands` and `content_validity` need no SciPy."""
