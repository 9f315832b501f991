"""Dress frames the whole motion, whatever the framework's size and place, and comes off again."""

import bpy
import numpy as np
import pytest
from bpy_extras.object_utils import world_to_camera_view
from mathutils import Vector

from saddleflex.scene.render.film import render_picture
from slow_cases import slow
from studio import (
    FOUR_BAR,
    add_example,
    assert_bars_hold,
    draw_four_bar,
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
    render_picture(scene, folder / "picture.png")
    image = bpy.data.images.load(str(folder / "picture.png"))
    return np.array(image.pixels[:]).reshape(*image.size[:][::-1], 4)[..., :3]


def colours_at(points, picture):
    rows, columns = (in_view(points)[:, 1::-1] * picture.shape[:2]).astype(int).T
    return picture[rows, columns]


@pytest.mark.parametrize("kind", ["spatial", "tilted", *slow("tiny", "scaled")])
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
    assert np.ptp(view[:, :2], axis=0).max() > 0.75
    assert lens.clip_start < view[:, 2].min() <= view[:, 2].max() < lens.clip_end
    ends = seen(obj, 20)[np.array([edge.vertices for edge in obj.data.edges])]
    picture = rendered(tmp_path)
    assert colours_at(ends.mean(axis=1), picture).min(axis=1).max() < 0.9
    assert (picture.min(axis=2) > 0.9).mean() > 0.8


def test_a_landscape_is_in_the_picture(tmp_path):
    add_example("four-bar")
    ops.search()
    ops.add_landscape()
    ops.dress()
    points = seen(next(obj for obj in bpy.data.objects if "Landscape" in obj.name))
    assert np.abs(in_view(points)[:, :2] - 0.5).max() < 0.5
    assert np.median(np.ptp(colours_at(points, rendered(tmp_path)), axis=1)) > 0.2


def test_dressing_twice_then_undressing_leaves_nothing():
    obj, scene = add_example("four-bar"), bpy.context.scene
    engine = scene.render.engine
    ops.dress()
    ops.dress()
    assert len(scene.objects) == 4
    ops.undress()
    assert (list(scene.objects), scene.render.engine, scene.world) == ([obj], engine, None)
