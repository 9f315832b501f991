"""These groups hold the results of a search and of a survey, and the filters on the results."""

from typing import Any

from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    IntProperty,
    StringProperty,
)
from bpy.types import PropertyGroup

from ...solver.search.results import Kind

ANY_KIND = "any"


def time_limit(description: str) -> Any:
    return FloatProperty(
        name="Time Limit",
        description=description,
        default=20.0,
        min=0.1,
        soft_max=600.0,
        step=100,
        unit="TIME_ABSOLUTE",
        options=set(),
    )


def _limit(name: str, description: str) -> Any:
    return FloatProperty(
        name=name,
        description=f"{description}; 0 sets no limit",
        min=0.0,
        unit="LENGTH",
        options=set(),
    )


class SavedResult(PropertyGroup):
    """A result is one singular configuration. Its `name` is what the list shows."""

    kind: StringProperty()
    index: IntProperty()
    certified: BoolProperty()
    radius: FloatProperty(description="That of the proof, in Blender units")
    note: StringProperty()
    loose_joints: StringProperty(description="Their names, as a phrase")
    unfolded: BoolProperty()
    least_distance: FloatProperty(description="Between two joints, in Blender units")
    crossings: IntProperty()
    free_lengths: StringProperty(description="Packed, in Blender units")
    joints: StringProperty(description="Packed, in the framework's coordinates")
    stress: StringProperty(description="Packed")
    lattice: StringProperty(description="Packed; empty unless the lattice is free")
    assemblies: StringProperty(description="Packed: the joints of a design's other assemblies")
    traits: StringProperty(description="Packed: what the filters ask about each of those")
    assembly: IntProperty(min=0, description="The assembly on show. 0 is that of `joints`")


class SavedCandidate(PropertyGroup):
    """A candidate is one bar of a survey. It has the bar's `name`, and lengths in Blender units."""

    bar: IntProperty()
    saddles: IntProperty()
    designs: IntProperty(description="0 if they were not counted")
    certified: BoolProperty()
    length: FloatProperty()
    free_length: FloatProperty()
    distance: FloatProperty()
    stopped: StringProperty(description="Why its search ended; empty if it cannot be freed")
    reason: StringProperty()


class SavedFilter(PropertyGroup):
    """These settings choose which results the list shows."""

    kind: EnumProperty(
        name="Kind",
        description="Show only results of this kind",
        items=[(str(kind), kind.capitalize(), "") for kind in (ANY_KIND, *Kind)],
        options=set(),
    )
    index: IntProperty(
        name="Index",
        description="Show only results of this index; -1 shows all",
        default=-1,
        min=-1,
        options=set(),
    )
    min_length: _limit("Min Length", "Hide results with a shorter free bar")
    max_length: _limit("Max Length", "Hide results with a longer free bar")
    min_distance: _limit("Joint Gap", "Hide results with two joints nearer than this")
    no_crossings: BoolProperty(
        name="No Crossing Bars",
        description="Hide results in which two bars pass through each other",
        options=set(),
    )
    unfolded: BoolProperty(
        name="Rigid Parts as Drawn",
        description="Hide results in which a rigid part is folded or mirrored",
        options=set(),
    )
