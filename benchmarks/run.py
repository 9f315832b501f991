"""Print the table of docs/benchmarks.md. Name some groups to run only those."""

import os
import sys
import warnings
from importlib import import_module
from pathlib import Path

GROUPS = ("small_search", "analysis", "large_search", "motion", "scaling", "releases", "designs")

# Set before numpy loads: one thread each, so that the ratios compare methods and not core counts.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
sys.path.append(str(Path(__file__).parents[1] / "tests"))  # for its frameworks

if __name__ == "__main__":
    warnings.simplefilter("ignore")  # the peers warn that they work numerically
    print(import_module("timing").HEADER)
    for group in sys.argv[1:] or GROUPS:
        for row in import_module(group).rows():
            print(row, flush=True)
