"""FAST Study: patient-reported outcomes, from consent to a publishable validation report."""

import os

from analysis import __version__ as __version__

# Our matrices are small. On a busy machine OpenBLAS's threads only wait for each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
