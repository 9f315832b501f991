"""Save the candidates of a fit on a new framework, and show the picked one."""

from typing import TYPE_CHECKING

import numpy as np
from bpy.types import Context, Object, Scene
from mathutils import Matrix

from ...formats.framework_file import parse
from ...formats.framework_writer import render
from ...solver.arrays import Floats, transformed
from ...solver.framework.framework import Framework
from ...solver.synthesis.target_path import evenly
from ..mesh.building import add_framework, write_framework
from ..mesh.drawing import Drawing
from ..mesh.reading import drawing_or_none, read_drawing
from ..schema.saved import mesh_of, pack, saved, unpack, writable
from ..stored.fingerprint import fingerprint, matches
from .sketch_plane import FlatPaths

if TYPE_CHECKING:
    from ...solver.synthesis.verifying import Fit

_NAME = "Linkage"
_PATH_POINTS = 360  # enough to look smooth in the overlay


def add_fitted(context: Context, flat: FlatPaths, best: "Fit") -> Object:
    """Add the best linkage where the paths lie, as the active object, with all the candidates."""
    obj = add_framework(context, best.framework.replace(units=flat.units), _NAME)
    obj.matrix_world = Matrix(flat.matrix.tolist())
    fits, size = writable(obj).fits, flat.unit_size
    fits.unit_size, fits.stopped = pack(np.array(size)), best.stopped
    for path in flat.paths:
        points = size * evenly(path.corners, np.linspace(0, 1, _PATH_POINTS))
        stored = fits.paths.add()
        stored.name, stored.points = path.name, pack(np.column_stack([points.real, points.imag]))
    for fit in (best, *best.others):
        stored = fits.candidates.add()
        stored.framework = render(fit.framework.replace(units=flat.units))
        stored.joints, stored.joint = len(fit.framework.joints), fit.joint
        stored.drive, stored.errors = "-".join(fit.drive), pack(np.array(fit.errors))
        frames = np.linspace(0, fit._loops.shape[1] - 1, _PATH_POINTS).round().astype(int)
        stored.loops = pack(size * fit._loops[:, frames])
        for length in ("shortest_bar", "longest_bar", "farthest_pivot"):
            setattr(stored, length, size * getattr(fit, length))
        stored.transmission_angle, stored.note = fit.transmission_angle, fit.note
        stored.clear = -1 if fit.clear is None else int(fit.clear)
    _note_written(obj, context.scene, 0)
    return obj


def show_picked(context: Context, obj: Object) -> None:
    """Put the picked candidate in the mesh, or in a new object if that would cost the user work."""
    fits = saved(obj).fits
    row = fits.picked
    if row == fits.held:
        return
    fits.picked = fits.held
    if row >= len(fits.candidates) or mesh_of(obj).is_editmode:
        return
    framework, size = parse(fits.candidates[row].framework, _NAME), float(unpack(fits.unit_size)[0])
    if is_worked_on(obj, drawing_or_none(obj, context.scene)):
        obj = _add_beside(context, obj, framework, size)
    else:
        write_framework(obj, framework, size)
    _note_written(obj, context.scene, row)


def is_worked_on(obj: Object, drawing: Drawing | None) -> bool:
    """Return whether writing another candidate to the mesh would undo something of the user's."""
    data, mesh = saved(obj), mesh_of(obj)
    return bool(
        is_edited(obj, drawing)
        or obj.vertex_groups
        or mesh.shape_keys  # such as a bake
        or obj.children  # a rig, a dress, parts, or anything that the user has attached
        or mesh.users - mesh.use_fake_user > 1
        or data.motion.motors
        or data.motion.drive != data.fits.candidates[data.fits.held].drive
    )


def is_edited(obj: Object, drawing: Drawing | None) -> bool:
    """Return whether the mesh no longer draws the candidate that was written to it."""
    if drawing is None or not matches(obj, saved(obj).fits.written, drawing.framework):
        return True
    # A fingerprint leaves out faces, and vertices that are no joints.
    faces = len(mesh_of(obj).polygons) and not drawing.framework.constraints
    return bool(faces) or len(drawing.positions) != len(drawing.vertices)


def wanted_paths(obj: Object) -> list[tuple[str, Floats]]:
    """Return the name of each path that was wanted, and its points in the world."""
    return [(path.name, _in_world(obj, path.points)) for path in saved(obj).fits.paths]


def drawn_loops(obj: Object, drawing: Drawing) -> tuple[int, Floats] | None:
    """Return the joint that draws, and its world points in one turn for each wanted path.

    Return None unless the mesh holds a candidate that has not been edited.
    """
    fits = saved(obj).fits
    if not fits.candidates or is_edited(obj, drawing):
        return None
    held = fits.candidates[fits.held]
    loops = _in_world(obj, held.loops).reshape(len(fits.paths), -1, 3)
    return drawing.framework.joint_index(held.joint), loops


def _in_world(obj: Object, packed: str) -> Floats:
    return transformed(unpack(packed).reshape(-1, 2), obj.matrix_world)


def _note_written(obj: Object, scene: Scene, row: int) -> None:
    """Note that the mesh now draws this candidate, and give it that one's motor and path."""
    data = writable(obj)
    candidate = data.fits.candidates[row]
    data.motion.drive, data.overlay.paths = candidate.drive, candidate.joint
    data.fits.written = fingerprint(obj, read_drawing(obj, scene).framework)
    data.fits.held = row  # first, so that the callback of `picked` finds nothing to do
    data.fits.picked = row


def _add_beside(context: Context, obj: Object, framework: Framework, size: float) -> Object:
    """Add a framework in the object's place, with a copy of its candidates."""
    added = add_framework(context, framework, _NAME, size)
    added.matrix_world = obj.matrix_world
    source, copy = saved(obj).fits, writable(added).fits
    copy.unit_size, copy.stopped = source.unit_size, source.stopped
    for collection in ("paths", "candidates"):
        for entry in getattr(source, collection):
            copied = getattr(copy, collection).add()
            for name in set(entry.bl_rna.properties.keys()) - {"rna_type"}:
                setattr(copied, name, getattr(entry, name))
    return added
