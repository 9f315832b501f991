"""Everything that is saved on a mesh, apart from its attributes and shape keys."""

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    FloatProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import Context, PropertyGroup

from .preview import show_selected
from .saved import PROPERTY, mesh_of


def _on_pick(data: "SavedData", context: Context) -> None:
    # The active object comes first: linked duplicates share the mesh but not the scale.
    for obj in (context.view_layer.objects.active, *context.scene.objects):
        if obj is not None and obj.data == data.id_data:
            if not mesh_of(obj).is_editmode:
                show_selected(obj, context.scene)
            return


class SavedResult(PropertyGroup):
    """One singular configuration. Its `name` is its row in the list."""

    kind: StringProperty()
    index: IntProperty()
    certified: BoolProperty()
    note: StringProperty()
    free_lengths: StringProperty(description="Packed, in Blender units")
    joints: StringProperty(description="Packed, in the framework's coordinates")
    stress: StringProperty(description="Packed")


class SavedData(PropertyGroup):
    version: IntProperty(description="The layout of this data; 0 if none has been written")
    record: StringProperty(description="What an imported file held that a mesh cannot, as JSON")

    spatial: BoolProperty(
        name="Move in 3D",
        description="Let the joints of a flat drawing leave its plane",
        options=set(),
    )
    first: BoolProperty(
        name="First Saddle Only",
        description="Stop at the first saddle, which is much faster on a large framework",
        options=set(),
    )
    seconds: FloatProperty(
        name="Time Limit",
        description="Stop searching after this long, and list what has been found",
        default=20.0,
        min=0.1,
        soft_max=600.0,
        step=100,
        unit="TIME_ABSOLUTE",
        options=set(),
    )

    results: CollectionProperty(type=SavedResult)
    selected: int  # declared by `attach`
    stopped: StringProperty(description="Why the search ended")
    searched_structure: StringProperty(description="A digest of the searched bars and marks")
    searched_geometry: StringProperty(description="The searched joints and lengths, packed")

    baked: IntProperty(default=-1, description="The result that is baked, or -1")
    made_basis: BoolProperty(description="Whether the mesh had no shape keys of its own")


def attach() -> None:
    # Blender 4.2 never lets go of a callback in an annotation, and then crashes at exit.
    SavedData.selected = IntProperty(  # type: ignore[func-returns-value]
        name="Result",
        description="The singular configuration on show",
        default=-1,
        min=-1,
        update=_on_pick,
        options=set(),
    )
    setattr(bpy.types.Mesh, PROPERTY, PointerProperty(type=SavedData))  # type: ignore[func-returns-value]


def detach() -> None:
    delattr(bpy.types.Mesh, PROPERTY)
    del SavedData.selected
