"""Imports point one way at every depth, and everything below `scene` works without Blender."""

import ast
import re
import sys
from collections import Counter
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

from project import ROOT, shipped_files

NUMERICS = {"numpy", "scipy"}
BLENDER = {"blf", "bmesh", "bpy", "bpy_extras", "gpu", "gpu_extras", "mathutils"}

# What each layer may import besides itself and the standard library.
ALLOWED = {
    "solver": NUMERICS,
    "formats": {".solver", "ezdxf", "fontTools", "pyjson5", *NUMERICS},
    "fabrication": {".solver", ".formats", "ezdxf", "manifold3d", *NUMERICS},
    "cli": {".solver", ".formats", ".fabrication", ".__version__", *NUMERICS},
    "scene": {".solver", ".formats", ".fabrication", *NUMERICS, *BLENDER},
    "operators": {".solver", ".formats", ".fabrication", ".scene", *NUMERICS, *BLENDER},
    "ui": {".solver", ".formats", ".fabrication", ".scene", ".operators", *NUMERICS, *BLENDER},
}
# Only inside a function, so that commands that need no Blender or cluster never load them.
ALLOWED_ON_DEMAND = {
    "formats": {"pyrigi"},
    "cli": {".register", ".unregister", ".scene", "distributed"},
}

MODULES = [file for file in shipped_files() if file.suffix == ".py" and len(file.parts) > 1]


def imported(node, file):
    """The libraries, and with a leading dot the layers, that a statement imports."""
    if isinstance(node, ast.Import):
        return {alias.name.partition(".")[0] for alias in node.names}
    if not isinstance(node, ast.ImportFrom):
        return set()
    if node.level == 0:
        return {node.module.partition(".")[0]}
    package = ".".join(["saddleflex", *file.parent.parts])
    module = resolve_name("." * node.level + (node.module or ""), package)
    return {"." + f"{module}.{alias.name}".split(".")[1] for alias in node.names}


def forbidden_imports(file, source):
    layer = file.parts[0]
    allowed = {f".{layer}", *ALLOWED[layer], *sys.stdlib_module_names}
    if file.parts[:2] == ("formats", "figures"):  # only `saddleflex plot` loads these
        allowed.add("matplotlib")

    def visit(node, allowed):
        if isinstance(node, ast.FunctionDef):
            allowed = allowed | ALLOWED_ON_DEMAND.get(layer, set())
        below = (visit(child, allowed) for child in ast.iter_child_nodes(node))
        return (imported(node, file) - allowed).union(*below)

    return visit(ast.parse(source), allowed)


def test_every_layer_has_a_rule():
    assert {file.parts[0] for file in MODULES} == set(ALLOWED)


@pytest.mark.parametrize("file", MODULES, ids=Path.as_posix)
def test_imports_point_one_way(file):
    assert not forbidden_imports(file, (ROOT / file).read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("file", "source", "forbidden"),
    [
        ("solver/search/x.py", "from ..errors import InputError", set()),
        ("solver/search/x.py", "from ...formats.files import load", {".formats"}),
        ("solver/x.py", "def f():\n    import bpy.types", {"bpy"}),
        ("scene/x.py", "from .. import operators", {".operators"}),
        # Blender installs the add-on under another name, so imports must be relative.
        ("ui/x.py", "from saddleflex.solver import errors", {"saddleflex"}),
        ("cli/x.py", "from ..scene import bake", {".scene"}),
        ("cli/x.py", "def f():\n    from ..scene import bake", set()),
    ],
)
def test_the_rule_tells_right_from_wrong(file, source, forbidden):
    assert forbidden_imports(Path(file), source) == forbidden


def modules_imported(file, source, known):
    """The package's modules that a file imports anywhere, each as a tuple of names."""
    package = ".".join(["saddleflex", *file.parent.parts])
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom) and node.level:
            name = resolve_name("." * node.level + (node.module or ""), package)
            module = tuple(name.split(".")[1:])
            for alias in node.names:
                yield (*module, alias.name) if (*module, alias.name) in known else module


def circle_in(sources):
    """Files or folders that import each other. An import counts where the two paths part."""
    modules = {file: file.with_suffix("").parts for file in sources}
    known = {parts[:depth] for parts in modules.values() for depth in range(1, len(parts) + 1)}
    graph = TopologicalSorter()
    for file, source in sources.items():
        # The root only lends its names, and loads them late.
        for module in filter(None, modules_imported(file, source, known)):
            own, target = modules[file], (*module, "__init__")
            depths = range(1, min(len(own), len(target)) + 1)
            if depth := next((n for n in depths if own[:n] != target[:n]), 0):
                graph.add("/".join(own[:depth]), "/".join(target[:depth]))
    try:
        graph.prepare()
    except CycleError as error:
        return set(error.args[1])
    return set()


def test_no_files_or_folders_import_each_other_in_a_circle():
    assert not circle_in({file: (ROOT / file).read_text(encoding="utf-8") for file in MODULES})


@pytest.mark.parametrize(
    ("sources", "circle"),
    [
        ({"a/x.py": "from .y import f", "a/y.py": "from ..b.z import g", "b/z.py": ""}, set()),
        (
            {"a/x.py": "from . import y", "a/y.py": "if TYPE_CHECKING:\n    from .x import X"},
            {"a/x", "a/y"},
        ),
        (
            {
                "a/b/one.py": "from ..c.two import f",
                "a/c/three.py": "def f():\n    from ..b.four import g",
            },
            {"a/b", "a/c"},
        ),
    ],
)
def test_a_circle_is_found_wherever_it_hides(sources, circle):
    assert circle_in({Path(file): source for file, source in sources.items()}) == circle


def test_folders_import_in_the_order_that_the_architecture_gives():
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    orders = dict(re.findall(r"^(\w+)/ +([\w,\s]+?)(?=\n\w+/|\n`)", page, re.M))
    assert list(orders) == ["solver", "fabrication", "scene"]
    for layer, text in orders.items():
        order = re.findall(r"\w+", text)
        files = [file for file in MODULES if file.parts[0] == layer and len(file.parts) > 2]
        assert sorted(order) == sorted({file.parts[1] for file in files})
        for file in files:
            later = {(layer, folder) for folder in order[order.index(file.parts[1]) + 1 :]}
            modules = modules_imported(file, (ROOT / file).read_text(encoding="utf-8"), ())
            assert not later & {module[:2] for module in modules}, file


def test_the_files_that_the_architecture_names_exist():
    page, folder = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8"), ROOT
    names = re.findall(r"`([\w/]+\.py)`", page.replace("`__init__.py`", ""))
    assert len(names) > 50
    for name in names:  # a bare name is in the folder of the one before it
        path = ROOT / name if "/" in name else folder / name
        assert path.is_file(), name
        folder = path.parent


def test_each_class_has_a_name_of_its_own():
    names = Counter(
        node.name
        for file in MODULES
        for node in ast.parse((ROOT / file).read_text(encoding="utf-8")).body
        if isinstance(node, ast.ClassDef) and not node.name.startswith("_")
    )
    assert names["Framework"] == 1
    assert [name for name, count in names.items() if count > 1] == []
