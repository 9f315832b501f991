"""Write FOLD files. Whatever FOLD cannot express goes in a field of our own."""

import json
from collections.abc import Iterator, Sequence
from itertools import compress
from typing import Any

import numpy as np

from ..solver.arrays import Floats
from ..solver.framework.framework import Framework
from ..solver.origami.sheet import FOLD_SIGNS, Hinges, faces_beside, hinges_of, is_unfolded
from . import framework_writer

# FOLD lets a program add fields of its own. This one holds the whole framework file.
OUR_KEY = "saddleflex:framework"
# Beyond this many degrees the faces lie on each other, and only the mark tells the angle's sign.
_SHUT = 179.99
_FLAT = 1e-3  # in degrees; a crease that is held flat stays within this


def geometry_fields(framework: Framework) -> dict[str, Any]:
    """Return the standard FOLD fields that describe the framework.

    Bars that reach into another cell of a lattice are left out, because FOLD cannot express them.
    """
    inside = ~framework.cells.any(axis=1)
    fields = {
        "frame_unit": framework.units or "unit",
        "vertices_coords": framework.joints.tolist(),
        "edges_vertices": framework.bars[inside].tolist(),
    }
    if not np.isnan(framework.given_lengths).all():
        fields["edges_length"] = framework.lengths[inside].tolist()
    panels = [c.joints for c in framework.constraints if c.type == "panel"]
    faces = framework.faces or panels
    if any(framework.creases):
        beside = faces_beside(faces)
        fields["edges_assignment"] = [
            mark or ("B" if len(beside.get(frozenset(ends), ())) == 1 else "U")
            for mark, ends in compress(
                zip(framework.creases, framework.bars.tolist(), strict=True), inside
            )
        ]
    if faces:
        fields["faces_vertices"] = [list(face) for face in faces]
    return fields


def _kind_fields(framework: Framework) -> dict[str, Any]:
    """Return the fields that say what kind of thing the file holds, and how far it is folded."""
    uses = [word for mark, word in (("C", "cuts"), ("J", "joins")) if mark in framework.creases]
    fields = {"frame_classes": ["linkage"], "frame_attributes": [f"{framework.dimension}D", *uses]}
    if not (any(framework.creases) and framework.faces):
        return fields
    if is_unfolded(framework, hinges := hinges_of(framework)):
        # Other programs take a crease pattern's angles as its goal, so zeros would keep it flat.
        return fields | {"frame_classes": ["creasePattern"]}
    angles = _fold_angles(framework, hinges, framework.joints).tolist()
    return fields | {"frame_classes": ["foldedForm"], "edges_foldAngle": angles}


def _fold_angles(framework: Framework, hinges: Hinges, joints: Floats) -> Floats:
    """Return the degrees by which each of the file's edges is folded in this pose."""
    angles = np.zeros(len(framework.bars))
    angles[hinges.bars] = np.degrees(hinges.angles(joints))
    senses = np.array([FOLD_SIGNS.get(mark, 0) for mark in framework.creases])
    angles = np.where((np.abs(angles) > _SHUT) & (senses != 0), senses * np.abs(angles), angles)
    return np.where(np.abs(angles) > _FLAT, angles, 0.0)[~framework.cells.any(axis=1)]


def _motion_frames(framework: Framework, branches: Sequence[Floats]) -> Iterator[dict[str, Any]]:
    """Yield each pose as a frame that inherits all else from the drawing."""
    marks, hinges = geometry_fields(framework).get("edges_assignment"), hinges_of(framework)
    for branch, poses in enumerate(branches, start=1):
        for number, joints in enumerate(poses, start=1):
            frame = {
                "frame_title": f"branch {branch}, frame {number}",
                "frame_parent": 0,
                "frame_inherit": True,
                "vertices_coords": joints.tolist(),
            }
            if marks and framework.faces:
                angles = _fold_angles(framework, hinges, joints).tolist()
                # FOLD wants each angle to have its assignment's sign, whatever was marked.
                own = ["MV"[a > 0] if a else mark for a, mark in zip(angles, marks, strict=True)]
                frame |= {"frame_classes": ["foldedForm"], "edges_foldAngle": angles}
                frame |= {"edges_assignment": own} if own != marks else {}
            yield frame


def render(framework: Framework, branches: Sequence[Floats] = ()) -> str:
    """Return the file's text. Each of `branches` has the shape (frames, joints, dimension)."""
    fields = {
        "file_spec": 1.2,
        "file_creator": "saddleflex",
        **_kind_fields(framework),
        **geometry_fields(framework),
        OUR_KEY: json.loads(framework_writer.render(framework)),
    }
    if branches:
        frames = list(_motion_frames(framework, branches))
        fields |= {"file_classes": ["animation"], "file_frames": frames}
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in fields.items())
    return "{\n  " + ",\n  ".join(lines) + "\n}\n"
