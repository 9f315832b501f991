"""Run other programs, and say what to do when they fail."""

from __future__ import annotations

import subprocess
import sys
from pathlib import Path
from typing import Sequence


class SetupError(Exception):
    """A step that cannot go on. The message names the cause and the remedy."""


def announce(step: str) -> None:
    print(f"==> {step}", file=sys.stderr, flush=True)


def run_or_explain(command: Sequence[str | Path], remedy: str) -> None:
    """Run a command quietly. If it fails, raise with its last words and the remedy."""
    words = [str(word) for word in command]
    finished = subprocess.run(
        words,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        check=False,
    )
    if finished.returncode != 0:
        last_words = "\n".join(finished.stdout.splitlines()[-20:])
        raise SetupError(f"`{' '.join(words)}` failed:\n{last_words}\n\n{remedy}")
