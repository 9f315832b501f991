"""The second tutorial: from two paths to a leg with two gaits. Then a stroke, through F3."""

from contextlib import contextmanager
from itertools import count

import bpy
import numpy as np

import screen
from saddleflex.operators.job import Job
from saddleflex.scene.objects.kit_motion import kit_objects
from saddleflex.solver.synthesis import run
from saddleflex.ui.overlay.strokes import BRANCHES

_ROW_PIXELS = 20
_STEP_SECONDS = 0.002  # about what a step of a fit takes


def linkage():
    """Looked up each time, since undo replaces the data."""
    return bpy.data.objects["Linkage"]


def fits():
    return linkage().data.saddleflex.fits


def vertices():
    return [vertex.co[:] for vertex in linkage().data.vertices]


def contents():
    objects = [(obj.name, obj.select_get(), obj.mode) for obj in bpy.data.objects]
    return (
        objects,
        len(bpy.data.meshes),
        len(bpy.data.curves),
        bpy.context.view_layer.objects.active,
    )


@contextmanager
def time_counted_in_steps():
    """Each look at the fit's clock moves it on, so that any machine finds the same linkages.

    It stops just short of the time limit, which leaves time to check every kit.
    """
    last, ticks = 0.999 * bpy.context.scene.saddleflex_fit.seconds, count(step=_STEP_SECONDS)
    clock, run.perf_counter = run.perf_counter, lambda: min(next(ticks), last)
    yield
    run.perf_counter = clock


def assert_in_view(user):
    world = linkage().matrix_world
    joints = np.array([user.pixel_of(world @ vertex.co) for vertex in linkage().data.vertices])
    assert (joints > (user.area.x + 60, user.area.y)).all()
    assert (joints < (user.region("UI").x, user.area.y + user.area.height)).all()


def over_the_view(user):
    region = user.region("WINDOW")
    yield from user.move((region.x + 200, region.y + 200))


def start_afresh(user):
    with user.inside():
        bpy.data.batch_remove(bpy.data.objects)
        bpy.ops.wm.tool_set_by_id(name="builtin.select_box")
        bpy.ops.ed.undo_push()
    bpy.context.scene.frame_set(1)
    yield from user.look("welcome")


def add_paths(user):
    user.area.spaces[0].overlay.show_relationship_lines = False  # they would cross the parts
    yield from start_afresh(user)
    yield from user.click("add_example_paths")
    assert [obj.name for obj in bpy.context.view_layer.objects.selected] == ["Walk", "High Step"]
    yield from user.click("saddleflex_fit.leg", across=0.42)
    assert bpy.context.scene.saddleflex_fit.leg
    yield from user.hover("saddleflex.mend")
    yield from over_the_view(user)
    yield from user.look("gaits-1-paths")


def stop_a_fit(user):
    before = contents()
    with time_counted_in_steps():
        yield from user.click("saddleflex.fit")
        yield from user.look("fitting")
        assert Job.progress
        yield from user.press("ESC")
    assert not Job.progress
    assert contents() == before


def fit(user):
    yield from over_the_view(user)
    with time_counted_in_steps():
        yield from user.click("saddleflex.fit")
        yield from user.wait_for_job()
    assert bpy.context.view_layer.objects.active == linkage()
    yield from over_the_view(user)
    pixels = yield from user.look("gaits-2-fit")
    assert min(screen.count(pixels, colour) for colour in BRANCHES[:2]) > 50


def pick_and_go_back(user):
    first = vertices()
    yield from user.hover("saddleflex.bake")  # so that the next hover finds the first row
    yield from user.hover("fits.picked")
    user.list_header = user.region("UI").x + 20, user.at[1] + 3 * _ROW_PIXELS
    for row, way in ((1, -1), (0, 1)):
        yield from user.move(np.add(user.at, (0, way * _ROW_PIXELS)))
        yield from user.press("LEFTMOUSE")
        assert (fits().picked, vertices() == first) == (row, row == 0)
        yield from user.look(f"candidate-{row + 1}")
        assert_in_view(user)
    assert len(bpy.data.objects) == 3


def bake_and_dress(user):
    yield from user.click("saddleflex.bake")
    yield from user.wait_for_job()
    header = yield from user.open_section("animation_play", "saddleflex.dress")
    yield from user.click("saddleflex.dress")
    yield from user.look("dressed")
    yield from user.toggle(header)


def build_and_undo(user):
    header = yield from user.open_section("animation_play", "make_parts")
    yield from user.click("make_parts")
    yield from user.wait_for_job()
    kit = linkage().data.saddleflex.kit
    assert (kit.clear, kit.bake_note) == (True, "")
    bpy.context.scene.frame_set(20)
    yield from over_the_view(user)
    yield from user.look("gaits-3-build")
    yield from user.toggle(header)

    yield from user.toggle(user.list_header)
    yield from user.hover("saddleflex.bake")
    yield from user.hover("fits.picked")
    yield from user.look("worked-on")
    yield from user.move(np.add(user.at, (0, -_ROW_PIXELS)))
    yield from user.press("LEFTMOUSE")
    yield from user.look("picked-beside")
    assert bpy.context.view_layer.objects.active.name == "Linkage.001"
    assert (fits().picked, bool(kit_objects(linkage()))) == (0, True)
    yield from over_the_view(user)
    yield from user.press("Z", ctrl=True)
    assert "Linkage.001" not in bpy.data.objects
    assert kit_objects(linkage())
    yield from user.press("Z", ctrl=True)
    assert not kit_objects(linkage())
    for _ in range(5):  # Dress, Bake, two picks and the fit
        assert "Linkage" in bpy.data.objects
        yield from user.press("Z", ctrl=True)
    assert sorted(bpy.data.objects.keys()) == ["High Step", "Walk"]


def draw_an_ellipse(user):
    """Leave the user in Draw Mode. A script draws, since some builds of Blender have no brushes."""
    legacy = bpy.app.version < (4, 3)
    with user.inside():
        bpy.ops.view3d.view_axis(type="FRONT")
        (bpy.ops.object.gpencil_add if legacy else bpy.ops.object.grease_pencil_add)(type="EMPTY")
        bpy.ops.object.mode_set(mode="PAINT_GPENCIL" if legacy else "PAINT_GREASE_PENCIL")
    pencil, turns = bpy.context.view_layer.objects.active.data, np.linspace(0, 1.97 * np.pi, 40)
    frame = pencil.layers[0].frames[0]
    if legacy:
        frame.strokes.new().points.add(len(turns))
    else:
        frame.drawing.add_strokes([len(turns)])
    points = (frame if legacy else frame.drawing).strokes[0].points
    for point, turn in zip(points, turns, strict=True):
        setattr(point, "co" if legacy else "position", (np.cos(turn), 0, np.sin(turn) / 2))
    pencil.update_tag()
    with user.inside():
        bpy.ops.ed.undo_push()
    view = user.area.spaces[0].region_3d
    view.view_location, view.view_distance = (0.5, 0, 0), 4


def fit_a_stroke(user):
    yield from start_afresh(user)
    settings = bpy.context.scene.saddleflex_fit
    settings.joints, settings.leg = 5, False
    draw_an_ellipse(user)
    yield from user.look("stroke")
    yield from user.hover("saddleflex.fit")
    yield from over_the_view(user)
    with time_counted_in_steps():
        yield from user.press("F3")
        yield from user.type("fit linkage")
        yield from user.press("RET")
        yield from user.wait_for_job()
    yield from user.look("stroke-fitted")
    assert_in_view(user)
    with user.inside():
        bpy.ops.saddleflex.bake()
    scene, drawn = bpy.context.scene, []
    for frame in range(scene.frame_start, scene.frame_end):
        scene.frame_set(frame)
        shown = linkage().evaluated_get(bpy.context.evaluated_depsgraph_get())
        drawn.append([shown.matrix_world @ vertex.co for vertex in shown.data.vertices])
    x, y, z = np.array(drawn).T
    assert np.abs(y).max() < 1e-4
    assert np.abs(np.hypot(x, 2 * z) - 1).mean(axis=1).min() < 0.05
    yield from user.press("Z", ctrl=True)
    assert ["PENCIL" in obj.type for obj in bpy.data.objects] == [True]


STEPS = (
    add_paths,
    stop_a_fit,
    fit,
    pick_and_go_back,
    bake_and_dress,
    build_and_undo,
    fit_a_stroke,
)
