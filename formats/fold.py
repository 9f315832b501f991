"""FOLD, the origami format. A crease pattern folds in space, with its faces as rigid panels."""

import json
from typing import Any

import numpy as np

from ..solver.errors import InputError, within
from ..solver.framework import METRES_PER_UNIT, Framework
from . import framework_file, framework_writer
from .drawings import Reading, flattened
from .strict_json import Document, Place, shown

# FOLD lets a program add fields of its own. This one holds the whole framework file.
_OURS = "saddleflex:framework"
_MILLIMETRES = {"pt": 25.4 / 72, "um": 1e-3, "nm": 1e-6}


def parse(text: str, name: str) -> Reading:
    document, notes = Document(text, name), []
    frame, at = document.table(document.root, (), "the file"), tuple[str | int, ...]()
    others = document.items(frame.get("file_frames", []), ("file_frames",), '"file_frames"')
    if "vertices_coords" not in frame and others:
        at, others = ("file_frames", 0), others[1:]
        frame = frame | document.table(frame["file_frames"][0], at, "a frame")
    notes += [f"{name}: passed over {len(others)} further frames."] * bool(others)
    if _OURS in frame:
        ours = framework_file.parse(json.dumps(frame[_OURS]), f'{name}, "{_OURS}"')
        if all(frame.get(key) == value for key, value in _geometry(ours).items()):
            return Reading(ours, notes)
        notes.append(f"{name} was edited elsewhere, so its names, pins and free bars are left out.")
    return Reading(_framework(document, frame, at, name), notes)


def _framework(document: Document, frame: dict[str, Any], at: Place, name: str) -> Framework:
    points = _rows(document, frame, at, "vertices_coords")
    for row, point in enumerate(points):
        if len(point) not in (2, 3):
            cause = f"vertex {row} has {len(point)} coordinates."
            raise document.error((*at, "vertices_coords", row), cause, "Give it two or three.")
    if not points:
        raise document.error(at, 'there are no "vertices_coords".', "Give the vertices' places.")
    faces = _indices(document, frame, at, "faces_vertices", len(points))
    edges = _indices(document, frame, at, "edges_vertices", len(points))
    sides = (sorted(side) for face in faces for side in zip(face, face[1:] + face[:1], strict=True))
    creases = str(frame.get("edges_assignment"))
    folds = bool(faces) and (not edges or any(f"'{letter}'" in creases for letter in "MVU"))
    joints = np.array([[*point, 0.0][:3] for point in points])
    if not folds and "'3D'" not in str(frame.get("frame_attributes")):
        joints = flattened(joints)
    unit = str(frame.get("frame_unit"))
    factor, lengths = _MILLIMETRES.get(unit, 1.0), None
    if edges and "edges_length" in frame:
        place = (*at, "edges_length")
        given = enumerate(document.items(frame["edges_length"], place, '"edges_length"'))
        lengths = [
            factor * document.number(value, (*place, row), "a length") for row, value in given
        ]
    try:
        return Framework(
            joints * factor,
            edges or list(dict.fromkeys(map(tuple, sides))),
            lengths=lengths,
            units="mm" if unit in _MILLIMETRES else unit if unit in METRES_PER_UNIT else None,
            constraints=[
                {"type": "panel", "joints": face} for face in faces if folds and len(face) > 3
            ],
        )
    except InputError as error:
        raise within(name, error) from None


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


def _geometry(framework: Framework) -> dict[str, Any]:
    """FOLD cannot say that a bar reaches into another cell, so those are in our field alone."""
    inside = ~framework.cells.any(axis=1)
    fields = {
        "frame_unit": framework.units or "unit",
        "vertices_coords": framework.joints.tolist(),
        "edges_vertices": framework.bars[inside].tolist(),
    }
    if not np.isnan(framework.given_lengths).all():
        fields["edges_length"] = framework.lengths[inside].tolist()
    if panels := [list(c.joints) for c in framework.constraints if c.type == "panel"]:
        fields["faces_vertices"] = panels
    return fields


def render(framework: Framework) -> str:
    fields = {
        "file_spec": 1.2,
        "file_creator": "saddleflex",
        "frame_classes": ["linkage"],
        "frame_attributes": [f"{framework.dimension}D"],
        **_geometry(framework),
        _OURS: json.loads(framework_writer.render(framework)),
    }
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in fields.items())
    return "{\n  " + ",\n  ".join(lines) + "\n}\n"
