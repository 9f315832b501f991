"""Show one result or design as a shape key, without touching the drawing."""

from bpy.types import Context, Object, Scene

from ...solver.animation.poses import own_pose
from ...solver.arrays import Floats
from ...solver.errors import InputError
from ..animation.keys import BAKE, PREVIEW, add_key, check_keys, keys_named, remove_keys
from ..mesh.drawing import Drawing
from ..mesh.elements import set_coordinates
from ..mesh.reading import read_drawing
from ..objects.design_plot import move_marker
from ..objects.tiling import show_tiles
from ..schema.saved import mesh_of, saved, writable
from ..stored.designs import curve_points, picked_design, picked_number
from ..stored.results import is_baked, result_label, result_pose


def show_selected(obj: Object, scene: Scene) -> None:
    """Show the selected result: by its bake if it has one, and otherwise as a still."""
    data = saved(obj)
    show_pose(obj, None)
    if is_baked(data, data.selected) or not 0 <= data.selected < len(data.results):
        return
    try:
        check_keys(obj)
        drawing = read_drawing(obj, scene)
        pose = result_pose(obj, drawing, data.selected)
    except InputError:
        return  # picking a row cannot report; the panel shows the same error
    show_pose(obj, drawing.posed(pose))
    show_tiles(obj, drawing)


def show_pose(obj: Object, vertices: Floats | None) -> None:
    """Show these vertices as a still in place of the bake. None gives the bake back."""
    previews = keys_named(obj, PREVIEW)
    if vertices is None:
        remove_keys(obj, previews)
    elif previews:
        set_coordinates(previews[0].data, vertices)
        mesh_of(obj).update()
    else:
        add_key(obj, PREVIEW, vertices, value=1.0)
    for key in keys_named(obj, BAKE):
        key.mute = vertices is not None


def keep_result(obj: Object, drawing: Drawing, number: int, name: str) -> str:
    """Add a shape key that is the user's from now on, and return its name."""
    check_keys(obj)
    if name.startswith((BAKE, PREVIEW)):
        raise InputError(f"The name {name!r} is reserved for the add-on.", "Choose another.")
    vertices = drawing.posed(result_pose(obj, drawing, number))
    return add_key(obj, name or result_label(saved(obj).results[number]), vertices).name


def show_design(obj: Object, scene: Scene) -> None:
    """Show the slider's design in place of any result, and mark it on the plot."""
    try:
        check_keys(obj)
        drawing = read_drawing(obj, scene)
        design = picked_design(obj, drawing)
    except InputError:
        return  # a slider cannot report; the panel says what is wrong
    move_marker(obj, curve_points(obj)[0], picked_number(obj))
    if mesh_of(obj).is_editmode:
        return
    data = writable(obj)
    if data.selected >= 0:
        data.selected = -1
    data.designs.sliding = True
    show_pose(obj, drawing.posed(own_pose(design)))


def redraw_viewports(context: Context) -> None:
    """Tell the 3D viewports that what they show has changed."""
    for window in context.window_manager.windows:
        for area in window.screen.areas:
            if area.type == "VIEW_3D":
                area.tag_redraw()
