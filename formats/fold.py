"""Read FOLD files. A crease pattern becomes a framework in space, with its faces as panels."""

import json
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

import numpy as np

from ..solver.arrays import Floats
from ..solver.errors import InputError, within
from ..solver.framework.arguments import CREASES
from ..solver.framework.framework import Framework
from ..solver.structure.precision import default_precision, precision_of
from ..solver.units import METRES_PER_UNIT
from ..solver.wording import counted, listing
from . import framework_file
from .drawings import Reading, flattened, usual_bar
from .fold_sheet import CreasePattern, cut_open, enclosed_faces, panels_of, with_all_sides
from .fold_writer import OUR_KEY, geometry_fields
from .json_document import Document, hint, shown, unit_meant, unquoted
from .json_syntax import Place
from .precision import precision_to_write, with_precision, written_precision

_KEYS = (
    *("vertices_coords", "edges_vertices", "edges_assignment", "edges_length"),
    *("faces_vertices", "frame_unit", "file_frames"),
)
_METADATA_KEYS = ("file_spec", "frame_classes", "frame_attributes")
_MILLIMETRES = {"pt": 25.4 / 72, "um": 1e-3, "nm": 1e-6}
# A key this similar to a standard one is a misspelling. Other programs' own keys score less.
_MISSPELT = 0.88


def parse(text: str, name: str, precision: float | None) -> Reading:
    file = _FoldFile(text, name)
    frame, points = file.frame, file.points()
    notes = [f"{name}: passed over {counted(file.unread, 'further frame')}."] * bool(file.unread)
    try:
        if OUR_KEY in frame:
            ours = framework_file.parse(json.dumps(frame[OUR_KEY]), f'{name}, "{OUR_KEY}"')
            if moved := _at_vertices(ours, frame, points):
                stated = moved if precision is None else moved.replace(precision=precision)
                return Reading(stated, notes)
            precision = precision_to_write(ours) if precision is None else precision
            notes.append(
                f"{name} was edited elsewhere, so only what FOLD itself says is read: its names, "
                "pins, supports, free bars, sliders, angles and lattice are left out."
            )
        framework, skipped = _framework(file, points, precision)
    except InputError as error:
        raise (error if error.cause.startswith(name) else within(name, error)) from None
    return Reading(framework, notes + [f"{name}: passed over {what}." for what in skipped])


class _FoldFile(Document):
    """A FOLD file's first frame that has vertices, merged with the frames before it.

    frame: its fields.
    at: its place in the file.
    unread: how many frames follow it.
    """

    def __init__(self, text: str, name: str) -> None:
        super().__init__(text, name)
        self.at: Place = ()
        self.frame = self._fields(self.root, "the file")
        others = self.items(self.frame.get("file_frames") or [], ("file_frames",), '"file_frames"')
        self.unread = len(others)
        while "vertices_coords" not in self.frame and self.unread:
            self.at = ("file_frames", len(others) - self.unread)
            self.frame |= self._fields(others[-self.unread], "a frame")
            self.unread -= 1
        self._check_keys()

    def points(self) -> Floats:
        points = self._rows("vertices_coords")
        for row, point in enumerate(points):
            if len(point) not in (2, 3):
                cause = f"vertex {row} has {len(point)} coordinates."
                raise self.error((*self.at, "vertices_coords", row), cause, "Give it two or three.")
        if not points:
            cause = 'there are no "vertices_coords".'
            raise self.error(self.at, cause, "Give the vertices' places.")
        return np.array([[*point, 0.0][:3] for point in points])

    def indices(self, key: str, count: int) -> list[list[int]]:
        """Return the edges or the faces, checked against the number of vertices."""
        rows = self._rows(key)
        for number, row in enumerate(rows):
            whole = len(row) == 2 if key == "edges_vertices" else len(row) > 2
            if not whole or not all(value % 1 == 0 and 0 <= value < count for value in row):
                cause = f'entry {number} of "{key}" is {shown(self.frame[key][number])}.'
                remedy = f"List its vertices by their numbers, from 0 to {count - 1}."
                raise self.error((*self.at, key, number), cause, remedy)
        return [[int(value) for value in row] for row in rows]

    def lengths(self, count: int) -> list[float]:
        """Return the given length of each edge, or NaN where the file gives none."""
        if not count or self.frame.get("edges_length") is None:
            return [np.nan] * count
        given = self.entries(self.frame, "edges_length", self.at)
        return [np.nan if x is None else self.number(x, place, "a length") for x, place in given]

    def _fields(self, frame: Any, what: str) -> dict[str, Any]:
        return self.respelt(self.table(frame, self.at, what), self.at, (*_KEYS, *_METADATA_KEYS))

    def _rows(self, key: str) -> list[list[float]]:
        rows = []
        for row, place in self.entries(self.frame, key, self.at):
            what = f'entry {place[-1]} of "{key}"'
            rows.append([self.number(value, place, what) for value in self.items(row, place, what)])
        return rows

    def _check_keys(self) -> None:
        """Refuse a newer FOLD, and near misses of absent keys. FOLD allows any other key."""
        spec = unquoted(self.frame.get("file_spec"))
        if isinstance(spec, int | float) and spec >= 2:
            cause = f"the FOLD version is {shown(spec)}, and this saddleflex reads 1."
            raise self.error(("file_spec",), cause, "Install a newer saddleflex.")
        absent = [key for key in _KEYS if key not in self.frame]
        for key in (key for key in self.frame if key not in _KEYS):
            if meant := get_close_matches(key[:80], absent, 1, _MISSPELT):
                raise self.error((*self.at, key), f'the key "{key}" is unknown.', hint(key, meant))


def _at_vertices(ours: Framework, frame: dict[str, Any], points: Floats) -> Framework | None:
    """Return the framework that saddleflex stored in the file, at the file's vertex positions.

    Return None if another program has changed more than those positions.
    """
    changed = [key for key, was in geometry_fields(ours).items() if frame.get(key) != was]
    if not changed:
        return ours
    fits = len(points) == len(ours.joints) and not points[:, ours.dimension :].any()
    if changed != ["vertices_coords"] or not fits:
        return None
    moved, precision = ours.replace(joints=points[:, : ours.dimension]), precision_of(ours)
    # Moving undoes no rounding, but the other program may have written fewer digits.
    if default_precision(moved) > 2 * default_precision(ours):
        precision = max(precision, default_precision(moved))
    return with_precision(moved, precision)


def _framework(
    file: _FoldFile, points: Floats, precision: float | None
) -> tuple[Framework, list[str]]:
    """Return the framework that FOLD's standard fields describe, and a list of what it skipped."""
    frame, faces = file.frame, file.indices("faces_vertices", len(points))
    edges = file.indices("edges_vertices", len(points))
    marks, skipped = _assignments(frame, len(edges))
    unit = str(unit_meant(frame.get("frame_unit") or "unit")).lower()
    if unit not in ("unit", *_MILLIMETRES, *METRES_PER_UNIT):
        skipped.append(f"the unknown unit {shown(unit)}")
    pattern = CreasePattern(points, edges, marks, file.lengths(len(edges)), faces)
    classes = str(frame.get("frame_classes"))
    creased = bool({"M", "V", "U", "C"} & set(marks)) or "creasePattern" in classes
    if creased and edges and not faces and "linkage" not in classes:
        pattern = replace(pattern, faces=enclosed_faces(pattern, _rounding(pattern, precision)))
    unmarked_sheet = len(faces) > 1 and not any(marks) and "linkage" not in classes
    folds = bool(pattern.faces) and (creased or unmarked_sheet or not edges or OUR_KEY in frame)
    if creased and not pattern.faces:
        skipped.append(
            "the creases, which need faces between them to fold. List the faces, or draw the edges "
            "flat and in one piece, with a vertex wherever they meet and no loose end"
        )
    if faces and not folds:
        skipped.append("the faces, since no edge is a crease")
    if folds:
        pattern = cut_open(with_all_sides(pattern))
    points, bars, rounding = pattern.points, pattern.edges, _rounding(pattern, precision)
    if bars and not folds and "'3D'" not in str(frame.get("frame_attributes")):
        points, rounding = flattened(points, np.array(bars), rounding)
    factor, marked = _MILLIMETRES.get(unit, 1.0), folds and any(marks)
    framework = Framework(
        points * factor,
        bars,
        lengths=[factor * length for length in pattern.lengths],
        units="mm" if unit in _MILLIMETRES else unit if unit in METRES_PER_UNIT else None,
        constraints=[{"type": "panel", "joints": each} for each in panels_of(pattern) if folds],
        precision=None if precision is None else rounding * factor,
        creases=pattern.marks if marked else None,
        faces=pattern.faces if marked else (),
    )
    return with_precision(framework, rounding * factor), skipped


def _rounding(pattern: CreasePattern, stated: float | None) -> float:
    if stated is not None or not pattern.edges:
        return stated or 0.0
    return written_precision(pattern.points, usual_bar(pattern.points, np.array(pattern.edges)))


def _assignments(frame: dict[str, Any], count: int) -> tuple[list[str | None], list[str]]:
    """Return the letter or None for each edge, and a list of what was skipped."""
    given = frame.get("edges_assignment")
    if not given or not count:
        return [None] * count, []
    if not isinstance(given, list):
        return [None] * count, ['"edges_assignment", which is not a list']
    letters = [None if mark is None else str(mark).strip().upper() for mark in given[:count]]
    unknown = dict.fromkeys(mark for mark in letters if mark and mark not in CREASES)
    skipped = [f"the unknown assignment {listing(map(shown, unknown))}"] * bool(unknown)
    if len(given) != count:
        counts = f"{counted(len(given), 'assignment')} for {counted(count, 'edge')}"
        skipped.append(f"a mismatch: {counts}")
    marks = [mark if mark in CREASES else None for mark in letters]
    return marks + [None] * (count - len(marks)), skipped
