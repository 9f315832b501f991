"""Virtual environments under .venvs/, made on first use and again when their pins change."""

import os
import shutil
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pins
from interpreters import find_python, require_python
from processes import announce, run_or_explain
from project import ROOT, read_toml
from system_packages import BPY_LIBRARIES, apt_install, ensure_libraries

VENVS = ROOT / ".venvs"


@dataclass(frozen=True)
class Environment:
    folder: Path

    @property
    def scripts(self) -> Path:
        return self.folder / ("Scripts" if os.name == "nt" else "bin")

    @property
    def python(self) -> Path:
        return self.scripts / ("python.exe" if os.name == "nt" else "python")

    def run(self, *arguments: str | Path, cwd: Path = ROOT) -> int:
        """Run this environment's Python in sight of the user, and return its exit status."""
        variables = with_blender_profile(self.folder / "blender-user")
        variables["PATH"] = os.pathsep.join([str(self.scripts), *os.get_exec_path()])
        return subprocess.call([self.python, *arguments], cwd=cwd, env=variables)

    def install(self, *arguments: str | Path) -> None:
        run_or_explain(
            [self.python, "-m", "pip", "install", "--disable-pip-version-check", *arguments],
            "Check that pip can reach its package index and that the disk has room. If no wheel "
            "fits this machine, try another version with --blender.",
        )


def with_blender_profile(folder: Path) -> dict[str, str]:
    """Return environment variables that keep Blender away from the user's own profile."""
    # BLENDER_USER_EXTENSIONS and its like would override BLENDER_USER_RESOURCES.
    kept = {name: text for name, text in os.environ.items() if not name.startswith("BLENDER_USER_")}
    return kept | {"BLENDER_USER_RESOURCES": str(folder)}


def default_blender() -> str:
    """The first Blender whose Python this machine has."""
    for version, blender in pins.BLENDERS.items():
        if find_python(blender.python):
            return version
    return next(iter(pins.BLENDERS))


def blender_environment(version: str) -> Environment:
    """`bpy`, what the zip bundles, the test tools, and this checkout as `saddleflex`."""
    blender = pins.BLENDERS[version]
    ensure_libraries(BPY_LIBRARIES)
    requirements = (*blender.requirements, *pins.BUNDLED[blender.python], *pins.TESTING)
    environment = ensure_environment(f"blender-{version}", blender.python, requirements)
    ensure_project(environment, needs="bpy")
    return environment


def ensure_project(environment: Environment, needs: str = "numpy") -> None:
    """Install this checkout as `saddleflex`, and check that the module `needs` imports."""
    settings = read_toml("pyproject.toml")
    layout = repr((settings["project"], settings["tool"]["setuptools"]))
    stamp = environment.folder / "project.stamp"
    if not _holds(stamp, layout):
        # Without dependencies, as Blender 4.2's numpy is older than pip users are asked for.
        environment.install("--no-deps", "--editable", ROOT)
        run_or_explain(
            [environment.python, "-c", f"import {needs}"],
            "Install the system library that is named above, then run this command again.",
        )
        stamp.write_text(layout, encoding="utf-8")


def ensure_environment(name: str, python: str, requirements: Sequence[str]) -> Environment:
    environment = Environment(VENVS / name)
    # A virtual environment does not survive a move, so its place is part of the recipe.
    recipe = "\n".join([str(environment.folder), python, *requirements])
    stamp = environment.folder / "requirements.stamp"
    if environment.python.exists() and _holds(stamp, recipe):
        return environment
    interpreter = require_python(python)
    announce(f"Setting up .venvs/{name} with {' '.join(requirements)}")
    _ensure_venv_module(interpreter, python)
    run_or_explain(
        [interpreter, "-m", "venv", "--clear", environment.folder],
        f"Check that {VENVS} is writable and that this Python has its venv module.",
    )
    environment.install(*requirements)
    stamp.write_text(recipe, encoding="utf-8")  # Last, so that an interrupted set-up starts over.
    return environment


def _holds(stamp: Path, text: str) -> bool:
    return stamp.is_file() and stamp.read_text(encoding="utf-8") == text


def _ensure_venv_module(interpreter: Path, version: str) -> None:
    """Debian and Ubuntu package part of `venv` apart from Python."""
    probe = subprocess.run(
        [interpreter, "-c", "import ensurepip"], capture_output=True, check=False
    )
    if probe.returncode != 0 and shutil.which("apt-get"):
        apt_install([f"python{version}-venv"], f"Python {version} cannot make environments.")
