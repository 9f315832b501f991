"""The panel's sections that set up a bake and render it."""

from bpy.types import Context, Object, UILayout

from ...scene.animation.controls import PATHS
from ...scene.animation.keys import BAKE, PREVIEW, keys_named
from ...scene.display_geometry.dressing_objects import is_dressed
from ...scene.display_geometry.paths import path_joints
from ...scene.objects.attachments import rigs_of
from ...scene.schema.saved import saved
from ...scene.stored.motion import is_driven
from ...solver.wording import listing
from ..state import State
from ..text import paragraph
from .next_step import Step
from .widgets import checkbox, job_button, section, step_row


def _draw_motors(layout: UILayout, obj: Object) -> None:
    settings, column = saved(obj).motion, layout.column(align=True)
    row = column.row(align=True)
    row.prop(settings, "drive", placeholder="None")
    row.operator("saddleflex.set_crank", text="", icon="EYEDROPPER")
    row.operator("saddleflex.add_motor", text="", icon="ADD")
    if settings.drive:
        column.prop(settings, "turn")
    for number, motor in enumerate(settings.motors):
        row, label = column.row(align=True), f"{'Slide' if motor.slides else 'Turn'} {motor.name}"
        row.prop(motor, "distance" if motor.slides else "turn", text=label, translate=False)
        row.operator("saddleflex.remove_motor", text="", icon="X").row = number


def draw_animate(layout: UILayout, context: Context, obj: Object, state: State) -> None:
    _draw_motors(layout, obj)
    _draw_paths(layout, context, obj, state)
    _draw_rig(layout, obj)
    row = layout.row(align=True)
    row.operator("saddleflex.dress", icon="SHADING_RENDERED")
    row.use_property_split = False
    row.prop(saved(obj), "look", text="")
    row.operator("saddleflex.undress", text="", icon="X")
    if is_dressed(obj):
        render = layout.operator("render.render", text="Render Animation", icon="RENDER_ANIMATION")
        render.animation = True
    layout.operator("saddleflex.add_empties", icon="EMPTY_ARROWS")
    layout.operator("saddleflex.export_gltf", icon="EXPORT")
    for title, draw in (("Route", _draw_route), ("Timing", _draw_timing)):
        if body := section(layout, title):
            draw(body, context, obj)


def _draw_rig(layout: UILayout, obj: Object) -> None:
    if rigs := rigs_of(obj):
        draw_controls(layout, rigs[0])
        row = layout.row()
        checkbox(row, saved(obj), "follow_rig")
        row.operator("saddleflex.remove_rig", text="", icon="X")
    else:
        layout.operator("saddleflex.add_rig", icon="ARMATURE_DATA")


def draw_controls(layout: UILayout, rig: Object) -> None:
    """Draw the two properties that pose a rig, each with the button that keys it."""
    column = layout.column(align=True)
    column.use_property_decorate = True
    for path, label in zip(PATHS, ("Progress", "Branch"), strict=True):
        column.prop(rig, path, text=label)


def _draw_paths(layout: UILayout, context: Context, obj: Object, state: State) -> None:
    settings, row = saved(obj).overlay, layout.row(align=True)
    row.prop(settings, "paths", placeholder="None")
    row.operator("saddleflex.set_paths", text="", icon="EYEDROPPER")
    if not (settings.show and state.drawing and state.shown):
        return
    chosen, unknown = path_joints(settings.paths, state.drawing.framework)
    if unknown:
        paragraph(layout, context, f"There is no joint {listing(unknown)}.", "ERROR", alert=True)
    if chosen and state.shown.tracing().problem:
        paragraph(layout, context, str(state.shown.tracing().problem), "ERROR", alert=True)


def _draw_route(layout: UILayout, context: Context, obj: Object) -> None:
    settings = saved(obj).motion
    checkbox(layout, settings, "from_drawing")
    column = layout.column()
    column.active = not is_driven(obj)
    column.prop(settings, "direction")
    job_button(column, context, "saddleflex.map_motion", "NONE")
    if settings.points:
        paragraph(column, context, "Change branch at:")
    for point in settings.points:
        row = column.row(align=True)
        row.use_property_split = False
        row.prop(point, "switch", text=point.name, translate=False)
        if point.switch:
            row.prop(point, "sharp", text="", icon="LOOP_BACK")


def _draw_timing(layout: UILayout, context: Context, obj: Object) -> None:
    settings = saved(obj).motion
    for group in (("frames", "start"), ("range_start", "range_end"), ("easing",)):
        column = layout.column(align=True)
        for name in group:
            column.prop(settings, name)
    checkbox(layout, settings, "loop")


def draw_bake(layout: UILayout, context: Context, obj: Object, state: State, step: Step) -> None:
    job_button(layout, context, "saddleflex.bake", "ACTION", step is Step.BAKE)
    baked, previewing = keys_named(obj, BAKE), keys_named(obj, PREVIEW)
    row = step_row(layout, step is Step.PLAY)
    if baked and not previewing and context.screen.is_animation_playing:
        row.operator("screen.animation_play", text="Pause", icon="PAUSE")
    elif baked and not previewing:
        row.operator("screen.animation_play", text="Play", icon="PLAY", depress=step is Step.PLAY)
    if baked or previewing:
        row.operator("saddleflex.clear", icon="X")
    if state.bake_stale and not previewing:
        paragraph(layout, context, "Edited since the bake.", "ERROR")
    else:
        paragraph(layout, context, saved(obj).strain_note)
