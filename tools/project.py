"""Where the project is, and which of its files reach users."""

import shutil
import tomllib
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent


def read_toml(name: str) -> dict[str, Any]:
    return tomllib.loads((ROOT / name).read_text(encoding="utf-8"))


def shipped_files() -> list[Path]:
    """The package's files relative to the root, as pyproject.toml lists them for the wheel."""
    settings = read_toml("pyproject.toml")["tool"]["setuptools"]
    files: list[Path] = []
    for package in settings["packages"]:
        folder = ROOT.joinpath(*package.split(".")[1:])
        for pattern in ("*.py", *settings["package-data"].get(package, ())):
            files += (path.relative_to(ROOT) for path in folder.glob(pattern))
    return sorted(files)


def copy_package(destination: Path) -> None:
    for file in shipped_files():
        (destination / file).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(ROOT / file, destination / file)
