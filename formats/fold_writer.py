"""Write FOLD files. Whatever FOLD cannot express goes in a field of our own."""

import json
from itertools import compress
from typing import Any

import numpy as np

from ..solver.framework.framework import Framework
from ..solver.structure.sheet import FOLD_SIGNS, faces_beside, hinges_of, is_unfolded
from . import framework_writer

# FOLD lets a program add fields of its own. This one holds the whole framework file.
OURS = "saddleflex:framework"
# Beyond this many degrees the faces lie on each other, and only the mark tells the angle's sign.
_SHUT = 179.99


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
    angles = np.zeros(len(framework.bars))
    angles[hinges.bars] = np.degrees(hinges.angles(framework.joints))
    senses = np.array([FOLD_SIGNS.get(mark, 0) for mark in framework.creases])
    angles = np.where((np.abs(angles) > _SHUT) & (senses != 0), senses * np.abs(angles), angles)
    inside = ~framework.cells.any(axis=1)
    return fields | {"frame_classes": ["foldedForm"], "edges_foldAngle": angles[inside].tolist()}


def render(framework: Framework) -> str:
    fields = {
        "file_spec": 1.2,
        "file_creator": "saddleflex",
        **_kind_fields(framework),
        **geometry_fields(framework),
        OURS: json.loads(framework_writer.render(framework)),
    }
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in fields.items())
    return "{\n  " + ",\n  ".join(lines) + "\n}\n"
