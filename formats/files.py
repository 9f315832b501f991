"""Loading and saving frameworks."""

from os import PathLike
from pathlib import Path

from ..solver.framework import Framework
from . import framework_file
from .text import read_text, write_text


def load(path: str | PathLike[str]) -> Framework:
    """Read a framework file. Raises `InputError`, with the line, if it is broken."""
    file = Path(path)
    return framework_file.parse(read_text(file), file.name)


def save(framework: Framework, path: str | PathLike[str]) -> None:
    """Write a framework file, whole or not at all."""
    write_text(Path(path), framework_file.render(framework))
