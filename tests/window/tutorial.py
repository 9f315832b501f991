"""docs/tutorial.md, word for word. Each step leaves the screenshot that the tutorial shows."""

import bpy
import numpy as np

from saddleflex.scene.mesh.reading import read_drawing


def four_bar():
    return bpy.data.objects["Plane"]


def framework():
    return read_drawing(four_bar(), bpy.context.scene).framework


def over_the_view(user):
    yield from user.move(user.pixel_of((0, 0, 0)))


def main_job_is_on_screen(user):
    for control in ("saddleflex.search", "saddleflex.bake"):
        yield from user.hover(control)


def draw(user):
    yield from user.press("ESC")  # the splash screen
    bpy.context.preferences.view.show_tooltips = False
    bpy.context.preferences.view.smooth_view = 0
    bpy.context.preferences.system.viewport_aa = "OFF"  # the screen is drawn in software
    space = user.area.spaces[0]
    space.overlay.show_cursor = False
    yield from over_the_view(user)
    for key in ("A", "DEL", "NUMPAD_7", "N"):
        yield from user.press(key)
    with user.inside():
        bpy.ops.mesh.primitive_plane_add()
        bpy.ops.ed.undo_push()
    space.region_3d.view_location, space.region_3d.view_distance = (1.2, 0, 0), 9
    yield from user.press("TAB")
    with user.inside():
        bpy.ops.mesh.delete(type="ONLY_FACE")
    yield from user.look("tutorial-1-draw")
    user.region("UI").active_panel_category = "Saddleflex"
    for corner, move in (((1, 1, 0), "gx1"), ((-1, 1, 0), "gy-0.8")):
        yield from user.click_at(corner)
        yield from user.type(move)
        yield from user.press("RET")
    assert np.allclose(framework().joints, [(-1, -1), (1, -1), (-1, 0.2), (2, 1)])
    yield from user.look("tutorial-1-draw")
    yield from main_job_is_on_screen(user)


def free_and_pin(user):
    for first, second, button in (
        ((-1, -1), (1, -1), "saddleflex.pin()"),
        ((-1, 0.2), (2, 1), "set_free_bar"),
    ):
        yield from user.click_at((*first, 0))
        yield from user.click_at((*second, 0), shift=True)
        yield from user.click(button)
    assert framework().bar_label(int(framework().free.argmax())) in ("C-D", "D-C")
    yield from user.look("tutorial-2-mark")
    yield from main_job_is_on_screen(user)


def search(user):
    yield from user.click("saddleflex.search")
    yield from user.wait_for_job()
    data = four_bar().data.saddleflex
    assert [result.kind for result in data.results].count("saddle") == len(data.results) - 1 == 3
    assert four_bar().mode == "OBJECT"
    yield from user.look("tutorial-3-search")
    yield from main_job_is_on_screen(user)


def bake(user):
    yield from user.click("saddleflex.bake")
    yield from user.wait_for_job()
    bpy.context.scene.frame_set(20)
    yield from user.look("tutorial-4-bake")
    yield from main_job_is_on_screen(user)
    yield from user.hover("animation_play")


def dress(user):
    yield from over_the_view(user)
    yield from user.press("TAB")
    yield from user.click_at((2, 1, 0))
    yield from user.press("TAB")
    user.animate = yield from user.open_section("animation_play", "saddleflex.dress")
    yield from user.click("set_paths", across=0.82)
    assert four_bar().data.saddleflex.overlay.paths == "D"
    yield from user.click("saddleflex.dress")
    yield from over_the_view(user)
    yield from user.press("NUMPAD_0")
    assert user.area.spaces[0].region_3d.view_perspective == "CAMERA"
    assert "EEVEE" in bpy.context.scene.render.engine
    yield from user.look("tutorial-5-dress")
    yield from user.press("NUMPAD_7")


def rig(user):
    yield from user.click("add_rig")
    yield from user.wait_for_job()
    assert [child.type for child in four_bar().children].count("ARMATURE") == 1
    yield from user.look("tutorial-6-rig")
    yield from user.toggle(user.animate)


def build(user):
    header = yield from user.open_section("animation_play", "make_parts")
    yield from user.click("make_parts")
    yield from user.wait_for_job()
    assert four_bar().data.saddleflex.kit.layers > 1
    yield from over_the_view(user)
    yield from user.look("tutorial-7-build")
    yield from user.hover("export_kit", scrolling=True)
    (folder := user.folder / "kit").mkdir()
    with user.inside():
        bpy.ops.saddleflex.export_kit("INVOKE_DEFAULT", directory=f"{folder}/")
    yield from user.accept_file_browser()
    yield from user.wait_for_job()
    assert list(folder.glob("**/*.stl"))
    yield from user.move(header)
    for _ in range(3):
        yield from user.press("PAGE_UP")
    yield from user.toggle(header)


STEPS = (draw, free_and_pin, search, bake, dress, rig, build)
