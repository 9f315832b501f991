"""Find the plane of sketched lines, and project them into it as the target paths of a fit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from bpy.types import Object, Scene

from ...fabrication.options import Sizes
from ...solver.arrays import Floats, transformed
from ...solver.errors import InputError
from ...solver.synthesis.target_path import MOST_PATHS, TargetPath, subdivided
from ...solver.units import METRES_PER_UNIT
from ...solver.wording import listing
from ..display_geometry.dressing_objects import facing, square_axes
from ..mesh.record import Record, unit_size
from ..mesh.units import length_text, unit_scale
from ..objects.sketches import SketchedLine
from ..stored.kit import is_to_size

# These three are shares of the lines' width. A depth this small is float32 rounding,
_ROUNDING = 1e-5
# one over this earns a warning, and one over this is no slip of the hand.
_SLIGHT, _DEEPEST = 2e-3, 0.05
_USUAL_REACH = 2.5  # a linkage is about this many times as wide as its paths


@dataclass(frozen=True, eq=False)
class FlatPaths:
    """The target paths of a fit, in a plane of their own, and warnings about how they were read.

    matrix: takes that plane to the world.
    units, unit_size: those of a framework in this scene, and the Blender units in one of them.
    """

    paths: list[TargetPath]
    matrix: Floats
    units: str | None
    unit_size: float
    warnings: list[str]

    def to_world(self, points: Floats) -> Floats:
        return transformed(self.unit_size * points, self.matrix)


def flatten_sketches(
    sketches: Sequence[Object], lines: Sequence[SketchedLine], scene: Scene, closed: bool | None
) -> FlatPaths:
    """Return the objects' lines as paths, or raise an `InputError` if they cannot be fitted."""
    _check_count(sketches, lines)
    dense = [subdivided(line.points) for line in lines]
    points = np.concatenate(dense)
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    axes = square_axes(facing(_normal(points - points.mean(axis=0), sketches[0])))
    heights = (points - centre) @ axes[2]
    centre, depth = centre + heights.mean() * axes[2], float(np.ptp(heights))
    width = float(np.ptp(points @ axes[:2].T, axis=0).max())

    names, off = listing(line.name for line in lines), length_text(depth, scene, 2)
    if depth > _DEEPEST * width:
        raise InputError(
            f"The points of {names} are not in one plane: they are {off} deep.",
            "A fitted linkage is planar. Move or flatten them into one plane, as with S Z 0.",
        )
    warnings = [
        f"The modifiers of {obj.name} were left out. Apply them to fit what you see."
        for obj in sketches
        if obj.type == "CURVE" and any(modifier.show_viewport for modifier in obj.modifiers)
    ]
    if depth > _SLIGHT * width:
        warnings.append(f"The points of {names} are {off} deep, and were taken as flat.")

    units = Record.from_text("", unit_scale(scene)).units
    size = unit_size(units, unit_scale(scene))
    # The fit must judge the kit that Make Parts would make, which scales down a huge linkage.
    millimetres = 1000 * METRES_PER_UNIT[units] * width / size if units else np.inf
    judged_in = units if is_to_size(_USUAL_REACH * millimetres, Sizes()) else None
    paths = [
        TargetPath(
            (each - centre) @ axes[:2].T / size,
            (line.cyclic or None) if closed is None else closed,
            line.name,
            judged_in,
        )
        for line, each in zip(lines, dense, strict=True)
    ]
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = axes.T, centre
    return FlatPaths(paths, matrix, units, size, warnings)


def _check_count(sketches: Sequence[Object], lines: Sequence[SketchedLine]) -> None:
    names = listing(obj.name for obj in sketches)
    if not lines:
        raise InputError(
            f"There is no line to follow in {names}.",
            "Draw the path. A stroke must be on a visible layer, at this frame.",
        )
    if len(lines) > MOST_PATHS:
        raise InputError(
            f"There are {len(lines)} separate lines in {names}, and a linkage follows one or two.",
            "Join the pieces of each path, and delete the other lines or hide their layers.",
        )


def _normal(offsets: Floats, sketch: Object) -> Floats:
    """Return the normal of the points' plane.

    An axis of the object is preferred, since a straight or shaky line leaves the plane in doubt.
    """
    _, spreads, directions = np.linalg.svd(offsets, full_matrices=False)
    own = np.array(sketch.matrix_world.to_quaternion().to_matrix(), float).T
    # Grease Pencil is drawn from the front, and curves from the top.
    for axis in own[[2, 1, 0] if sketch.type == "CURVE" else [1, 2, 0]]:
        if np.linalg.norm(offsets @ axis) <= 1.2 * spreads[2] + _ROUNDING * spreads[0]:
            return axis / np.linalg.norm(axis)
    return directions[2]
