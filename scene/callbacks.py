"""The saved properties that have update callbacks, and those callbacks."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, PointerProperty
from bpy.types import Context, Object, Scene

from ..fabrication.options import PRESETS
from ..solver.errors import InputError
from . import upkeep
from .display.bake import update_followers
from .display.preview import show_design, show_selected
from .display_geometry.dressing_objects import current_look
from .display_geometry.looks import LOOK_ITEMS
from .editing.fits import show_picked
from .mesh.reading import read_drawing
from .objects.ownership import ROLE
from .objects.tiling import update_tiles
from .render.dressing import dress
from .schema.design_settings import SavedDesigns
from .schema.fields import setting
from .schema.fit_settings import FIT_SETTINGS, SavedFits, SavedFitSettings
from .schema.kit_settings import PRESET_SIZES, SavedKit
from .schema.properties import SavedData
from .schema.saved import PROPERTY, mesh_of, owner, saved
from .stored.results import is_baked, step_assembly
from .stored.survey import select_candidate


def _on_pick(obj: Object, scene: Scene) -> None:
    if mesh_of(obj).is_editmode:
        return
    data = saved(obj)
    if 0 <= data.selected < len(data.results) and not is_baked(data, data.selected):
        step_assembly(data, data.results[data.selected], 0)
    show_selected(obj, scene)


def _on_owner(action: Callable[[Object, Scene], None]) -> Callable[[Any, Context], None]:
    """Return an update callback that runs `action` on the object whose property has changed."""

    def update(data: Any, context: Context) -> None:
        if obj := owner(data, context):
            action(obj, context.scene)

    return update


def _on_pick_fit(fits: SavedFits, context: Context) -> None:
    if obj := owner(fits, context):
        show_picked(context, obj)


def _can_start(settings: SavedFitSettings, obj: Object) -> bool:
    return obj.type == "MESH" and not obj.get(ROLE)


def _on_look(obj: Object, scene: Scene) -> None:
    if current_look(obj) not in (None, saved(obj).look):
        with suppress(InputError):  # a setting cannot report; Dress shows the same error
            dress(obj, scene, read_drawing(obj, scene), saved(obj).look)


def _on_preset(kit: SavedKit, context: Context) -> None:
    for name in PRESET_SIZES:
        setattr(kit, name, getattr(PRESETS[kit.preset], name))


def attach() -> None:
    """Declare the properties that have callbacks, and give meshes and scenes their own."""
    # Blender 4.2 never lets go of a callback in an annotation, and then crashes at exit.
    SavedData.selected = setting(
        IntProperty,
        "Result",
        "The result on show. One that branches is a saddle of the free length, and one "
        "that locks is a minimum or a maximum",
        default=-1,
        min=-1,
        update=_on_owner(_on_pick),
    )
    SavedData.candidate = setting(
        IntProperty,
        "Bar",
        "The picked row of the ranking. Its edge is selected",
        min=0,
        update=_on_owner(select_candidate),
    )
    SavedData.tiles = setting(
        IntProperty,
        "Tiles",
        "How many cells to show along each lattice vector",
        default=1,
        min=1,
        soft_max=9,
        max=32,
        update=_on_owner(update_tiles),
    )
    SavedData.follow_rig = setting(
        BoolProperty,
        "Follow Rig",
        "Let the rig pose the framework, its dress, its parts and its empties. "
        "Otherwise they play the bake",
        default=True,
        update=_on_owner(update_followers),
    )
    SavedData.look = setting(
        EnumProperty,
        "Look",
        "The colours, the light and the view that Dress gives",
        items=LOOK_ITEMS,
        update=_on_owner(_on_look),
    )
    SavedKit.preset = setting(
        EnumProperty,
        "Preset",
        "Picking one sets all the sizes but the drawing's",
        items=[
            ("print", "Print", "Printed parts on M3 screws"),
            ("sheet", "Sheet", "Parts and washers cut from one sheet"),
        ],
        update=_on_preset,
    )

    SavedDesigns.position = setting(
        FloatProperty,
        "Position",
        "How far along the curve the design on show is. 0 is the result it began at",
        min=0.0,
        max=1.0,
        step=1,
        precision=3,
        subtype="FACTOR",
        update=_on_owner(show_design),
    )

    SavedFits.picked = setting(
        IntProperty,
        "Linkage",
        "The linkage on show. A tick means that its kit is clear. An error is the mean "
        "distance between a wanted path and the drawn one, over the path's radius",
        min=0,
        update=_on_pick_fit,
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
    upkeep.start()


def detach() -> None:
    upkeep.stop()
    delattr(bpy.types.Mesh, PROPERTY)
    delattr(bpy.types.Scene, FIT_SETTINGS)
    del SavedFits.picked, SavedFitSettings.start
    del SavedKit.preset, SavedData.look
    del SavedDesigns.position
    del SavedData.selected, SavedData.candidate, SavedData.tiles, SavedData.follow_rig
