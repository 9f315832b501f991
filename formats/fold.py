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
from .fold_sheet import Pattern, cut_open, enclosed_faces, panels_of, with_all_sides
from .fold_writer import OURS, geometry_fields
from .json_document import Document, hint, shown, unit_meant, unquoted
from .json_syntax import Place
from .precision import precision_to_write, with_precision, written_precision

_KEYS = (
    *("vertices_coords", "edges_vertices", "edges_assignment", "edges_length"),
    *("faces_vertices", "frame_unit", "file_frames"),
)
_REMARKS = ("file_spec", "frame_classes", "frame_attributes")
_MILLIMETRES = {"pt": 25.4 / 72, "um": 1e-3, "nm": 1e-6}
# A key this similar to a standard one is a misspelling. Other programs' own keys score less.
_MISSPELT = 0.88


def parse(text: str, name: str, precision: float | None) -> Reading:
    document = Document(text, name)
    frame, at = _frame(document, document.root, (), "the file"), tuple[str | int, ...]()
    others = document.items(frame.get("file_frames") or [], ("file_frames",), '"file_frames"')
    unread = len(others)
    while "vertices_coords" not in frame and unread:
        at = ("file_frames", len(others) - unread)
        frame, unread = frame | _frame(document, others[-unread], at, "a frame"), unread - 1
    notes = [f"{name}: passed over {counted(unread, 'further frame')}."] * bool(unread)
    _check_keys(document, frame, at)
    points = _points(document, frame, at)
    try:
        if OURS in frame:
            ours = framework_file.parse(json.dumps(frame[OURS]), f'{name}, "{OURS}"')
            if moved := _at_vertices(ours, frame, points):
                stated = moved if precision is None else moved.replace(precision=precision)
                return Reading(stated, notes)
            precision = precision_to_write(ours) if precision is None else precision
            notes.append(
                f"{name} was edited elsewhere, so only what FOLD itself says is read: its names, "
                "pins, supports, free bars, sliders, angles and lattice are left out."
            )
        framework, passed = _framework(document, frame, at, points, precision)
    except InputError as error:
        raise (error if error.cause.startswith(name) else within(name, error)) from None
    return Reading(framework, notes + [f"{name}: passed over {what}." for what in passed])


def _frame(document: Document, value: Any, at: Place, what: str) -> dict[str, Any]:
    return document.respelt(document.table(value, at, what), at, (*_KEYS, *_REMARKS))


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


def _check_keys(document: Document, frame: dict[str, Any], at: Place) -> None:
    """Refuse a newer version of FOLD, and keys that look misspelt.

    FOLD allows keys of any name, so an unknown key is refused only if it nearly matches a standard
    key that the file lacks.
    """
    spec = unquoted(frame.get("file_spec"))
    if isinstance(spec, int | float) and spec >= 2:
        cause = f"the FOLD version is {shown(spec)}, and this saddleflex reads 1."
        raise document.error(("file_spec",), cause, "Install a newer saddleflex.")
    absent = [key for key in _KEYS if key not in frame]
    for key in frame:
        if key not in _KEYS and (meant := get_close_matches(key[:80], absent, 1, _MISSPELT)):
            raise document.error((*at, key), f'the key "{key}" is unknown.', hint(key, meant))


def _points(document: Document, frame: dict[str, Any], at: Place) -> Floats:
    points = _rows(document, frame, at, "vertices_coords")
    for row, point in enumerate(points):
        if len(point) not in (2, 3):
            cause = f"vertex {row} has {len(point)} coordinates."
            raise document.error((*at, "vertices_coords", row), cause, "Give it two or three.")
    if not points:
        raise document.error(at, 'there are no "vertices_coords".', "Give the vertices' places.")
    return np.array([[*point, 0.0][:3] for point in points])


def _framework(
    document: Document, frame: dict[str, Any], at: Place, points: Floats, precision: float | None
) -> tuple[Framework, list[str]]:
    """Return the framework that FOLD's standard fields describe, and a list of what it skipped."""
    faces = _indices(document, frame, at, "faces_vertices", len(points))
    edges = _indices(document, frame, at, "edges_vertices", len(points))
    marks, passed = _marks(frame, len(edges))
    unit = str(unit_meant(frame.get("frame_unit") or "unit")).lower()
    if unit not in ("unit", *_MILLIMETRES, *METRES_PER_UNIT):
        passed.append(f"the unknown unit {shown(unit)}")
    pattern = Pattern(points, edges, marks, _lengths(document, frame, at, len(edges)), faces)
    classes = str(frame.get("frame_classes"))
    creased = bool({"M", "V", "U", "C"} & set(marks)) or "creasePattern" in classes
    if creased and edges and not faces and "linkage" not in classes:
        pattern = replace(pattern, faces=enclosed_faces(pattern, _rounding(pattern, precision)))
    unmarked_sheet = len(faces) > 1 and not any(marks) and "linkage" not in classes
    folds = bool(pattern.faces) and (creased or unmarked_sheet or not edges or OURS in frame)
    if creased and not pattern.faces:
        passed.append(
            "the creases, which need faces between them to fold. List the faces, or draw the edges "
            "flat and in one piece, with a vertex wherever they meet and no loose end"
        )
    if faces and not folds:
        passed.append("the faces, since no edge is a crease")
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
    return with_precision(framework, rounding * factor), passed


def _rounding(pattern: Pattern, stated: float | None) -> float:
    if stated is not None or not pattern.edges:
        return stated or 0.0
    return written_precision(pattern.points, usual_bar(pattern.points, np.array(pattern.edges)))


def _marks(frame: dict[str, Any], count: int) -> tuple[list[str | None], list[str]]:
    """Return the letter or None for each edge, and a list of what was skipped."""
    given = frame.get("edges_assignment")
    if not given or not count:
        return [None] * count, []
    if not isinstance(given, list):
        return [None] * count, ['"edges_assignment", which is not a list']
    letters = [None if mark is None else str(mark).strip().upper() for mark in given[:count]]
    unknown = dict.fromkeys(mark for mark in letters if mark and mark not in CREASES)
    passed = [f"the unknown assignment {listing(map(shown, unknown))}"] * bool(unknown)
    if len(given) != count:
        passed.append(
            f"a mismatch: {counted(len(given), 'assignment')} for {counted(count, 'edge')}"
        )
    marks = [mark if mark in CREASES else None for mark in letters]
    return marks + [None] * (count - len(marks)), passed


def _lengths(document: Document, frame: dict[str, Any], at: Place, count: int) -> list[float]:
    """Return the given length of each edge, or NaN where the file gives none."""
    if not count or frame.get("edges_length") is None:
        return [np.nan] * count
    place = (*at, "edges_length")
    given = enumerate(document.items(frame["edges_length"], place, '"edges_length"'))
    return [
        np.nan if value is None else document.number(value, (*place, row), "a length")
        for row, value in given
    ]


def _rows(document: Document, frame: dict[str, Any], at: Place, key: str) -> list[list[float]]:
    rows = []
    for number, row in enumerate(document.items(frame.get(key, []), (*at, key), f'"{key}"')):
        place, what = (*at, key, number), f'entry {number} of "{key}"'
        rows.append(
            [document.number(value, place, what) for value in document.items(row, place, what)]
        )
    return rows


def _indices(
    document: Document, frame: dict[str, Any], at: Place, key: str, count: int
) -> list[list[int]]:
    rows = _rows(document, frame, at, key)
    for number, row in enumerate(rows):
        whole = len(row) == 2 if key == "edges_vertices" else len(row) > 2
        if not whole or not all(value % 1 == 0 and 0 <= value < count for value in row):
            raise document.error(
                (*at, key, number),
                f'entry {number} of "{key}" is {shown(frame[key][number])}.',
                f"List its vertices by their numbers, from 0 to {count - 1}.",
            )
    return [[int(value) for value in row] for row in rows]
