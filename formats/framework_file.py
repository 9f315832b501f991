"""Read the framework file, which is the JSON that docs/file-format.md describes."""

import re
from collections.abc import Callable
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
    *("format", "version", "units", "joints", "bars", "pins", "supports", "precision"),
    *("lattice", "free_lattice", "constraints", "faces", "checksum"),
)
_BAR_KEYS = ("joints", "length", "free", "weight", "name", "cell", "crease")
_MOST_DASHES = 16


def parse(text: str, name: str) -> Framework:
    return _FrameworkFile(text, name).framework()


class _FrameworkFile(Document):
    """A framework file, whose header and joints are read first because the rest refers to them."""

    def __init__(self, text: str, name: str) -> None:
        super().__init__(text, name)
        self.root = self._checked_root()
        self._joints = self._read_joints()
        self._dimension = len(self._joints[0])
        self._numbers = {joint: number for number, joint in enumerate(self.root["joints"])}
        self._in_any_case: dict[str, int | None] = {}
        for joint, number in self._numbers.items():
            key = joint.casefold()
            self._in_any_case[key] = None if key in self._in_any_case else number

    def framework(self) -> Framework:
        root, names = self.root, list(self._numbers)
        bars = [self._bar(*entry) for entry in self.entries(root, "bars")]
        fields: dict[str, Any] = {key: [bar[key] for bar in bars] for key in bars[0]} | {
            "pins": self._pins(),
            "constraints": [self._constraint(*each) for each in self.entries(root, "constraints")],
            "faces": [self._face(*entry) for entry in self.entries(root, "faces")],
        }
        if root.get("lattice") is not None:
            vectors = self.entries(root, "lattice")
            fields["lattice"] = [self._vector(*each, "a lattice vector") for each in vectors]
        for key in ("free_lattice", "supports"):
            fields[key] = self.flag(root.get(key, False), (key,), f'"{key}"')
        fields |= {"precision": self._precision(), "names": names, "units": root["units"]}
        try:
            return Framework(self._joints, **fields)
        except InputError as error:
            place: Place = ("bars", *error.bars[:1]) if error.bars else ("lattice",)
            if error.joints:
                place = ("pins" if "pin" in error.cause else "joints", names[error.joints[0]])
            raise self._located(error, place) from None

    def _located(self, error: InputError, place: Place) -> InputError:
        return self.error(place, error.cause, error.remedy, joints=error.joints, bars=error.bars)

    def _checked_root(self) -> dict[str, Any]:
        root = self.respelt(self.table(self.root, (), "the file"), (), _KEYS)
        plainly_ours = "format" not in root and ("joints" in root or "bars" in root)
        if keyword(root.get("format"), ["saddleflex"]) != "saddleflex" and not plainly_ours:
            remedy = 'A framework file starts with "format": "saddleflex".'
            stated = f', since its "format" is {shown(root["format"])}' if "format" in root else ""
            raise self.error(("format",), f"this is not a framework file{stated}.", remedy)
        version = unquoted(root.get("version", VERSION))
        if type(version) not in (int, float) or version != VERSION:
            newer = isinstance(version, int | float) and version > VERSION
            cause = f"the format version is {shown(version)}, and this saddleflex reads {VERSION}."
            remedy = "Install a newer saddleflex." if newer else f'Write "version": {VERSION}.'
            raise self.error(("version",), cause, remedy)
        self.table(root, (), "the file", _KEYS)
        for key in ("joints", "bars"):
            if not root.get(key):
                raise self.error((key,), f'there are no "{key}".', f"List the {key}.")
        for key, most in (("joints", MOST_JOINTS), ("bars", MOST_BARS)):
            if isinstance(root[key], dict | list):
                check_count(len(root[key]), most, key)
        units = root["units"] = unit_meant(root.get("units"))
        if units is not None and units not in tuple(METRES_PER_UNIT):
            cause = f"the unit {shown(units)} is unknown."
            raise self.error(("units",), cause, hint(str(units), METRES_PER_UNIT))
        return root

    def _precision(self) -> float | None:
        if self.root.get("precision") is None:
            return None
        number = self.number(self.root["precision"], ("precision",), '"precision"')
        try:
            return precision_from(number)
        except InputError as error:
            raise self._located(error, ("precision",)) from None

    def _read_joints(self) -> list[list[float]]:
        joints: list[list[float]] = []
        for name, point in self.table(self.root["joints"], ("joints",), '"joints"').items():
            place, what = ("joints", name), f"joint {name}"
            self.text(name, place, "a joint's name")
            count = len(self.items(point, place, what))
            if count not in (2, 3) or (joints and count != len(joints[0])):
                remedy = "Give every joint two, or every joint three."
                raise self.error(place, f"{what} has {count} coordinates.", remedy)
            joints.append([self.number(item, place, f"a coordinate of {what}") for item in point])
        return joints

    def _find(self, name: Any) -> int | None:
        """Return a joint's number. Its name may lack quotes, or be in another letter case."""
        if type(name) not in (str, int):
            return None
        return self._numbers.get(str(name), self._in_any_case.get(str(name).strip().casefold()))

    def _joint(self, name: Any, place: Place | None = None) -> int:
        """Return a joint's number, or raise. With no place, the caller adds the line."""
        if (number := self._find(name)) is not None:
            return number
        cause, remedy = f"is no joint {shown(name)}.", hint(str(name), self._numbers)
        if place is None:
            raise InputError(f"There {cause}", remedy)
        raise self.error(place, f"there {cause}", remedy)

    def _pins(self) -> dict[int, Any]:
        """Return each pinned joint's axes, which may also be a list or have commas between them."""
        pins: dict[int, Any] = {}
        for name, axes in self.table(self.root.get("pins", {}), ("pins",), '"pins"').items():
            if (joint := self._joint(name, ("pins", name))) in pins:
                raise self.error(("pins", name), f'"{name}" stands twice.', "Remove one.")
            listed = isinstance(axes, list | str) and all(isinstance(axis, str) for axis in axes)
            pins[joint] = re.sub(r"[\s,]", "", "".join(axes)) if listed else axes
        return pins

    def _ends(self, text: str, place: Place) -> list[str]:
        """Split a bar that is written as "A-B". A joint's own name may hold a dash too."""
        dashes = islice(re.finditer("[-–]", text), _MOST_DASHES)
        splits = [[text[: dash.start()].strip(), text[dash.end() :].strip()] for dash in dashes]
        known = [pair for pair in splits if None not in map(self._find, pair)]
        if len(known) > 1:
            cause = f"the bar {shown(text)} could be {shown(known[0])} or {shown(known[1])}."
            raise self.error(place, cause, "Write the one that you mean.")
        return (known or splits or [[text]])[0]

    def _face(self, entry: Any, place: Place) -> list[int]:
        joints = [self._joint(name, place) for name in self.items(entry, place, "a face")]
        if len(set(joints)) < 3:
            raise self.error(place, "this face has too few joints.", "Give it three or more.")
        return joints

    def _vector(self, value: Any, place: Place, what: str) -> list[float]:
        if (count := len(self.items(value, place, what))) != self._dimension:
            raise self.error(place, f"{what} has {count} numbers.", f"Give it {self._dimension}.")
        return [self.number(item, place, f"a number of {what}") for item in value]

    def _constraint(self, entry: Any, place: Place) -> Constraint:
        keys = {"type", "degrees", *(key for kind in KINDS.values() for key in kind.keys)}
        fields = self.respelt(self.table(entry, place, "a constraint"), place, keys)
        fields["type"] = keyword(fields.get("type"), KINDS)
        if "degrees" in fields:
            fields["degrees"] = unquoted(fields["degrees"])
        try:
            return constraint_from(fields, self._joint, self._dimension)
        except InputError as error:
            raise self._located(error, place) from None

    def _bar(self, entry: Any, place: Place) -> dict[str, Any]:
        """Return this bar's item for each of `Framework`'s arguments that has one for each bar."""
        short = isinstance(entry, list | str)
        fields = {"joints": entry} if short else self.table(entry, place, "a bar", _BAR_KEYS)
        if isinstance(ends := fields.get("joints"), str):
            ends = self._ends(ends, place)
        if not isinstance(ends, list) or len(ends) != 2:
            raise self.error(place, "this bar does not have two joints.", 'Write ["A", "B"].')
        joints, label = [self._joint(end, place) for end in ends], f"bar {ends[0]}-{ends[1]}"
        cell = [0.0] * self._dimension
        if fields.get("cell") is not None:
            cell = self._vector(fields["cell"], (*place, "cell"), '"cell"')
            if any(step % 1 or abs(step) >= FURTHEST_CELL for step in cell):
                cause = f'"cell" is {shown(fields["cell"])}.'
                raise self.error(place, cause, "Give small whole numbers.")
        crease = keyword(fields.get("crease"), CREASES)
        if crease not in (None, *CREASES):
            remedy = f'Write one of the letters {"".join(CREASES)}, such as "M" for a mountain.'
            raise self.error((*place, "crease"), f'"crease" of {label} is {shown(crease)}.', remedy)

        def optional(key: str, read: Callable[[Any, Place, str], Any], default: Any = None) -> Any:
            value = fields.get(key)
            return default if value is None else read(value, (*place, key), f'"{key}" of {label}')

        return {"bars": joints, "cells": cell, "creases": crease} | {
            "lengths": optional("length", self.number),
            "weights": optional("weight", self.number, 1.0),
            "free": optional("free", self.flag, False),
            "bar_names": optional("name", self.text),
        }
