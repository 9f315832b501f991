"""The tutorials, and then the rest by mouse and keyboard: mend, cancel, pick, drag and undo."""

import bpy
import numpy as np

import gaits
import saddleflex
import screen
import tutorial
from saddleflex.formats.examples import load_example
from saddleflex.operators.job import JobOperator
from saddleflex.scene.mesh.marks import write_free
from saddleflex.scene.mesh.reading import read_drawing
from saddleflex.scene.schema.saved import unpack
from saddleflex.ui.overlay.strokes import BRANCHES, TENSION
from saddleflex.ui.panel.results import row_places
from saddleflex.ui.state import state_of
from user import User

A, B, C, D, E, F, G = range(7)


def walkthrough(folder):
    saddleflex.register()
    user = User(folder)
    for step in (
        *tutorial.STEPS,
        begin,
        mend,
        mark,
        type_length,
        drag_in_edit_mode,
        drag_drawing,
        search,
        pick,
        drag_result,
        bake,
        landscape,
        dress,
        snap,
        assemblies,
        rig,
        other_kinds,
        classics,
        creases,
        ordinary_mesh,
        *gaits.STEPS,
    ):
        yield from step(user)
        print(f"ok  {step.__name__}", flush=True)
    saddleflex.unregister()
    assert not screen.count((yield from user.look("off")), BRANCHES[0])


def active():
    """Looked up each time, since undo replaces the data."""
    return next(obj for obj in bpy.context.scene.objects if obj.type == "MESH")


def data():
    return active().data.saddleflex


def framework():
    return read_drawing(active(), bpy.context.scene).framework


def seen():
    evaluated = active().evaluated_get(bpy.context.evaluated_depsgraph_get())
    return np.array([vertex.co for vertex in evaluated.data.vertices])


def drawn():
    return np.pad(framework().joints, [(0, 0), (0, 1)])


def undo(user):
    yield from user.move(user.pixel_of((-2, 0, 0)))
    yield from user.press("Z", ctrl=True)


def begin(user):
    space = user.area.spaces[0]
    with user.inside():
        bpy.ops.saddleflex.undress()
        bpy.data.batch_remove(bpy.data.objects)
        bpy.ops.saddleflex.add_example(name="heptagon-1")
        bpy.ops.object.mode_set(mode="EDIT")
        bpy.ops.mesh.select_all(action="SELECT")
        bpy.ops.saddleflex.lock_bar()
        bpy.ops.saddleflex.unpin()
        bpy.ops.mesh.select_all(action="DESELECT")
        bpy.ops.object.mode_set(mode="OBJECT")
        bpy.ops.view3d.view_axis(type="TOP")
        bpy.ops.ed.undo_push()
    space.region_3d.view_location, space.region_3d.view_distance = (2.2, 2.2, 0), 9.5
    yield from user.look("start")


def mend(user):
    with user.inside():
        bpy.ops.object.mode_set(mode="EDIT")
        bpy.ops.mesh.select_all(action="SELECT")
        bpy.ops.mesh.duplicate()
        bpy.ops.mesh.select_all(action="DESELECT")
        bpy.ops.ed.undo_push()
    yield from user.look("doubled")
    yield from user.click("saddleflex.mend")
    assert framework().names == tuple("ABCDEFG")


def mark(user):
    yield from user.click("editmode_toggle")
    assert active().mode == "EDIT"
    yield from user.click_at(drawn()[A])
    yield from user.click("saddleflex.pin()")
    yield from user.click_at(drawn()[G])
    yield from user.click("axes={'Y'}", across=0.45)
    assert np.argwhere(framework().pins).tolist() == [[A, 0], [A, 1], [G, 1]]
    yield from user.click_at(drawn()[B])
    yield from user.click_at(drawn()[F], shift=True)
    yield from user.click("set_free_bar")
    assert framework().bars[framework().free].tolist() == [[B, F]]
    yield from user.look("marked")


def type_length(user):
    before = framework()
    design = yield from user.open_section("saddleflex.bake", "set_length")
    yield from user.click("set_length")
    yield from user.press("FIVE", unicode="5")
    yield from user.look("typing")
    yield from user.press("RET")
    if np.isnan(framework().given_lengths[before.free]):  # the first only left the field
        yield from user.press("RET")
    assert np.allclose(framework().measure(framework().joints)[before.free], 5, atol=1e-9)
    yield from undo(user)
    assert np.array_equal(framework().joints, before.joints)
    assert np.array_equal(framework().given_lengths, before.given_lengths, equal_nan=True)
    yield from user.toggle(design)


def drag_in_edit_mode(user):
    yield from user.click("drag_joint")
    before = drawn()
    yield from user.pull(before[D], before[D] + (0.8, 0, 0))
    yield from user.send("LEFTMOUSE", "RELEASE")
    assert drawn()[D, 0] > before[D, 0] + 0.1
    yield from undo(user)
    assert np.array_equal(drawn(), before)
    yield from user.press("TAB")
    assert active().mode == "OBJECT"


def drag_drawing(user):
    yield from user.click("drag_joint")
    before, lengths = seen(), framework().lengths
    target = before[D] + (0.8, 0, 0)
    yield from user.pull(before[D], target)
    assert seen()[D, 0] > before[D, 0] + 0.1
    yield from user.press("ESC")
    yield from user.send("LEFTMOUSE", "RELEASE")
    assert np.array_equal(seen(), before)

    yield from user.pull(before[D], target)
    yield from user.send("LEFTMOUSE", "RELEASE")
    assert seen()[D, 0] > before[D, 0] + 0.1
    assert np.allclose(framework().measure(framework().joints), lengths, rtol=1e-9, atol=0)
    assert np.array_equal(state_of(active(), bpy.context.scene).drawing.positions, seen())
    yield from undo(user)
    assert np.array_equal(seen(), before)


def search(user):
    yield from user.hover("saddleflex.search")
    yield from user.send("LEFTMOUSE", "PRESS")
    next(user.send("LEFTMOUSE", "RELEASE"))
    yield
    assert JobOperator.progress
    yield from user.press("ESC")
    assert not JobOperator.progress
    assert not data().results

    yield from user.move(np.add(user.at, (3, 0)))
    yield from user.click("saddleflex.search")
    yield from user.wait_for_job()
    assert data().results[data().selected].kind == "saddle"
    expected = saddleflex.search(load_example("heptagon-1"), first=True).results[0].free_lengths
    assert any(np.allclose(unpack(result.free_lengths), expected) for result in data().results)


def pick(user):
    saddle, places = data().selected, row_places(data())
    assert places[saddle] == 0 != saddle
    yield from user.hover("saddleflex.search")  # so that the next hover finds the first row
    yield from user.hover("saddleflex.selected")
    yield from user.move(np.add(user.at, (0, -90)))
    yield from user.press("LEFTMOUSE")
    assert data().results[data().selected].kind != "saddle"
    joints = unpack(data().results[data().selected].joints)
    assert np.allclose(seen()[:, :2].ravel(), joints, atol=1e-5)
    yield from user.move(np.add(user.at, (0, 84)))
    yield from user.press("LEFTMOUSE")
    assert data().selected == saddle

    data().overlay.paths = "E"
    yield from user.move(user.pixel_of((-2, 0, 0)))
    while state_of(active(), bpy.context.scene).shown.tracing().value is None:
        yield
    pixels = yield from user.look("picked")
    assert min(screen.count(pixels, colour) for colour in (TENSION, *BRANCHES[:2])) > 50


def drag_result(user):
    singular, drawing = seen(), drawn()
    flexes = state_of(active(), bpy.context.scene).shown.flexes
    ways = flexes / np.linalg.norm(flexes, axis=2, keepdims=True).clip(1e-9)
    joint = np.abs(np.linalg.det(ways.swapaxes(0, 1))).argmax()  # it tells the branches apart
    assert len(flexes) == 2
    for branch, way in enumerate(ways[:, joint]):
        yield from user.pull(singular[joint], singular[joint] + 0.3 * np.append(way, 0))
        likeness = np.abs((flexes * (seen() - singular)[:, :2]).sum(axis=(1, 2)))
        assert likeness.argmax() == branch
        assert likeness.max() > 0.1
        yield from user.look("dragging")
        yield from user.press("RIGHTMOUSE")
        yield from user.send("LEFTMOUSE", "RELEASE")
        assert np.array_equal(seen(), singular)
    assert np.array_equal(drawn(), drawing)


def bake(user):
    singular = seen()
    yield from user.click("saddleflex.bake")
    yield from user.wait_for_job()
    assert data().baked == data().selected
    bpy.context.scene.frame_set(20)
    assert np.abs(seen() - singular).max() > 0.1
    lengths = framework().measure(np.array([seen(), singular]))
    assert np.allclose(*lengths, rtol=1e-5)
    assert screen.count((yield from user.look("baked")), TENSION) < 50
    yield from undo(user)
    assert data().baked == -1
    assert np.allclose(seen(), singular)


def landscape(user):
    details = yield from user.open_section("saddleflex.selected", "saddleflex.keep")
    yield from user.click("add_landscape")
    yield from user.wait_for_job()
    yield from user.toggle(details)
    view = user.area.spaces[0].region_3d
    view.view_location, view.view_distance = (6.2, 2, 0.5), 15
    view.view_rotation, view.view_perspective = (0.9, 0.42, 0.05, 0.1), "PERSP"
    yield from user.look("landscape")
    assert bpy.data.objects["Heptagon 1 Landscape"].data.polygons


def dress(user):
    yield from user.click("saddleflex.bake")
    yield from user.wait_for_job()
    animate = yield from user.open_section("animation_play", "saddleflex.dress")
    yield from user.click("saddleflex.dress")
    assert bpy.context.scene.camera.name == "Saddleflex Camera"
    user.area.spaces[0].region_3d.view_perspective = "CAMERA"
    yield from user.look("dressed")
    yield from undo(user)
    assert not active().children
    yield from user.toggle(animate)


def show_only(user, name):
    with user.inside():
        bpy.ops.object.select_all(action="SELECT")
        bpy.ops.object.delete()
        bpy.ops.saddleflex.add_example(name=name, prepared=True)
    return bpy.context.view_layer.objects.active


def snap(user):
    obj = show_only(user, "heptagon-2")
    with user.inside():
        bpy.ops.saddleflex.snap("INVOKE_DEFAULT")
    yield from user.wait_for_job()
    yield from user.look("snapped")
    assert (
        saddleflex.analyze(read_drawing(obj, bpy.context.scene).framework).verdict == "branch-point"
    )


def assemblies(user):
    show_only(user, "jansen")
    write_free(active(), np.arange(len(active().data.edges)) == 1)
    yield from user.click("saddleflex.search")
    yield from user.wait_for_job()
    assert data().distinct
    first = seen()
    yield from user.click("saddleflex.step_assembly(step=1)", across=0.84)
    assert data().results[data().selected].assembly == 1
    assert not np.allclose(seen(), first, atol=1e-4)
    yield from user.look("assemblies")


def rig(user):
    show_only(user, "jansen")
    yield from user.click("saddleflex.bake")
    yield from user.wait_for_job()
    animate = yield from user.open_section("animation_play", "saddleflex.add_rig")
    for button in ("add_rig", "bake"):
        yield from user.click(f"saddleflex.{button}")
        yield from user.wait_for_job()
    bpy.context.scene.frame_set(20)
    (armature,) = active().children
    assert np.allclose(armature.pose.bones["F"].head, seen()[-1], atol=1e-6)
    yield from user.hover('["progress"]', across=0.6)
    yield from user.look("rig")
    yield from export_gltf(user)
    bpy.context.view_layer.objects.active = armature
    yield from user.look("rig-alone")
    for _ in range(2):
        yield from undo(user)
    assert not active().children
    assert active().data.shape_keys
    yield from user.toggle(animate)


def export_gltf(user):
    """Esc stops it with no trace, and left alone it writes the file."""
    path, objects = user.folder / "leg.glb", len(bpy.data.objects)
    for stopped, frames in ((True, 100_000), (False, bpy.context.scene.frame_end)):
        bpy.context.scene.frame_end = frames
        with user.inside():
            bpy.ops.saddleflex.export_gltf("INVOKE_DEFAULT", filepath=str(path))
        yield from user.accept_file_browser()
        if stopped:
            assert JobOperator.progress
            yield from user.press("ESC")
        yield from user.wait_for_job()
        assert (path.exists(), len(bpy.data.objects)) == (not stopped, objects)


def other_kinds(user):
    """Their panels and overlays draw, and show the flexes of a branch point."""
    for name in ("periodic-4", "slider-crank", "origami-vertex", "heptagon-1-two-free"):
        show_only(user, name)
        with user.inside():
            if name != "origami-vertex":
                bpy.ops.saddleflex.search()
            if name.endswith("two-free"):
                bpy.ops.saddleflex.trace_designs()
        yield from user.look(name)
        assert screen.count((yield from user.look(name)), BRANCHES[0]), name
        yield from user.hover("saddleflex.search")
        yield from user.hover("saddleflex.bake")


def classics(user):
    """Each arrives in view, and plays after one click."""
    for name in ("hoeckens", "scissor-lift", "five-bar", "miura"):
        show_only(user, name)
        yield from user.click("saddleflex.bake")
        yield from user.wait_for_job()
        pixels = np.array([user.pixel_of(point) for point in seen()])
        assert (pixels > (user.area.x + 60, user.area.y)).all(), name
        assert (pixels < (user.region("UI").x, user.area.y + user.area.height)).all(), name
        assert np.ptp(pixels, axis=0).max() > 200, name
        before = seen()
        bpy.context.scene.frame_set(20)
        assert not np.allclose(seen(), before), name
        yield from user.look(name)
        bpy.context.scene.frame_set(1)


def creases(user):
    yield from user.click("editmode_toggle")
    yield from user.hover("set_crease(kind='MOUNTAIN')", across=0.15)
    yield from user.look("creases")
    yield from user.move(user.pixel_of((0, 0, 0)))
    yield from user.press("TAB")


def ordinary_mesh(user):
    with user.inside():
        bpy.ops.mesh.primitive_monkey_add()
    yield from user.look("ordinary")
    assert not bpy.context.object.data.saddleflex.version
    yield from user.click("use_mesh")
    yield from user.hover("editmode_toggle")
