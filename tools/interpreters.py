"""Find a given version of Python, as each `bpy` runs on exactly one."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Iterator

from processes import SetupError

# `bpy` is built for 64-bit CPython with the GIL alone.
_PROBE = """
import platform, sys, sysconfig
if (
    "%d.%d" % sys.version_info[:2] == sys.argv[1]
    and platform.python_implementation() == "CPython"
    and sys.maxsize > 2**32
    and not sysconfig.get_config_var("Py_GIL_DISABLED")
):
    print(sys.executable)
"""


def find_python(version: str) -> Path | None:
    """The interpreter of a version such as "3.11", if this machine has one."""
    for launcher in _launchers(version):
        executable = _output([*launcher, "-c", _PROBE, version])
        if executable:
            return Path(executable)
    return None


def require_python(*versions: str) -> Path:
    """The interpreter of the first of these versions that this machine has."""
    for version in versions:
        python = find_python(version)
        if python:
            return python
    raise SetupError(
        f"This needs 64-bit Python {' or '.join(versions)}, and none was found on PATH or through "
        f"pyenv, py or uv. Install it, then run this command again:\n"
        f"    {_install_command(versions[0])}"
    )


def _launchers(version: str) -> Iterator[list[str]]:
    yield [sys.executable]
    for name in (f"python{version}", "python3", "python"):
        for folder in os.get_exec_path():
            executable = shutil.which(name, path=folder)
            if executable:
                yield [executable]
    # pyenv's shims refuse versions that are installed but not selected.
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    for installed in sorted(pyenv.glob(f"versions/{version}.*/bin/python"), reverse=True):
        yield [str(installed)]
    yield ["py", f"-{version}"]
    for uv in (["uv"], [sys.executable, "-m", "uv"]):
        managed = _output([*uv, "python", "find", "--no-project", version])
        if managed:
            yield [managed]


def _output(command: list[str]) -> str:
    """What a command prints, or nothing if it is absent or fails."""
    try:
        return subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=True
        ).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return ""


def _install_command(version: str) -> str:
    if shutil.which("uv"):
        return f"uv python install {version}"
    if shutil.which("pyenv"):
        return f"pyenv install {version}"
    if shutil.which("winget"):
        return f"winget install Python.Python.{version}"
    if shutil.which("brew"):
        return f"brew install python@{version}"
    if shutil.which("dnf"):
        return f"sudo dnf install python{version}"
    if "Package:" in _output(["apt-cache", "show", f"python{version}-venv"]):
        return f"sudo apt-get install python{version}-venv"
    return f"pipx install uv && uv python install {version}"
