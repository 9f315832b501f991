"""The first release as a peer: unpacked from its commit, and imported under another name."""

import atexit
import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable
from functools import cache
from importlib import import_module
from io import BytesIO
from pathlib import Path
from time import process_time
from types import ModuleType
from typing import Any

import saddleflex
from timing import seconds

COMMIT = "fa734048b42e77f6e66e8de0b2df2d87475e3b93"
PEER = "the first release"
Job = Callable[[Any, Any], object]  # takes the package, and a framework of that package


@cache
def package() -> ModuleType:
    command = ["git", "archive", "--prefix=saddleflex_first/", COMMIT]
    archive = subprocess.run(
        command, cwd=Path(__file__).parents[1], capture_output=True, check=False
    )
    if archive.returncode:
        raise RuntimeError(f"Commit {COMMIT} is not here. Fetch the repository's whole history.")
    folder = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    with tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    sys.path.append(folder)
    return import_module("saddleflex_first")


def prepared(
    job: Job, version: Any, framework: saddleflex.Framework, runs: int
) -> Callable[[], object]:
    """Each run gets a copy of its own, so that it cannot profit from what another has cached."""
    fields = {name: getattr(framework, name) for name in ("free", "pins", "names", "units")}
    copies = [
        version.Framework(
            framework.joints, framework.bars, lengths=framework.given_lengths, **fields
        )
        for _ in range(runs)
    ]
    return lambda: job(version, copies.pop())


def now_and_then(job: Job, framework: saddleflex.Framework, repeats: int) -> list[float]:
    """The processor time of today's code, and that of the first release."""
    jobs = (prepared(job, version, framework, repeats + 1) for version in (saddleflex, package()))
    return seconds(*jobs, repeats=repeats, clock=process_time)
