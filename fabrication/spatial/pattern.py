"""Lay a crease pattern flat, and tell which of its lines are cut and which are scored."""

from dataclasses import dataclass

import numpy as np

from ...solver.arrays import Floats, norms, unit
from ...solver.constraints.table import kind_of
from ...solver.errors import InputError
from ...solver.framework.framework import Framework
from ...solver.origami.sheet import (
    Face,
    area_vector,
    faces_beside,
    facing_alike,
    hinges_of,
    sides_of,
)
from ...solver.structure.precision import precision_of
from ...solver.wording import listing
from ..build import scale_of
from ..options import Sizes
from ..shapes import as_points

_MARKS = {"M": "mountain", "V": "valley", "C": "cut"}
_BENT = np.radians(0.5)  # a crease with no mark takes its sense from the drawing beyond this
_STRETCH = 1e-3  # of a mean bar, by which a face may change as the sheet is laid flat
_ROUNDING_GAIN = 30
_MARGIN = 5.0


@dataclass(frozen=True, eq=False)
class FlatSheet:
    """A crease pattern laid flat and seen from its front, in millimetres and within `extent`.

    lines: the ends of the lines of each kind: "cut", "mountain", "valley" and "score".
    """

    lines: dict[str, Floats]
    extent: Floats
    scale: float


def as_sheet(framework: Framework) -> Framework | None:
    """Return the framework with its faces listed, or None if it is no sheet with creases."""
    panels = [each.joints for each in framework.constraints if kind_of(each).rigid]
    faces = framework.faces or panels
    covered = len({joint for face in faces for joint in face}) == len(framework.joints)
    if framework.dimension != 3 or framework.lattice is not None or not covered:
        return None
    sheet = framework.replace(faces=faces)
    return sheet if len(hinges_of(sheet).bars) else None


def pattern_of(sheet: Framework, sizes: Sizes) -> FlatSheet:
    flat, scale = _laid_flat(sheet), scale_of(sheet, sizes)
    if sizes.size is None and sheet.units is None:
        scale = min(scale, float(f"{0.9 * sizes.bed / np.ptp(flat, axis=0).max():.2g}"))
    points = (flat - flat.min(axis=0)) * scale + _MARGIN
    hinges = hinges_of(sheet)
    angles = dict(zip(hinges.bars.tolist(), hinges.angles(sheet.joints), strict=True))
    bars = {frozenset(ends): bar for bar, ends in enumerate(sheet.bars.tolist())}
    lines: dict[str, dict[bytes, Floats]] = {"mountain": {}, "valley": {}, "score": {}, "cut": {}}
    for side, faces in faces_beside(sheet.faces).items():
        bar = bars.get(side)
        mark, angle = ("J", 0.0) if bar is None else (sheet.creases[bar], angles.get(bar, 0.0))
        if len(faces) > 1 and mark in ("F", "J") and abs(angle) < _BENT:
            continue
        drawn = "score" if abs(angle) < _BENT else "valley" if angle > 0 else "mountain"
        ends = np.array(sorted(points[list(side)].round(4).tolist()))
        kind = "cut" if len(faces) == 1 else _MARKS.get(mark or "", drawn)
        lines[kind][ends.tobytes()] = ends  # the two lips of a slit are cut once
    kinds = {kind: np.array(list(found.values())) for kind, found in lines.items() if found}
    return FlatSheet(kinds, points.max(axis=0) + _MARGIN, scale)


def _laid_flat(sheet: Framework) -> Floats:
    """Unfold the faces one after another, each about a side that is already down."""
    faces, joints = facing_alike(sheet.faces), sheet.joints
    beside, waiting, reached = faces_beside(faces), [0], {0}
    flat = _seen_from_the_front(faces[0], joints)
    down = set(faces[0])
    while waiting:
        for tail, head in sides_of(faces[waiting.pop(0)]):
            for other in (n for n in beside[frozenset((tail, head))] if n not in reached):
                own = _seen_from_the_front(faces[other], joints)
                new = list(set(faces[other]) - down)
                turn = (flat[head] - flat[tail]) / (own[head] - own[tail])
                flat[new] = flat[tail] + (own[new] - own[tail]) * turn / abs(turn)
                down.update(new)
                reached.add(other)
                waiting.append(other)
    allowed = _STRETCH * sheet.lengths.mean() + _ROUNDING_GAIN * precision_of(sheet)
    for face in map(list, faces):
        drawn = norms(joints[face, None] - joints[face])
        laid = np.abs(flat[face, None] - flat[face])
        if np.abs(drawn - laid).max() > allowed:
            raise InputError(
                f"The sheet cannot be laid flat: face {listing(sheet.names[j] for j in face)} "
                "would have to stretch.",
                "Make the angles round each inner joint add up to 360°, or add a cut.",
                joints=face,
            )
    return as_points(flat)


def _seen_from_the_front(face: Face, joints: Floats) -> Floats:
    """Return all the joints as complex numbers in the face's plane, with x kept where it can be."""
    normal = unit(area_vector(joints[list(face)]))
    axis = np.eye(3)[int(abs(normal[0]) > 0.9)]
    along = unit(axis - (axis @ normal) * normal)
    return joints @ (along + 1j * np.cross(normal, along))
