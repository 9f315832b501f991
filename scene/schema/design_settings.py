"""`mesh.saddleflex.designs` holds what Snap to Singular and Trace Designs have found."""

from bpy.props import BoolProperty, CollectionProperty, FloatProperty, StringProperty
from bpy.types import PropertyGroup


class SavedChange(PropertyGroup):
    """One bar that a snap changed, by its `name`. Lengths are in Blender units."""

    before: FloatProperty()
    change: FloatProperty()


class SavedTransition(PropertyGroup):
    """A place on the curve where its designs turn from branch points into rigid ones, or back."""

    position: FloatProperty()
    free_lengths: StringProperty(description="Packed, in Blender units")


class SavedDesigns(PropertyGroup):
    changes: CollectionProperty(type=SavedChange)
    distance: FloatProperty(description="Root mean square of the joints' moves, in Blender units")
    snapped: StringProperty(description="The fingerprint of the drawing that was made singular")

    position: float  # declared in `callbacks.py`
    sliding: BoolProperty(description="Whether the slider has been used since the last Clear")
    transitions: CollectionProperty(type=SavedTransition)
    closed: BoolProperty(description="Whether the curve comes back to its start")
    shapes: StringProperty(description="Packed: each design's joints, then its lattice")
    free_lengths: StringProperty(description="Packed: two for each design, in Blender units")
    branching: StringProperty(description="Packed: 1 for each design that is a branch point")
    traced: StringProperty(description="The fingerprint of the drawing that the curve is of")
