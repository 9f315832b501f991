"""These callbacks run when the user changes a saved property. `attach` connects them."""

from contextlib import suppress

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, PointerProperty
from bpy.types import Context, Object

from ..fabrication.options import PRESETS
from ..solver.errors import InputError
from .display.bake import update_followers
from .display.preview import show_design, show_selected
from .display_geometry.dressing_objects import current_look
from .display_geometry.looks import LOOK_ITEMS
from .editing.fits import show_picked
from .mesh.reading import read_drawing
from .objects.attachments import ROLE
from .objects.tiling import update_tiles
from .render.dressing import dress
from .schema.design_settings import SavedDesigns
from .schema.fit_settings import FIT_SETTINGS, SavedFits, SavedFitSettings
from .schema.kit_settings import PRESET_SIZES, SavedKit
from .schema.properties import SavedData
from .schema.saved import PROPERTY, mesh_of, owner
from .stored.results import is_baked, step_assembly
from .stored.survey import select_candidate


def _on_pick(data: SavedData, context: Context) -> None:
    if (obj := owner(data, context)) and not mesh_of(obj).is_editmode:
        if 0 <= data.selected < len(data.results) and not is_baked(data, data.selected):
            step_assembly(data, data.results[data.selected], 0)
        show_selected(obj, context.scene)


def _on_pick_candidate(data: SavedData, context: Context) -> None:
    if obj := owner(data, context):
        select_candidate(obj, context.scene)


def _on_pick_fit(fits: SavedFits, context: Context) -> None:
    if obj := owner(fits, context):
        show_picked(context, obj)


def _can_start(settings: SavedFitSettings, obj: Object) -> bool:
    return obj.type == "MESH" and not obj.get(ROLE)


def _on_tiles(data: SavedData, context: Context) -> None:
    if obj := owner(data, context):
        update_tiles(obj, context.scene)


def _on_follow(data: SavedData, context: Context) -> None:
    if obj := owner(data, context):
        update_followers(obj, context.scene)


def _on_look(data: SavedData, context: Context) -> None:
    if (obj := owner(data, context)) and current_look(obj) not in (None, data.look):
        with suppress(InputError):  # a setting cannot report; Dress shows the same error
            dress(obj, context.scene, read_drawing(obj, context.scene), data.look)


def _on_slide(designs: SavedDesigns, context: Context) -> None:
    if obj := owner(designs, context):
        show_design(obj, context.scene)


def _on_preset(kit: SavedKit, context: Context) -> None:
    for name in PRESET_SIZES:
        setattr(kit, name, getattr(PRESETS[kit.preset], name))


def attach() -> None:
    """Declare the properties that have callbacks, and give meshes and scenes their own."""
    # Blender 4.2 never lets go of a callback in an annotation, and then crashes at exit.
    SavedData.selected = IntProperty(  # type: ignore[func-returns-value]
        name="Result",
        description="The result on show. One that branches is a saddle of the free length, and one "
        "that locks is a minimum or a maximum",
        default=-1,
        min=-1,
        update=_on_pick,
        options=set(),
    )
    SavedData.candidate = IntProperty(  # type: ignore[func-returns-value]
        name="Bar",
        description="The picked row of the ranking. Its edge is selected",
        min=0,
        update=_on_pick_candidate,
        options=set(),
    )
    SavedData.tiles = IntProperty(  # type: ignore[func-returns-value]
        name="Tiles",
        description="How many cells to show along each lattice vector",
        default=1,
        min=1,
        soft_max=9,
        max=32,
        update=_on_tiles,
        options=set(),
    )
    SavedData.follow_rig = BoolProperty(  # type: ignore[func-returns-value]
        name="Follow Rig",
        description="Let the rig pose the framework, its dress, its parts and its empties. "
        "Otherwise they play the bake",
        default=True,
        update=_on_follow,
        options=set(),
    )
    SavedData.look = EnumProperty(  # type: ignore[func-returns-value]
        name="Look",
        description="The colours, the light and the view that Dress gives",
        items=LOOK_ITEMS,
        update=_on_look,
        options=set(),
    )
    SavedKit.preset = EnumProperty(  # type: ignore[func-returns-value]
        name="Preset",
        description="Picking one sets all the sizes but the drawing's",
        items=[
            ("print", "Print", "Printed parts on M3 screws"),
            ("sheet", "Sheet", "Parts and washers cut from one sheet"),
        ],
        update=_on_preset,
        options=set(),
    )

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

    SavedFits.picked = IntProperty(  # type: ignore[func-returns-value]
        name="Linkage",
        description="The linkage on show. A tick means that its kit is clear. An error is the mean "
        "distance between a wanted path and the drawn one, over the path's radius",
        min=0,
        update=_on_pick_fit,
        options=set(),
    )
    SavedFitSettings.start = PointerProperty(  # type: ignore[func-returns-value]
        type=Object,
        name="Start",
        description="A framework whose joints and bars to keep, changing only their dimensions. "
        "The fit is a new object",
        poll=_can_start,
    )

    setattr(bpy.types.Scene, FIT_SETTINGS, PointerProperty(type=SavedFitSettings))  # type: ignore[func-returns-value]
    setattr(bpy.types.Mesh, PROPERTY, PointerProperty(type=SavedData))  # type: ignore[func-returns-value]


def detach() -> None:
    delattr(bpy.types.Mesh, PROPERTY)
    delattr(bpy.types.Scene, FIT_SETTINGS)
    del SavedFits.picked, SavedFitSettings.start
    del SavedKit.preset, SavedData.look
    del SavedDesigns.position
    del SavedData.selected, SavedData.candidate, SavedData.tiles, SavedData.follow_rig
