"""Read the framework file, which is the JSON that docs/file-format.md describes."""

import re
from functools import cached_property
from itertools import islice
from typing import Any

from ..solver.constraints.kind import Constraint
from ..solver.constraints.table import KINDS, constraint_from
from ..solver.errors import InputError
from ..solver.framework.arguments import CREASES, FURTHEST_CELL, precision_from
from ..solver.framework.framework import Framework
from ..solver.limits import MOST_BARS, MOST_JOINTS, check_count
from ..solver.units import METRES_PER_UNIT
from .json_document import Document, hint, keyword, shown, unit_meant, unquoted
from .json_syntax import Place

VERSION = 1
_KEYS = (
    "format",
    "version",
    "units",
    "joints",
    "bars",
    "pins",
    "supports",
    "precision",
    "lattice",
    "free_lattice",
    "constraints",
    "faces",
)
_BAR_KEYS = ("joints", "length", "free", "weight", "name", "cell", "crease")
_MOST_DASHES = 16


class _JointNumbers(dict[str, int]):
    """This gives the number of each joint by its name."""

    def find(self, name: Any) -> int | None:
        """Also take a name without its quotes, or in a letter case that fits only one joint."""
        if type(name) not in (str, int):
            return None
        found = self.get(str(name))
        return self._in_any_case.get(str(name).strip().casefold()) if found is None else found

    @cached_property
    def _in_any_case(self) -> dict[str, int | None]:
        found: dict[str, int | None] = {}
        for name, number in self.items():
            found[name.casefold()] = None if name.casefold() in found else number
        return found


def parse(text: str, name: str) -> Framework:
    document = Document(text, name)
    root = _checked_root(document)
    names, joints = _joints(document, root["joints"])
    numbers = _JointNumbers({joint: number for number, joint in enumerate(names)})
    entries = document.items(root["bars"], ("bars",), '"bars"')
    dimension = len(joints[0])
    bars = [
        _bar(document, entry, ("bars", row), numbers, dimension)
        for row, entry in enumerate(entries)
    ]
    pins = _pins(document, root.get("pins", {}), numbers)
    listed = document.items(root.get("constraints", []), ("constraints",), '"constraints"')
    constraints = [
        _constraint(document, entry, ("constraints", row), numbers, dimension)
        for row, entry in enumerate(listed)
    ]
    faces = [
        _face(document, entry, ("faces", row), numbers)
        for row, entry in enumerate(document.items(root.get("faces", []), ("faces",), '"faces"'))
    ]
    lattice = root.get("lattice")
    if lattice is not None:
        lattice = [
            _vector(document, vector, ("lattice", row), "a lattice vector", dimension)
            for row, vector in enumerate(document.items(lattice, ("lattice",), '"lattice"'))
        ]
    free_lattice = document.flag(
        root.get("free_lattice", False), ("free_lattice",), '"free_lattice"'
    )
    supports = document.flag(root.get("supports", False), ("supports",), '"supports"')
    precision = _precision(document, root.get("precision"))
    try:
        return Framework(
            joints,
            [bar["joints"] for bar in bars],
            lengths=[bar["length"] for bar in bars],
            free=[bar["free"] for bar in bars],
            weights=[bar["weight"] for bar in bars],
            bar_names=[bar["name"] for bar in bars],
            pins=pins,
            names=names,
            units=root.get("units"),
            lattice=lattice,
            cells=[bar["cell"] for bar in bars],
            free_lattice=free_lattice,
            constraints=constraints,
            precision=precision,
            supports=supports,
            creases=[bar["crease"] for bar in bars],
            faces=faces,
        )
    except InputError as error:
        place: Place = ("bars", *error.bars[:1]) if error.bars else ("lattice",)
        if error.joints:
            place = ("pins" if "pin" in error.cause else "joints", names[error.joints[0]])
        raise document.error(
            place, error.cause, error.remedy, joints=error.joints, bars=error.bars
        ) from None


def _checked_root(document: Document) -> dict[str, Any]:
    root = document.respelt(document.table(document.root, (), "the file"), (), _KEYS)
    plainly_ours = "format" not in root and ("joints" in root or "bars" in root)
    if keyword(root.get("format"), ["saddleflex"]) != "saddleflex" and not plainly_ours:
        remedy = 'A framework file starts with "format": "saddleflex".'
        stated = f', since its "format" is {shown(root["format"])}' if "format" in root else ""
        raise document.error(("format",), f"this is not a framework file{stated}.", remedy)
    version = unquoted(root.get("version", VERSION))
    if type(version) not in (int, float) or version != VERSION:
        newer = isinstance(version, int | float) and version > VERSION
        raise document.error(
            ("version",),
            f"the format version is {shown(version)}, and this saddleflex reads {VERSION}.",
            "Install a newer saddleflex." if newer else f'Write "version": {VERSION}.',
        )
    document.table(root, (), "the file", _KEYS)
    for key in ("joints", "bars"):
        if not root.get(key):
            raise document.error((key,), f'there are no "{key}".', f"List the {key}.")
    for key, most in (("joints", MOST_JOINTS), ("bars", MOST_BARS)):
        if isinstance(root[key], dict | list):
            check_count(len(root[key]), most, key)
    units = root["units"] = unit_meant(root.get("units"))
    if units is not None and units not in tuple(METRES_PER_UNIT):
        cause = f"the unit {shown(units)} is unknown."
        raise document.error(("units",), cause, hint(str(units), METRES_PER_UNIT))
    return root


def _precision(document: Document, value: Any) -> float | None:
    if value is None:
        return None
    number = document.number(value, ("precision",), '"precision"')
    try:
        return precision_from(number)
    except InputError as error:
        raise document.error(("precision",), error.cause, error.remedy) from None


def _joints(document: Document, value: Any) -> tuple[list[str], list[list[float]]]:
    table, joints = document.table(value, ("joints",), '"joints"'), list[list[float]]()
    for name, point in table.items():
        place, what = ("joints", name), f"joint {name}"
        document.text(name, place, "a joint's name")
        count = len(document.items(point, place, what))
        if count not in (2, 3) or (joints and count != len(joints[0])):
            remedy = "Give every joint two, or every joint three."
            raise document.error(place, f"{what} has {count} coordinates.", remedy)
        joints.append([document.number(item, place, f"a coordinate of {what}") for item in point])
    return list(table), joints


def _joint(document: Document, name: Any, place: Place, numbers: _JointNumbers) -> int:
    if (number := numbers.find(name)) is None:
        raise document.error(place, f"there is no joint {shown(name)}.", hint(str(name), numbers))
    return number


def _pins(document: Document, value: Any, numbers: _JointNumbers) -> dict[int, Any]:
    """The axes may also be a list, or have commas between them."""
    pins: dict[int, Any] = {}
    for name, axes in document.table(value, ("pins",), '"pins"').items():
        if (joint := _joint(document, name, ("pins", name), numbers)) in pins:
            raise document.error(("pins", name), f'"{name}" stands twice.', "Remove one.")
        listed = isinstance(axes, list | str) and all(isinstance(axis, str) for axis in axes)
        pins[joint] = re.sub(r"[\s,]", "", "".join(axes)) if listed else axes
    return pins


def _ends(document: Document, text: str, place: Place, numbers: _JointNumbers) -> list[str]:
    """Split a bar that is written as "A-B". A joint's own name may hold a dash too."""
    dashes = islice(re.finditer("[-–]", text), _MOST_DASHES)
    splits = [[text[: dash.start()].strip(), text[dash.end() :].strip()] for dash in dashes]
    known = [pair for pair in splits if None not in map(numbers.find, pair)]
    if len(known) > 1:
        cause = f"the bar {shown(text)} could be {shown(known[0])} or {shown(known[1])}."
        raise document.error(place, cause, "Write the one that you mean.")
    return (known or splits or [[text]])[0]


def _face(document: Document, entry: Any, place: Place, numbers: _JointNumbers) -> list[int]:
    names = document.items(entry, place, "a face")
    joints = [_joint(document, name, place, numbers) for name in names]
    if len(set(joints)) < 3:
        raise document.error(place, "this face has too few joints.", "Give it three or more.")
    return joints


def _vector(document: Document, value: Any, place: Place, what: str, dimension: int) -> list[float]:
    if len(document.items(value, place, what)) != dimension:
        raise document.error(place, f"{what} has {len(value)} numbers.", f"Give it {dimension}.")
    return [document.number(item, place, f"a number of {what}") for item in value]


def _constraint(
    document: Document, entry: Any, place: Place, numbers: _JointNumbers, dimension: int
) -> Constraint:
    def joint_index(name: Any) -> int:
        if (number := numbers.find(name)) is None:
            raise InputError(f"There is no joint {shown(name)}.", hint(str(name), numbers))
        return number

    keys = {"type", "degrees", *(key for kind in KINDS.values() for key in kind.keys)}
    fields = document.respelt(document.table(entry, place, "a constraint"), place, keys)
    fields["type"] = keyword(fields.get("type"), KINDS)
    if "degrees" in fields:
        fields["degrees"] = unquoted(fields["degrees"])
    try:
        return constraint_from(fields, joint_index, dimension)
    except InputError as error:
        raise document.error(place, error.cause, error.remedy, joints=error.joints) from None


def _bar(
    document: Document, entry: Any, place: Place, numbers: _JointNumbers, dimension: int
) -> dict[str, Any]:
    if isinstance(entry, list | str):
        fields = {"joints": entry}
    else:
        fields = document.table(entry, place, "a bar", _BAR_KEYS)
    if isinstance(ends := fields.get("joints"), str):
        ends = _ends(document, ends, place, numbers)
    if not isinstance(ends, list) or len(ends) != 2:
        raise document.error(place, "this bar does not have two joints.", 'Write ["A", "B"].')
    bar: dict[str, Any] = {"length": None, "free": False, "weight": 1.0, "name": None}
    bar["joints"] = [_joint(document, end, place, numbers) for end in ends]
    bar["cell"] = [0] * dimension
    if fields.get("cell") is not None:
        bar["cell"] = _vector(document, fields["cell"], (*place, "cell"), '"cell"', dimension)
        if any(step % 1 or abs(step) >= FURTHEST_CELL for step in bar["cell"]):
            raise document.error(
                place, f'"cell" is {shown(fields["cell"])}.', "Give small whole numbers."
            )
    bar["crease"] = keyword(fields.get("crease"), CREASES)
    if bar["crease"] not in (None, *CREASES):
        cause = f'"crease" of bar {ends[0]}-{ends[1]} is {shown(bar["crease"])}.'
        remedy = f'Write one of the letters {"".join(CREASES)}, such as "M" for a mountain.'
        raise document.error((*place, "crease"), cause, remedy)
    readers = {"length": document.number, "weight": document.number}
    for key, read in (readers | {"free": document.flag, "name": document.text}).items():
        if fields.get(key) is not None:
            bar[key] = read(fields[key], (*place, key), f'"{key}" of bar {ends[0]}-{ends[1]}')
    return bar
