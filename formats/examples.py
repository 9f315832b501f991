"""List and load the example frameworks that ship with saddleflex."""

from pathlib import Path

from ..solver.errors import InputError
from ..solver.framework.framework import Framework
from .files import load
from .json_document import hint

_FOLDER = Path(__file__).parent.parent / "examples"


def example_names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.json"))


def load_example(name: str) -> Framework:
    if name not in example_names():
        raise InputError(f'There is no example "{name}".', hint(name, example_names()))
    return load(_FOLDER / f"{name}.json")
