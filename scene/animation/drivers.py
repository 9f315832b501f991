"""Drivers that make properties follow a rig's `progress` and `branch`, with no Python.

Each driver turns the two into a place on its own curve, along which the branches lie side by side.
Action constraints would do as well, but exporters make a clip of every action in the file.
"""

from collections.abc import Container, Sequence
from typing import Any

import numpy as np
from bpy.types import Object

from ...solver.animation.keyframes import Keyframes
from ...solver.arrays import Floats
from .curves import fill_curve

PROGRESS, BRANCH = "progress", "branch"
# A branch's width on a curve. Blender snaps to a key within 1e-4, which is then too near to matter.
_WIDTH = 1024
# Blender takes a curve to be flat wherever it changes by less than 1e-7, which a bar of a
# millimetre would show. A curve lower than this is therefore stored magnified.
_LOW = 0.1


def place_of(branch: int, progress: Any) -> Any:
    """Return the place on a curve for a progress from 0 to 1, or for an array of them."""
    return _WIDTH * (2 * branch + progress)


def side_by_side(branches: Sequence[Keyframes]) -> Keyframes:
    """Return the branches as one curve, with a gap after each."""
    laid = [branch.retimed(_WIDTH, place_of(number, 0.0)) for number, branch in enumerate(branches)]
    fields = [(each.frames, each.joints, each.arriving, each.leaving) for each in laid]
    places, values, arriving, leaving = map(np.concatenate, zip(*fields, strict=True))
    return Keyframes(places, values, arriving, leaving, 0.0)


def place_expression(closed: Sequence[bool]) -> str:
    """Return a simple expression, which Blender runs with scripts off, for the place on a curve."""
    number = f"clamp(floor({BRANCH} + 0.5), 0, {len(closed) - 1})"
    wrapped, held = f"{PROGRESS} - floor({PROGRESS})", f"clamp({PROGRESS})"
    along = wrapped if all(closed) else held
    if any(closed) and not all(closed):
        # An expression holds 255 characters, so one number has a bit for each branch.
        bits = float(sum(2**branch for branch, closes in enumerate(closed) if closes))
        along = f"({wrapped} if fmod(floor({bits!r} / pow(2, {number})), 2) else {held})"
    return f"{_WIDTH} * (2 * {number} + {along})"


def add_driver(
    owner: Any, path: str, index: int, rig: Object, expression: str, places: Floats, *curve: Floats
) -> None:
    """Drive a property by a curve, given as values and the slopes before and after each."""
    animation = owner.animation_data or owner.animation_data_create()
    fcurve = animation.drivers.new(path, index=index)
    fcurve.keyframe_points.clear()
    fcurve.extrapolation = "CONSTANT"
    height = float(np.abs(curve[0]).max())
    scale = height if 0 < height < _LOW else 1.0
    fill_curve(fcurve, places, [array / scale for array in curve])
    if scale != 1:
        envelope = fcurve.modifiers.new("ENVELOPE")
        envelope.default_min, envelope.default_max = 0.0, 1.0
        envelope.control_points.add(0.0)
        # Assigning to a control point's own properties crashes Blender now and then.
        envelope.control_points.foreach_set("min", [0.0])
        envelope.control_points.foreach_set("max", [scale])
    driver = fcurve.driver
    driver.type = "SCRIPTED"
    for name in (PROGRESS, BRANCH):
        variable = driver.variables.new()
        variable.name = name
        variable.targets[0].id, variable.targets[0].data_path = rig, f'["{name}"]'
    driver.expression = expression


def remove_drivers(owner: Any, paths: Container[str]) -> None:
    drivers = owner.animation_data.drivers if owner.animation_data else []
    for driver in [driver for driver in drivers if driver.data_path in paths]:
        drivers.remove(driver)
