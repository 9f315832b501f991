"""`mesh.saddleflex.motion` says what Bake is to play, and how."""

from math import tau
from typing import Any

from bpy.props import BoolProperty, CollectionProperty, FloatProperty, IntProperty, StringProperty
from bpy.types import PropertyGroup

from .fields import setting, toggle


def _share(name: str, description: str, default: float) -> Any:
    return setting(
        FloatProperty, name, description, default=default, min=0.0, max=1.0, subtype="FACTOR"
    )


def _turn() -> Any:
    return setting(
        FloatProperty,
        "Turn",
        "How far the crank turns. Negative is clockwise, and 720° is twice round",
        default=tau,
        subtype="ANGLE",
        precision=1,
        step=500,
    )


class SavedMotor(PropertyGroup):
    """A motor besides the first crank. Its `name` is a bar, as A-B, or a slider's joint."""

    slides: BoolProperty(description="Whether it moves a slider, and not a crank", options=set())
    turn: _turn()
    distance: setting(
        FloatProperty,
        "Distance",
        "How far the slider moves towards its line's second joint, or along its axis",
        subtype="DISTANCE",
    )


class SavedBranchPoint(PropertyGroup):
    """One branch point of the motion's map. Its `name` says which branches meet there."""

    switch: toggle("Switch", "Change branch on first coming to this point")
    sharp: toggle("Sharp", "Take the other branch the sharper way")


class SavedMotion(PropertyGroup):
    drive: setting(
        StringProperty,
        "Crank",
        "The bar to turn, as A-B with the pivot first. Empty plays every branch",
    )
    turn: _turn()
    motors: CollectionProperty(type=SavedMotor)
    direction: setting(
        IntProperty,
        "Direction",
        "Which way to leave, from 0, where there is a choice; a route's first branch",
        min=0,
    )
    from_drawing: toggle(
        "Open from Drawing",
        "Begin with a way from the drawing to the result, keeping the locked bars",
    )
    points: CollectionProperty(type=SavedBranchPoint)
    mapped: StringProperty(description="The fingerprint of the mapped configuration")

    frames: setting(
        IntProperty,
        "Length",
        "Frames from the first to the last; 0 takes as many as a steady speed needs",
        min=0,
        max=100_000,
        soft_max=2000,
    )
    start: setting(
        IntProperty,
        "Start Frame",
        "The frame on which the motion begins; -1 is the scene's first",
        default=-1,
        min=-1,
        max=100_000,
    )
    range_start: _share("Range Start", "How far into the whole motion to begin", 0.0)
    range_end: _share("End", "How far into the whole motion to stop", 1.0)
    easing: _share("Easing", "Slow down at both ends of each branch; 1 comes to rest", 0.0)
    loop: toggle(
        "Loop", "Repeat without a seam, going back the same way if the motion does not close"
    )
