"""Drag a joint of the drawing, or of the result on show, which leaves the drawing as it is."""

from typing import ClassVar

import numpy as np
from bpy.types import Object

from ...solver.animation.poses import pose_of
from ...solver.arrays import Floats
from ...solver.editing.drag import Drag
from ...solver.errors import InputError
from ...solver.framework.framework import Framework, JointKey
from ..animation.keys import BAKE, PREVIEW, check_keys, keys_named
from ..display.preview import show_pose
from ..mesh.drawing import Drawing
from ..mesh.elements import coordinates
from ..mesh.redrawing import VertexMover, write_drawing
from ..stored.shown import (
    WorldMap,
    same_pose,
    shown_joints,
    shown_lattice,
    shown_result,
    singular_framework,
)


class JointDrag:
    """One drag of a joint. It writes nothing until `toward`, and ends in `confirm` or `restore`."""

    # Whether the mouse holds a joint now, so that the panel does not analyse every pose.
    held: ClassVar[bool] = False

    def __init__(self, obj: Object, drawing: Drawing, joint: JointKey) -> None:
        check_keys(obj)
        self._obj, self._drawing = obj, drawing
        self.world = WorldMap(obj, drawing)
        result = shown_result(obj, drawing)
        if result is None:
            _refuse_hidden_drawing(obj)
        self._mover = VertexMover(obj) if result is None else None
        start = drawing.framework if result is None else _shown_pose(obj, drawing, result)
        previews = keys_named(obj, PREVIEW)
        self._preview = coordinates(previews[0].data) if previews and not self._mover else None
        self._joints, self._lattice = start.joints, start.lattice
        with drawing.blaming_mesh():
            self.start = self.world.to_world(start.joints[start.joint_index(joint)])
            self._drag = Drag(start, joint)

    @property
    def settled(self) -> bool:
        """Return whether the joint has come as near to the last target as it can."""
        return self._drag.settled

    def toward(self, target: Floats, most_steps: int) -> None:
        """Pull the joint towards a point in the world, and show the framework there."""
        with self._drawing.blaming_mesh():
            self._joints = self._drag.toward(self.world.from_world(target), most_steps)
        self._lattice = self._drag.lattice
        pose = pose_of(self._drawing.framework, self._joints, self._lattice)
        vertices = self._drawing.posed(pose)
        if self._mover:
            self._mover.move(vertices)
        else:
            show_pose(self._obj, vertices)

    def confirm(self) -> None:
        if self._mover:
            moved = self._drawing.framework.replace(joints=self._joints, lattice=self._lattice)
            write_drawing(self._obj, self._drawing, moved, self._mover)

    def restore(self) -> None:
        if self._mover:
            self._mover.move(self._drawing.positions)
        else:
            show_pose(self._obj, self._preview)


def _refuse_hidden_drawing(obj: Object) -> None:
    if obj.mode != "EDIT" and keys_named(obj, (BAKE, PREVIEW)):
        raise InputError(
            f"{obj.name} shows a bake or an outdated result, which hides its drawing.",
            "Press Clear, or drag in Edit Mode.",
        )


def _shown_pose(obj: Object, drawing: Drawing, result: int) -> Framework:
    """Return the result's framework, with exact lengths, in the pose that is now on show."""
    singular, shown = singular_framework(obj, drawing, result), shown_joints(obj, drawing)
    if same_pose(singular.joints, shown):
        return singular
    joints = np.where(singular.pins, singular.joints, shown)
    return singular.replace(
        joints=joints, lattice=shown_lattice(obj, drawing), lengths=singular.lengths
    )
