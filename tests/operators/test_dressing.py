"""Dress frames and lights the whole motion, in any look, size and place, and comes off again."""

import os
import subprocess
import sys

import bpy
import numpy as np
import pytest
from bpy_extras.object_utils import world_to_camera_view
from mathutils import Vector

from saddleflex.scene.display_geometry.looks import LOOKS
from saddleflex.scene.objects.kit_motion import kit_objects
from saddleflex.scene.render.film import render_picture
from slow_cases import slow
from studio import (
    CASES,
    FOUR_BAR,
    add_example,
    assert_bars_hold,
    draw_four_bar,
    dressing_points,
    edge_lengths,
    import_case,
    ops,
    played,
    seen,
)


def in_view(points):
    """Across and up the picture from 0 to 1, and the depth."""
    scene = bpy.context.scene
    return np.array([world_to_camera_view(scene, scene.camera, Vector(p)) for p in points])


def rendered(folder):
    scene = bpy.context.scene
    scene.render.resolution_percentage, scene.cycles.samples = 20, 2
    scene.cycles.use_denoising = False
    render_picture(scene, folder / "picture.png")
    image = bpy.data.images.load(str(folder / "picture.png"))
    return np.array(image.pixels[:]).reshape(*image.size[:][::-1], 4)[..., :3]


def rgb(colour):
    return np.array(list(bytes.fromhex(colour[1:]))) / 255


def colours_at(points, picture):
    rows, columns = (in_view(points)[:, 1::-1] * picture.shape[:2]).astype(int).T
    return picture[rows, columns]


@pytest.mark.parametrize("kind", ["tilted", *slow("spatial", "tiny", "scaled")])
def test_a_dressed_mesh_is_searched_baked_and_framed(kind, tmp_path):
    if kind == "spatial":
        obj = import_case("spatial-8")
        obj.data.saddleflex.first = True
    else:
        obj = draw_four_bar(FOUR_BAR * (1e-3 if kind == "tiny" else 1))
    if kind == "tilted":
        obj.rotation_euler, obj.location = (1, 0.3, 0.5), (5, 2, 1)
    if kind == "scaled":
        obj.scale = (-20, 8, 3)
    ops.dress()
    ops.search()
    ops.bake()
    ops.dress()
    assert_bars_hold(obj, edge_lengths(obj, seen(obj)))

    view, lens = in_view(played(obj).reshape(-1, 3)), bpy.context.scene.camera.data
    assert np.abs(view[:, :2] - 0.5).max() < 0.49
    standing = np.concatenate([view, *map(in_view, dressing_points(obj).values())])[:, :2]
    assert np.abs(standing - 0.5).max() < 0.5
    assert np.ptp(standing, axis=0).max() > 0.75
    assert lens.clip_start < view[:, 2].min() <= view[:, 2].max() < lens.clip_end
    ends = seen(obj, 20)[np.array([edge.vertices for edge in obj.data.edges])]
    picture = rendered(tmp_path)
    ground = np.abs(picture - rgb(LOOKS["studio"].ground)).max(axis=2) < 0.08
    assert 0.6 < ground.mean() < 0.99
    assert np.median(colours_at(ends.mean(axis=1), picture).max(axis=1)) > 0.5


@pytest.mark.parametrize("name", LOOKS)
def test_a_look_has_its_ground_a_shadow_and_the_free_bar(name, tmp_path):
    add_example("heptagon-1")
    ops.dress(look=name)
    look, picture = LOOKS[name], rendered(tmp_path)
    assert np.median(picture, axis=(0, 1)) == pytest.approx(rgb(look.ground), abs=0.02)
    assert name != "paper" or (picture == 1).all(axis=2).mean() > 0.7
    darker = picture / rgb(look.ground)
    assert ((darker.max(axis=2) < 0.96) & (np.ptp(darker, axis=2) < 0.1)).mean() > 0.005
    free_bar = dressing_points(bpy.context.object)[look.free_bar]
    top = free_bar[free_bar[:, 2] > free_bar[:, 2].max() - 1e-3].mean(axis=0)
    assert colours_at([top], picture)[0] == pytest.approx(rgb(look.free_bar), abs=0.15)


def test_the_look_is_remembered_and_changes_all_that_is_dressed():
    first = add_example("four-bar")
    ops.dress(look="paper")
    ops.dress()
    assert LOOKS["paper"].ink in dressing_points(first)
    second = add_example("jansen")
    second.data.saddleflex.look = "blueprint"
    assert not second.children
    ops.dress()
    assert first.data.saddleflex.look == "blueprint"
    second.data.saddleflex.look = "studio"
    assert all(LOOKS["studio"].bar in dressing_points(obj) for obj in (first, second))


@pytest.mark.parametrize("look", ["studio", "paper"])
def test_a_kit_is_framed_above_the_ground_in_place_of_the_links(look):
    obj = add_example("jansen")
    ops.bake()
    ops.dress()
    ops.make_parts()
    assert not dressing_points(obj)
    ops.dress(look=look)
    for frame in (1, 13, 25, 37):
        points = np.concatenate([seen(piece, frame) for piece in kit_objects(obj)])
        assert np.abs(in_view(points[::20])[:, :2] - 0.5).max() < 0.48
    ground = bpy.data.objects["Saddleflex Ground"].location.z
    assert points[:, 2].min() == pytest.approx(ground, abs=1e-6)
    ops.remove_parts()
    assert dressing_points(obj)


def test_a_landscape_is_in_the_picture(tmp_path):
    add_example("four-bar")
    ops.search()
    ops.add_landscape()
    ops.dress()
    points = seen(next(obj for obj in bpy.data.objects if "Landscape" in obj.name))
    assert np.abs(in_view(points)[:, :2] - 0.5).max() < 0.5
    assert np.median(np.ptp(colours_at(points, rendered(tmp_path)), axis=1)) > 0.2


def everything():
    scene, kinds = bpy.context.scene, "objects meshes materials worlds node_groups cameras lights"
    groups = scene.render, scene.view_settings, scene.cycles
    simple = ("BOOLEAN", "INT", "FLOAT", "ENUM")
    return (
        {kind: getattr(bpy.data, kind).keys() for kind in kinds.split()},
        [
            {
                p.identifier: getattr(group, p.identifier)
                for p in group.bl_rna.properties
                if p.type in simple
            }
            for group in groups
        ],
        (scene.camera, scene.world, [key for key in scene.keys() if "saddleflex" in key]),  # noqa: SIM118
        [obj.hide_render for obj in scene.objects],
    )


def test_dressing_in_every_look_then_undressing_gives_everything_back():
    scene = bpy.context.scene
    add_example("miura")
    ops.bake()
    scene.world, scene.cycles.samples = bpy.data.worlds.new("Mine"), 77
    scene.camera = bpy.data.objects.new("Mine", bpy.data.cameras.new("Mine"))
    scene.view_settings.look = "AgX - Punchy"
    before = everything()
    for look in LOOKS:
        ops.dress(look=look)
    assert scene.render.engine == "CYCLES"
    assert len(scene.objects) == 6
    assert not scene.camera.visible_get()  # whose outline would lie over the framework
    ops.undress()
    assert everything() == before


def test_a_setting_that_the_user_changed_stays():
    add_example("four-bar")
    ops.dress()
    bpy.context.scene.cycles.samples = 500
    ops.undress()
    assert bpy.context.scene.cycles.samples == 500


@pytest.mark.parametrize("again", [False, True])
def test_what_the_first_release_dressed_comes_off(again):
    bpy.ops.wm.open_mainfile(filepath=str(CASES.parent / "fixtures" / "version-1.blend"))
    scene = bpy.context.scene
    bpy.context.view_layer.objects.active = bpy.data.objects["Kit"]
    assert (scene.cycles.samples, len(bpy.data.worlds)) == (24, 1)
    ops.remove_parts()
    if again:
        ops.dress()
    ops.undress()
    fresh = bpy.data.scenes.new("Fresh")
    for name in ("samples", "use_denoising", "use_light_tree", "max_bounces"):
        assert getattr(scene.cycles, name) == getattr(fresh.cycles, name)
    assert (scene.camera, scene.view_settings.view_transform) == (None, "AgX")
    assert not [*bpy.data.worlds, *bpy.data.lights]
    assert not [each for each in bpy.data.materials if "Satin" in each.name or not each.users]
    assert not [tree for tree in bpy.data.node_groups if "Tubes" in tree.name]


def test_without_cycles_or_a_display_it_says_what_to_switch_on():
    obj = add_example("four-bar")
    bpy.ops.preferences.addon_disable(module="cycles")
    try:
        with pytest.raises(RuntimeError, match="Switch on Cycles"):
            ops.dress()
    finally:
        bpy.ops.preferences.addon_enable(module="cycles")
    assert list(bpy.data.objects) == [obj]


def test_another_colour_configuration_will_do():
    script = """
import os, bpy, saddleflex
saddleflex.register()
view = bpy.context.scene.view_settings
before = view.view_transform
bpy.ops.saddleflex.add_example()
bpy.ops.saddleflex.dress()
assert view.view_transform == "Un-tone-mapped"
bpy.ops.saddleflex.undress()
assert view.view_transform == before
os._exit(0)
"""
    environment = {**os.environ, "OCIO": "ocio://default"}
    subprocess.run([sys.executable, "-c", script], env=environment, check=True, timeout=120)
