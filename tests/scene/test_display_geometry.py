"""A dressed framework has the shape of the machine, and moves with its joints."""

import bpy
import numpy as np
import pytest
from mathutils import Vector
from scipy.spatial.distance import cdist, pdist

import saddleflex
from rigs import add_rig, delete_keys, pose
from saddleflex.scene.display_geometry.looks import LOOKS
from saddleflex.scene.objects.attachments import attached
from studio import CASES, add_example, draw, dressing_points, import_case, ops, played, seen, select

STUDIO = LOOKS["studio"]


def dressed(name, *, search=False, paths=""):
    obj = add_example(name)
    obj.data.saddleflex.overlay.paths = paths
    if search:
        ops.search()
    ops.bake()
    ops.dress()
    return obj


def joints(obj, *names):
    every = saddleflex.load(CASES.parents[1] / "examples" / f"{names[0]}.json").names
    return seen(obj)[[every.index(name) for name in names[1:]]]


def colour_over(obj, point, way=(0, 0, -1)):
    """The colour of the tubes that a ray meets, on its way through this point."""
    tubes = attached(obj, "Tubes")[0].evaluated_get(bpy.context.evaluated_depsgraph_get())
    start = tubes.matrix_world.inverted() @ Vector(point - np.ptp(seen(obj)) * np.array(way))
    hit, _, _, face = tubes.ray_cast(start, way)
    return tubes.data.materials[tubes.data.polygons[face].material_index].name[-7:] if hit else None


def test_a_link_of_three_joints_is_a_plate_and_a_loop_is_open():
    obj = dressed("jansen")
    for frame in (1, 17.5, 33):
        seen(obj, frame)
        for plate in ("PUW", "LXF"):
            assert colour_over(obj, joints(obj, "jansen", *plate).mean(axis=0)) in STUDIO.plates
        assert colour_over(obj, joints(obj, "jansen", "W", "X").mean(axis=0)) == STUDIO.bar
        assert {colour_over(obj, point) for point in joints(obj, "jansen", *"UWXLF")} == {
            STUDIO.joint
        }
    seen(obj, 1)
    assert colour_over(obj, joints(obj, "jansen", *"PWXL").mean(axis=0)) is None


@pytest.mark.parametrize("name", ["jansen", "scissor-lift", "miura", "spatial-8"])
def test_every_face_keeps_its_shape(name):
    obj = dressed(name, search=name == "spatial-8")
    (tubes,) = attached(obj, "Tubes")
    ends = np.array([edge.vertices for edge in tubes.data.edges]).T
    first, later = seen(tubes, 1), seen(tubes, 0.2 * bpy.context.scene.frame_end)
    size = np.ptp(first, axis=0).max()
    before, after = (np.linalg.norm(np.subtract(*each[ends]), axis=1) for each in (first, later))
    assert np.abs(later - first).max() > 0.05 * size
    assert after == pytest.approx(before, abs=1e-4 * size)


def test_a_folded_sheet_is_solid_and_hides_its_bare_faces():
    obj = dressed("miura")
    points = seen(obj, 15)
    assert len(obj.data.polygons) == 9
    middles = np.array([points[list(face.vertices)].mean(axis=0) for face in obj.data.polygons])
    assert {colour_over(obj, middle) for middle in middles} == set(STUDIO.plates[:2])
    assert obj.hide_render


def test_a_fixed_pivot_has_a_bracket_and_a_slider_a_rail():
    obj = dressed("scissor-lift")
    pivot, start = joints(obj, "scissor-lift", "A", "B")
    below = np.array([0, -0.009, 0])
    assert colour_over(obj, pivot + below) == STUDIO.fixed
    assert colour_over(obj, start + 1.3 * below) is None
    seen(obj, bpy.context.scene.frame_end)
    (end,) = joints(obj, "scissor-lift", "B")
    assert start[0] - end[0] == pytest.approx(0.05, abs=1e-5)
    assert colour_over(obj, start) == STUDIO.joint  # the rail, which the block has left
    assert colour_over(obj, end + below / 2 + (-0.006, 0, 0)) == STUDIO.plates[0]


def test_in_space_a_fixed_pivot_stands_on_the_ground():
    obj = import_case("spatial-8")
    obj.location, obj.rotation_euler = (3, 1, 2), (0.4, 0.2, 1)
    ops.dress()
    posts, ground = (
        dressing_points(obj)[STUDIO.fixed],
        bpy.data.objects["Saddleflex Ground"].location.z,
    )
    feet = posts[posts[:, 2] < ground + 1e-4]
    assert ground - 0.02 < feet[:, 2].min()
    assert ground < seen(obj)[:, 2].min()
    pivots = seen(obj)[saddleflex.load(CASES.parents[1] / "examples/spatial-8.json").pins.all(1)]
    assert cdist(pivots[:, :2], feet[:, :2]).min() < 0.5


def test_a_truss_keeps_its_outline():
    steps = [(x, 0) for x in range(5)] + [(4, y) for y in range(1, 5)]
    points = [(x + shift, y - shift, 0) for x, y in steps for shift in (0, 0.6)]
    obj = draw(points, [(a, b) for a in range(18) for b in (a + 1, a + 2) if b < 18])
    ops.dress()
    assert colour_over(obj, np.mean(points[2:5], axis=0)) in STUDIO.plates
    assert colour_over(obj, (2.5, 1.5, 0)) is None  # inside its hull


def drawn_and_dotted(obj):
    """The middles of the lines' rings, by their colours, and the number of dots."""
    (paths,), graph = attached(obj, "Paths"), bpy.context.evaluated_depsgraph_get()
    dots = sum(
        each.is_instance and each.parent.original == paths for each in graph.object_instances
    )
    return seen(paths).reshape(-1, 8, 3).mean(axis=1), dots


def test_each_branch_draws_its_path_as_the_joint_gets_there():
    obj = add_example("heptagon-1")
    obj.data.saddleflex.overlay.paths, obj.data.saddleflex.motion.easing = "E", 0.7
    ops.dress()
    ops.search()
    ops.bake()
    track = np.array([seen(obj, frame)[4, :2] for frame in np.arange(1, 200, 0.125)])
    for frame in (20, 70, 199):
        tip = seen(obj, frame)[4, :2]
        line, dots = drawn_and_dotted(obj)
        apart = cdist(line[:, :2], track[: 8 * frame - 7])
        assert max(apart.min(axis=0).max(), apart.min(axis=1).max()) < 0.08
        assert cdist(line[:, :2], [tip]).min() < 0.08
        assert dots
    assert set(dressing_points(obj, "Paths")) == set(STUDIO.branches[:2])


def test_the_foot_is_chosen_if_no_joint_is_and_a_wrong_name_is_reported(capfd):
    obj = dressed("jansen", paths="nobody")
    assert "no joint nobody" in capfd.readouterr().out
    foot = played(obj)[:, -1, :2]
    assert cdist(drawn_and_dotted(obj)[0][:, :2], foot).min(axis=1).max() < 0.005


def test_the_rig_poses_it_without_the_add_on(tmp_path):
    obj = dressed("jansen")
    expected = seen(attached(obj, "Tubes")[0], 1 + 0.375 * 48), drawn_and_dotted(obj)[0]
    seen(obj, 1)
    rig = add_rig()
    delete_keys(rig)
    pose(rig, 2.375)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    saddleflex.unregister()
    try:
        bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"), use_scripts=False)
        obj = bpy.data.objects["Jansen"]
        tubes, line = seen(attached(obj, "Tubes")[0]), drawn_and_dotted(obj)[0]
    finally:
        saddleflex.register()
    assert tubes[:, :2] == pytest.approx(expected[0][:, :2], abs=1e-5)
    assert line[:, :2] == pytest.approx(expected[1][:, :2], abs=1e-5)


def test_after_an_edit_it_shows_tubes_until_the_next_bake():
    obj = add_example("jansen")
    ops.dress()
    select(7)
    bpy.ops.mesh.delete(type="VERT")
    bpy.ops.object.mode_set(mode="OBJECT")
    (tubes,) = dressing_points(obj).values()
    assert cdist(tubes, seen(obj)).min(axis=1).max() < 0.1 * pdist(seen(obj)).min()
    obj.data.saddleflex.motion.drive = "O-K"
    ops.bake()
    assert colour_over(obj, joints(obj, "jansen", *"PUW").mean(axis=0)) in STUDIO.plates
