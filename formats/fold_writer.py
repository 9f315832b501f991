"""Write FOLD files. Whatever FOLD cannot express goes in a field of our own."""

import json
from typing import Any

import numpy as np

from ..solver.framework.framework import Framework
from . import framework_writer

# FOLD lets a program add fields of its own. This one holds the whole framework file.
OURS = "saddleflex:framework"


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
    if panels := [list(c.joints) for c in framework.constraints if c.type == "panel"]:
        fields["faces_vertices"] = panels
    return fields


def render(framework: Framework) -> str:
    fields = {
        "file_spec": 1.2,
        "file_creator": "saddleflex",
        "frame_classes": ["linkage"],
        "frame_attributes": [f"{framework.dimension}D"],
        **geometry_fields(framework),
        OURS: json.loads(framework_writer.render(framework)),
    }
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in fields.items())
    return "{\n  " + ",\n  ".join(lines) + "\n}\n"
