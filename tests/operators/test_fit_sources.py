"""What Fit Linkage takes as paths from curves and strokes, and what it refuses."""

import bpy
import numpy as np
import pytest
from mathutils import Euler, Matrix

from saddleflex.formats.paths import read_paths
from saddleflex.scene.editing.sketch_plane import flatten_sketches
from saddleflex.scene.objects.sketches import read_lines, selected_sketches
from studio import (
    CASES,
    add_example,
    coupler_curve,
    draw_curve,
    draw_strokes,
    looped,
    miss,
    ops,
    snapshot,
)

SQUARE = np.array([(1, 1, 0), (-1, 1, 0), (-1, -1, 0), (1, -1, 0)], float)
TURNS = np.linspace(0, 2 * np.pi, 400)
CIRCLE = np.column_stack([np.cos(TURNS), np.sin(TURNS), 0 * TURNS])
new_pencil = pytest.mark.skipif(bpy.app.version < (4, 3), reason="needs the new Grease Pencil")


def laid_out(closed=None):
    sketches = selected_sketches(bpy.context)
    return flatten_sketches(sketches, read_lines(bpy.context, sketches), bpy.context.scene, closed)


def paths(closed=None):
    """Each path as the solver gets it, put back in the world, and whether it is closed."""
    flat = laid_out(closed)
    return [
        (
            flat.unit_size
            * np.column_stack([p.corners.real, p.corners.imag])
            @ flat.matrix[:3, :2].T
            + flat.matrix[:3, 3],
            p.closed,
        )
        for p in flat.paths
    ]


def assert_is(expected, closed, within=1e-3):
    ((points, is_closed),) = paths()
    assert is_closed == closed
    assert miss(expected, points) < within


def assert_refused(message):
    before = snapshot()
    with pytest.raises(RuntimeError, match=message) as refusal:
        ops.fit()
    assert "Traceback" not in str(refusal.value)
    assert snapshot() == before


@pytest.mark.parametrize("body", ["none", "bevel", "extrude", "fill", "profile"])
def test_a_bezier_circle_gives_its_centre_line_at_any_resolution(body):
    bpy.ops.curve.primitive_bezier_circle_add(radius=0.1)
    profile = bpy.context.object
    bpy.ops.curve.primitive_bezier_circle_add()
    curve = bpy.context.object.data
    curve.resolution_u = curve.splines[0].resolution_u = 1
    if body == "bevel":
        curve.bevel_depth, curve.bevel_factor_end = 0.2, 0.5
    elif body == "extrude":
        curve.extrude, curve.offset = 0.3, 0.1
    elif body == "fill":
        curve.dimensions, curve.fill_mode = "2D", "BOTH"
    elif body == "profile":
        curve.bevel_mode, curve.bevel_object = "OBJECT", profile
    before = snapshot(), curve.bevel_depth, curve.extrude, curve.dimensions
    assert_is(CIRCLE, closed=True)
    assert (snapshot(), curve.bevel_depth, curve.extrude, curve.dimensions) == before


def test_a_nurbs_gives_its_curve_and_not_its_control_points():
    spline = draw_curve(SQUARE[:3], cyclic=False, kind="NURBS").data.splines[0]
    spline.order_u, spline.use_endpoint_u = 3, True
    t = np.linspace(0, 1, 200)[:, None]
    assert_is((1 - t) ** 2 * SQUARE[0] + 2 * t * (1 - t) * SQUARE[1] + t**2 * SQUARE[2], False)


@pytest.mark.parametrize(
    ("corners", "cyclic", "closed"),
    [
        (SQUARE, True, True),
        (SQUARE[:3], True, True),
        (looped(SQUARE), False, True),
        (SQUARE, False, False),
        (SQUARE[:2], False, False),
    ],
    ids=["square", "triangle", "ends that meet", "U", "line"],
)
def test_a_polyline_is_closed_only_if_it_is_drawn_so(corners, cyclic, closed):
    draw_curve(corners, cyclic=cyclic)
    assert_is(looped(corners) if cyclic else corners, closed)


def test_the_setting_overrides_the_curves():
    draw_curve(SQUARE, cyclic=False)
    draw_curve(2 * SQUARE)
    assert [[closed for _, closed in paths(said)] for said in (None, True, False)] == [
        [False, True],
        [True, True],
        [False, False],
    ]


def test_two_splines_are_two_paths_and_a_dot_is_none():
    curve = draw_curve(SQUARE, SQUARE[:1], 1e-3 * SQUARE, 2 * SQUARE).data
    curve.splines[3].use_cyclic_u = False
    (first, first_closed), (second, second_closed) = paths()
    assert (first_closed, second_closed) == (True, False)
    assert max(miss(looped(SQUARE), first), miss(2 * SQUARE, second)) < 1e-3
    assert [path.name for path in laid_out().paths] == ["Path 1", "Path 2"]


def test_a_curve_is_read_where_its_parent_and_its_scale_put_it():
    curve, parent = draw_curve(SQUARE), bpy.data.objects.new("Parent", None)
    bpy.context.collection.objects.link(parent)
    parent.matrix_world = Matrix.LocRotScale((5, 6, 7), Euler((0.4, 1.0, 2.0)), None)
    curve.parent, curve.scale = parent, (2, -0.5, 1)
    matrix = np.array(parent.matrix_world)
    assert_is((looped(SQUARE) * (2, -0.5, 1)) @ matrix[:3, :3].T + matrix[:3, 3], closed=True)


def test_a_curve_is_read_as_it_is_being_edited():
    curve = draw_curve(SQUARE)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.curve.select_all(action="SELECT")
    bpy.ops.transform.translate(value=(3, 0, 0))
    curve.select_set(False)
    assert_is(np.add(looped(SQUARE), (3, 0, 0)), closed=True)


def test_a_curve_is_read_with_its_shape_keys_and_its_modifiers_are_mentioned():
    curve = draw_curve(SQUARE)
    curve.shape_key_add()
    key = curve.shape_key_add()
    for point in key.data:
        point.co *= 2
    key.value = 0.5
    curve.modifiers.new("Mirror", "MIRROR")
    assert_is(1.5 * looped(SQUARE), closed=True)
    assert ["modifiers of Path" in warning for warning in laid_out().warnings] == [True]
    assert len(bpy.data.shape_keys) == 1


def test_an_imported_svg_is_read(tmp_path):
    (file := tmp_path / "path.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" width="100mm" height="100mm" '
        'viewBox="0 0 100 100"><circle cx="50" cy="50" r="40" fill="red"/></svg>'
    )
    bpy.ops.import_curve.svg(filepath=str(file))
    bpy.ops.object.select_all(action="SELECT")
    ((points, closed),) = paths()
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    assert closed
    assert miss(0.04 * CIRCLE + centre, points) < 2e-3


def test_a_shaky_stroke_is_flattened_into_the_front_plane_with_a_warning():
    line = coupler_curve()[:, [0, 2, 1]]
    draw_strokes({1: [line + np.outer(0.01 * (-1) ** np.arange(len(line)), (0, 1, 0))]})
    assert_is(looped(line), closed=True)
    assert laid_out().matrix[:3, :3] == pytest.approx(
        np.array(Euler((np.pi / 2, 0, 0)).to_matrix()), abs=1e-6
    )
    assert ["taken as flat" in warning for warning in laid_out().warnings] == [True]


def test_a_straight_stroke_lies_in_the_front_plane_and_a_straight_curve_on_the_ground():
    line = [(0, 0, 0), (1, 0, 0)]
    draw_strokes({1: [line]})
    assert laid_out().matrix[:3, 2] == pytest.approx([0, -1, 0])
    bpy.ops.object.select_all(action="DESELECT")
    draw_curve(line, cyclic=False)
    assert laid_out().matrix[:3, 2] == pytest.approx([0, 0, 1])


def test_a_layer_is_read_where_its_parent_puts_it():
    pencil, parent = draw_strokes({1: [SQUARE]}, cyclic=True), bpy.data.objects.new("Hand", None)
    bpy.context.collection.objects.link(parent)
    pencil.data.layers[0].parent = parent
    parent.location = (3, 4, 0)
    assert_is(np.add(looped(SQUARE), (3, 4, 0)), closed=True)


@new_pencil
def test_a_hidden_group_of_layers_is_left_out():
    pencil = draw_strokes({1: [SQUARE]}, {1: [2 * SQUARE]}, cyclic=True).data
    group = pencil.layer_groups.new("Roughs")
    pencil.layers.move_to_layer_group(pencil.layers["Layer 1"], group)
    assert len(paths()) == 2
    group.hide = True
    assert_is(looped(SQUARE), closed=True)


@new_pencil
@pytest.mark.parametrize("kind", ["BEZIER", "CATMULL_ROM"])
def test_a_curved_stroke_is_followed_between_its_points(kind):
    turns = 2 * np.pi * np.arange(12) / 12
    corners = np.column_stack([np.cos(turns), np.sin(turns), 0 * turns])
    drawing = draw_strokes({1: [corners]}, cyclic=True).data.layers[0].frames[0].drawing
    drawing.set_types(type=kind)
    if kind == "BEZIER":
        reach = 4 / 3 * np.tan(np.pi / 24) * np.cross((0, 0, 1), corners)
        for side, sign in (("left", -1), ("right", 1)):
            name = f"handle_{side}"
            if name not in drawing.attributes:
                drawing.attributes.new(name, "FLOAT_VECTOR", "POINT")
            drawing.attributes[name].data.foreach_set("vector", (corners + sign * reach).ravel())
    assert miss(CIRCLE, looped(corners)) > 0.02
    assert_is(CIRCLE, closed=True, within=2e-3)


@new_pencil
def test_a_nurbs_stroke_is_refused():
    draw_strokes({1: [SQUARE]}).data.layers[0].frames[0].drawing.set_types(type="NURBS")
    assert_refused("NURBS stroke.*Set Curve Type")


def test_the_button_says_why_it_is_disabled():
    add_example("four-bar")
    assert_refused("Select one or two curves")
    for _ in range(3):
        draw_curve(SQUARE)
    assert not ops.fit.poll()
    assert_refused("3 curves are selected. Select one")


def test_three_lines_are_refused():
    draw_strokes({1: [SQUARE, 2 * SQUARE]})
    draw_curve(3 * SQUARE)
    assert_refused("3 separate lines in Pencil and Path.*delete")


def test_no_line_is_refused():
    draw_strokes({5: [SQUARE]}, {1: []})
    assert_refused("no line to follow in Pencil.*at this frame")
    draw_curve()
    draw_curve(0 * SQUARE).name = "Dot"
    bpy.data.objects["Pencil"].select_set(False)
    assert_refused("no line to follow in .*Dot")


@pytest.mark.parametrize(("turn", "lift"), [(0.5, 0), (0, 0.5)])
def test_curves_in_two_planes_are_refused(turn, lift):
    draw_curve(SQUARE)
    other = draw_curve(SQUARE, name="Other")
    other.rotation_euler.x, other.location.z = turn, lift
    assert_refused("Path and Other are not in one plane.*flatten")


@pytest.mark.parametrize("unit_scale", [1.0, 0.001])
def test_the_example_paths_arrive_selected_and_at_their_true_size(unit_scale):
    bpy.context.scene.unit_settings.scale_length = unit_scale
    bpy.context.scene.cursor.location = (0, 0, 2)
    ops.add_example_paths()
    assert [path.name for path in laid_out().paths] == ["Walk", "High Step"]
    for (points, closed), name in zip(paths(), ("walk", "high-step"), strict=True):
        (wanted,), _ = read_paths(CASES.parents[1] / "examples" / f"{name}.csv")
        flat = np.column_stack([wanted.corners.real, wanted.corners.imag]) / 1000 / unit_scale
        assert closed
        assert miss(np.column_stack([flat, np.full(len(flat), 2)]), points) < 1e-3
