"""What Snap to Singular and the curve of designs save: `mesh.saddleflex.designs`."""

from bpy.props import BoolProperty, CollectionProperty, FloatProperty, StringProperty
from bpy.types import Context, PropertyGroup

from .designs import show_design
from .saved import owner


class SavedChange(PropertyGroup):
    """One bar that a snap changed, in Blender units. Its `name` is the bar's."""

    before: FloatProperty()
    change: FloatProperty()


class SavedTransition(PropertyGroup):
    """Where the curve turns from branch points into rigid designs, or back."""

    position: FloatProperty()
    free_lengths: StringProperty(description="Packed, in Blender units")


class SavedDesigns(PropertyGroup):
    changes: CollectionProperty(type=SavedChange)
    distance: FloatProperty(description="Root mean square of the joints' moves, in Blender units")
    snapped: StringProperty(description="The fingerprint of the drawing that was made singular")

    position: float  # declared by `attach_slider`
    sliding: BoolProperty(description="Whether the slider has been used since the last Clear")
    transitions: CollectionProperty(type=SavedTransition)
    closed: BoolProperty(description="Whether the curve comes back to its start")
    shapes: StringProperty(description="Packed: each design's joints, then its lattice")
    free_lengths: StringProperty(description="Packed: two for each design, in Blender units")
    branching: StringProperty(description="Packed: 1 for each design that is a branch point")
    traced: StringProperty(description="The fingerprint of the drawing that the curve is of")


def _on_slide(designs: SavedDesigns, context: Context) -> None:
    if obj := owner(designs, context):
        show_design(obj, context.scene)


def attach_slider() -> None:
    # Blender 4.2 never lets go of a callback in an annotation, and then crashes at exit.
    SavedDesigns.position = FloatProperty(  # type: ignore[func-returns-value]
        name="Position",
        description="How far along the curve the design on show is. 0 is the result it began at",
        min=0.0,
        max=1.0,
        step=1,
        precision=3,
        subtype="FACTOR",
        update=_on_slide,
        options=set(),
    )


def detach_slider() -> None:
    del SavedDesigns.position
