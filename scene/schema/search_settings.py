"""The saved results of a search and of a survey, and the filters on the results."""

from typing import Any

from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, StringProperty
from bpy.types import PropertyGroup

from ...solver.search.results import Kind
from .fields import setting, toggle

ANY_KIND = "any"


def _limit(name: str, description: str) -> Any:
    return setting(FloatProperty, name, f"{description}; 0 sets no limit", min=0.0, unit="LENGTH")


class SavedResult(PropertyGroup):
    """One singular configuration. Its `name` is what the list shows."""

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
    """One bar of a survey, by its `name`. Lengths are in Blender units."""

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
    """Which results the list shows."""

    kind: setting(
        EnumProperty,
        "Kind",
        "Show only results of this kind",
        items=[(str(kind), kind.capitalize(), "") for kind in (ANY_KIND, *Kind)],
    )
    index: setting(
        IntProperty, "Index", "Show only results of this index; -1 shows all", default=-1, min=-1
    )
    min_length: _limit("Min Length", "Hide results with a shorter free bar")
    max_length: _limit("Max Length", "Hide results with a longer free bar")
    min_distance: _limit("Joint Gap", "Hide results with two joints nearer than this")
    no_crossings: toggle(
        "No Crossing Bars", "Hide results in which two bars pass through each other"
    )
    unfolded: toggle(
        "Rigid Parts as Drawn", "Hide results in which a rigid part is folded or mirrored"
    )
