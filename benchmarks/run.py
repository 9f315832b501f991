"""Print the table of docs/benchmarks.md. Name some groups to run only those."""

import os
import sys
import warnings
from argparse import ArgumentParser
from importlib import import_module
from pathlib import Path

GROUPS = ("small_search", "analysis", "motion", "designs", "large_search", "scaling", "fitting")

# Set before numpy loads: one thread each, so that the ratios compare methods and not core counts.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
sys.path.append(str(Path(__file__).parents[1] / "tests"))  # for its frameworks

if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*")
    parser.add_argument("--paths", type=Path)
    options = parser.parse_args()
    warnings.simplefilter("ignore")  # the peers warn that they work numerically
    print(import_module("timing").HEADER)
    for group in options.groups or GROUPS:
        for row in import_module(group).rows(*[options.paths] * (group == "fitting")):
            print(row, flush=True)
