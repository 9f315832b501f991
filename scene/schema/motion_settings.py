"""`mesh.saddleflex.motion` says what Bake is to play, and how."""

from math import tau
from typing import Any

from bpy.props import BoolProperty, CollectionProperty, FloatProperty, IntProperty, StringProperty
from bpy.types import PropertyGroup


def _share(name: str, description: str, default: float) -> Any:
    return FloatProperty(
        name=name,
        description=description,
        default=default,
        min=0.0,
        max=1.0,
        subtype="FACTOR",
        options=set(),
    )


def _turn() -> Any:
    return FloatProperty(
        name="Turn",
        description="How far the crank turns. Negative is clockwise, and 720° is twice round",
        default=tau,
        subtype="ANGLE",
        precision=1,
        step=500,
        options=set(),
    )


class SavedMotor(PropertyGroup):
    """This is a motor besides the first crank. Its `name` is a bar, as A-B, or a slider's joint."""

    slides: BoolProperty(description="Whether it moves a slider, and not a crank", options=set())
    turn: _turn()
    distance: FloatProperty(
        name="Distance",
        description="How far the slider moves towards its line's second joint, or along its axis",
        subtype="DISTANCE",
        options=set(),
    )


class SavedBranchPoint(PropertyGroup):
    """This is one branch point of the motion's map. Its `name` says which branches meet there."""

    switch: BoolProperty(
        name="Switch", description="Change branch on first coming to this point", options=set()
    )
    sharp: BoolProperty(
        name="Sharp", description="Take the other branch the sharper way", options=set()
    )


class SavedMotion(PropertyGroup):
    drive: StringProperty(
        name="Crank",
        description="The bar to turn, as A-B with the pivot first. Empty plays every branch",
        options=set(),
    )
    turn: _turn()
    motors: CollectionProperty(type=SavedMotor)
    direction: IntProperty(
        name="Direction",
        description="Which way to leave, from 0, where there is a choice; a route's first branch",
        min=0,
        options=set(),
    )
    from_drawing: BoolProperty(
        name="Open from Drawing",
        description="Begin with a way from the drawing to the result, keeping the locked bars",
        options=set(),
    )
    points: CollectionProperty(type=SavedBranchPoint)
    mapped: StringProperty(description="The fingerprint of the mapped configuration")

    frames: IntProperty(
        name="Length",
        description="Frames from the first to the last; 0 takes as many as a steady speed needs",
        min=0,
        max=100_000,
        soft_max=2000,
        options=set(),
    )
    start: IntProperty(
        name="Start Frame",
        description="The frame on which the motion begins; -1 is the scene's first",
        default=-1,
        min=-1,
        max=100_000,
        options=set(),
    )
    range_start: _share("Range Start", "How far into the whole motion to begin", 0.0)
    range_end: _share("End", "How far into the whole motion to stop", 1.0)
    easing: _share("Easing", "Slow down at both ends of each branch; 1 comes to rest", 0.0)
    loop: BoolProperty(
        name="Loop",
        description="Repeat without a seam, going back the same way if the motion does not close",
        options=set(),
    )
