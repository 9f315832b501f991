"""The promises: what a release offers stays, and what it stored still opens.

Blender's operators are listed in tests/blender/test_registration.py.
"""

import inspect
import json
from enum import Enum
from pathlib import Path

import saddleflex
from saddleflex.cli.main import build_parser

HERE = Path(__file__).parent


def surface():
    for name in saddleflex.__all__:
        thing = getattr(saddleflex, name)
        if isinstance(thing, type) and issubclass(thing, Enum):
            yield f"{name}: {', '.join(thing)}"
        else:
            parameters = inspect.signature(thing).parameters.values()
            bare = [parameter.replace(annotation=parameter.empty) for parameter in parameters]
            yield f"{name}{inspect.Signature(bare)}"
    commands = next(action for action in build_parser()._actions if action.choices)
    for name, parser in commands.choices.items():
        words = [(a.option_strings or [a.metavar])[-1] for a in parser._actions if a.dest != "help"]
        yield f"saddleflex {name} {' '.join(words)}"


def test_the_public_functions_and_flags_are_those_listed():
    assert list(surface()) == (HERE / "public_surface.txt").read_text().splitlines()


def test_a_file_of_version_1_opens_whole(tmp_path):
    stored = HERE / "fixtures" / "version-1.json"
    saddleflex.save(saddleflex.load(stored), tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_bytes()) == json.loads(stored.read_bytes())
