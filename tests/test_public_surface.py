"""The promises: what a release offers stays, and what it stored still opens.

No line of public_surface.txt may be lost. Blender's side is in tests/blender/test_registration.py.
"""

import inspect
import json
import shutil
from dataclasses import asdict, is_dataclass
from enum import Enum
from pathlib import Path
from typing import get_args, get_type_hints

import saddleflex
from frameworks import case, path_of
from saddleflex.cli.main import build_parser
from saddleflex.formats.survey_log import open_log
from saddleflex.solver.constraints.kind import Constraint

HERE = Path(__file__).parent
LISTED = (HERE / "public_surface.txt").read_text().splitlines()
RUNS = [
    "analyze heptagon-1-singular --bases",
    "search four-bar --save found",
    "survey four-bar --jobs 1",
    "snap rocker",
    "curve heptagon-1-two-free --points 5 --at 0",
    "fit walk.csv --seconds 0.01",
    "trace four-bar --frames 3",
    "map four-bar",
    "tolerance four-bar",
    "loads four-bar --drive A D --force C 0 1 --frames 3",
    "loads real/hoeckens --drive A B --force C 0 1 --frames 3",
    "plot four-bar --out a.svg",
    "parts four-bar --out kit",
    "convert four-bar a.fold",
    "convert four-bar a.xml",
]


def signature(thing):
    parameters = inspect.signature(thing).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
    return inspect.Signature(bare)


def members(thing, names):
    methods = [name for name in names if inspect.isfunction(getattr(thing, name, None))]
    public = sorted(name for name in set(names) if not name.startswith("_"))
    return " ".join(f"{n}{signature(getattr(thing, n)) if n in methods else ''}" for n in public)


def results_in(hint, found):
    """The classes that a caller can reach from a value of this type."""
    if is_dataclass(hint) and hint not in found:
        found.append(hint)
        inner = [each for name, each in get_type_hints(hint).items() if not name.startswith("_")]
    else:
        inner = get_args(hint)
    for each in inner:
        results_in(each, found)


def python_names():
    results = [Constraint]
    for name in saddleflex.__all__:
        thing = getattr(saddleflex, name)
        if isinstance(thing, type) and issubclass(thing, Enum):
            yield f"{name}: {', '.join(thing)}"
        elif is_dataclass(thing) and thing is not Constraint:
            yield name  # only the library builds results, so their constructors are not promised
        else:
            yield f"{name}{signature(thing)}"
            results_in(get_type_hints(thing).get("return"), results)
    for thing in (case("four-bar"), saddleflex.InputError("", "")):
        kind = type(thing)
        yield f"{kind.__name__} has {members(kind, [*vars(thing), *vars(kind)])}"
    for result in results:
        yield f"{result.__name__} has {members(result, [*get_type_hints(result), *vars(result)])}"


def flags():
    commands = next(action for action in build_parser()._actions if action.choices)
    for name, parser in commands.choices.items():
        words = [(a.option_strings or [a.metavar])[-1] for a in parser._actions if a.dest != "help"]
        yield f"saddleflex {name} {' '.join(words)}"


def fields(value, path=""):
    if isinstance(value, list):
        return {field for item in value for field in fields(item, path)} or {path}
    if isinstance(value, dict) and "A" not in value:  # which would be positions
        return {field for key, item in value.items() for field in fields(item, f"{path}.{key}")}
    return {path}


def json_fields(command):
    for run in RUNS:
        name, example, *options = run.split()
        file = HERE.parent / "examples" / example if name == "fit" else path_of(example)
        found = fields(command(name, file, *options, "--json"))
        yield f"--json {name}: {' '.join(sorted(field[1:] for field in found))}"


def test_the_public_names_flags_and_fields_are_those_listed(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert [*python_names(), *flags(), *json_fields(command)] == LISTED


def test_a_file_of_version_1_opens_whole(tmp_path):
    stored = HERE / "fixtures" / "version-1.json"
    saddleflex.save(saddleflex.load(stored), tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_bytes()) == json.loads(stored.read_bytes())


def test_a_fold_of_version_1_opens_whole(tmp_path):
    saddleflex.save(saddleflex.load(HERE / "fixtures" / "version-1.fold"), tmp_path / "again.json")
    stored = (HERE / "fixtures" / "version-1.json").read_bytes()
    assert json.loads((tmp_path / "again.json").read_bytes()) == json.loads(stored)


def test_a_survey_log_of_version_1_opens_whole(tmp_path):
    stored = HERE / "fixtures" / "version-1.jsonl"
    with open_log(Path(shutil.copy(stored, tmp_path))) as log:
        read = [asdict(candidate) for candidate in log.earlier.values()]
    lines = [json.loads(line) for line in stored.read_text().splitlines()]
    assert len(read) == len(lines) == 4
    for each, line in zip(read, lines, strict=True):
        assert each.pop("designs") is None
        assert each.items() <= line.items()
