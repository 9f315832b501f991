"""ruff on all code, and mypy on the package and the tools."""

import shutil
import tempfile
from pathlib import Path

import pins
from environments import Environment, ensure_environment
from processes import announce
from project import ROOT, copy_package


def lint(fix: bool) -> bool:
    """Run every check, even after one fails, and say whether all passed."""
    environment = ensure_environment("lint", pins.LINTING_PYTHON, pins.LINTING)
    announce("ruff")
    statuses = [
        environment.run("-m", "ruff", "check", "--fix" if fix else "--no-fix"),
        environment.run("-m", "ruff", "format", *([] if fix else ["--check"])),
    ]
    announce("mypy")
    statuses.append(_check_types(environment))
    return not any(statuses)


def _check_types(environment: Environment) -> int:
    # mypy names a package after its folder, and a clone may be called anything.
    with tempfile.TemporaryDirectory() as scratch:
        copy_package(Path(scratch, "saddleflex"))
        shutil.copytree(ROOT / "tools", Path(scratch, "tools"))
        options = [
            f"--config-file={ROOT / 'pyproject.toml'}",
            f"--cache-dir={ROOT / '.mypy_cache'}",
        ]
        return environment.run("-m", "mypy", *options, ".", cwd=Path(scratch))
