"""Measurements. Each module is a program: python -m benchmarks.NAME --help"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does
