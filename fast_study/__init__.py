"""FAST Study: patient-reported outcomes, from consent to a publishable validation report."""

import os

# Our matrices are small. On a busy machine OpenBLAS's threads only wait for each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

__version__ = "0.1.0"
