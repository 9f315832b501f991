"""Run installed copies of saddleflex where the checkout cannot help them."""

import os
import subprocess
import venv

from environments import Environment

# Figure 2(b) of the paper is one of heptagon 1's twelve singular configurations.
HEPTAGON_RESULTS = 12
HEPTAGON_FREE_LENGTH = 2.284017


def new_environment(folder, with_pip):
    venv.create(folder, with_pip=with_pip, symlinks=os.name != "nt")
    return Environment(folder)


def run(*command, cwd, **variables):
    inherited = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    finished = subprocess.run(
        command,
        cwd=cwd,
        env=inherited | variables,
        capture_output=True,
        text=True,
        check=False,
        timeout=300,
    )
    assert finished.returncode == 0, finished.stdout + finished.stderr
    return finished.stdout
