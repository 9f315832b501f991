"""Bake's options, and the empties that follow a bake."""

import bpy
import numpy as np
import pytest

from studio import (
    add_example,
    assert_bars_hold,
    departures,
    edge_lengths,
    import_case,
    ops,
    played,
    seen,
    select,
)


def test_a_crank_turns_back_at_its_dead_point(capfd):
    obj = import_case("rocker")
    lengths = edge_lengths(obj, seen(obj))
    ops.bake(drive="A-B")
    assert "dead point" in "".join(capfd.readouterr())
    assert_bars_hold(obj, lengths)


def test_timing_keeps_bars_true_and_empties_follow():
    obj = import_case("jansen")
    ops.bake()
    lengths, motion = edge_lengths(obj, seen(obj)), obj.data.saddleflex.motion
    ops.add_empties()
    motion.frames, motion.start, motion.range_end, motion.easing, motion.loop = 41, 5, 0.4, 1, True
    ops.bake()
    assert bpy.context.scene.frame_end == 44
    assert_bars_hold(obj, lengths)
    joints = seen(obj, 55.5)
    assert np.allclose(joints, seen(obj, 15.5), atol=1e-4)
    places = np.array([empty.matrix_world.translation for empty in obj.children])
    assert np.abs(places[:, None] - joints).max(axis=2).min(axis=0).max() < 1e-4


def test_a_route_switches_at_a_ticked_point():
    obj = add_example("four-bar")
    ops.search()
    ops.bake()
    lengths, plain = edge_lengths(obj, seen(obj)), played(obj)
    ops.map_motion()
    obj.data.saddleflex.motion.points[-1].switch = True
    ops.bake()
    assert not np.array_equal(played(obj), plain)
    assert_bars_hold(obj, lengths)


def test_a_sharp_turn_takes_the_other_branch_the_other_way():
    obj = add_example("four-bar")
    ops.search()
    ops.map_motion()
    point, routes = obj.data.saddleflex.motion.points[-1], []
    for point.sharp in (False, True):
        point.switch = True
        ops.bake()
        routes.append(played(obj))
        assert_bars_hold(obj, edge_lengths(obj, routes[-1][0]))
    gentle, sharp = (route[: min(map(len, routes))].reshape(-1, 12) for route in routes)
    turn = np.flatnonzero(np.abs(gentle - sharp).max(axis=1) > 1e-4)[0] - 1
    arriving = gentle[turn] - gentle[turn - 1]
    gently, sharply = gentle[turn + 1] - gentle[turn], sharp[turn + 1] - sharp[turn]
    assert arriving @ gently > 0 > arriving @ sharply
    assert gently @ sharply < -0.95 * np.linalg.norm(gently) * np.linalg.norm(sharply)


@pytest.mark.parametrize("loop", [False, True])
def test_a_bake_opens_from_the_drawing(loop):
    obj = add_example("heptagon-1")
    drawn, motion = seen(obj), obj.data.saddleflex.motion
    ops.search()
    singular = seen(obj)
    motion.from_drawing, motion.loop = True, loop
    ops.bake()
    frames = played(obj)
    assert np.abs(frames[0] - drawn).max() < 0.01  # rounded, so first closed to its lengths
    assert np.abs(frames[-1] - (frames[1] if loop else singular)).max() < 1e-4
    assert np.abs(frames - singular).max(axis=(1, 2))[:-1].min() < 1e-4
    change = np.abs(edge_lengths(obj, played(obj, 0.5)) / edge_lengths(obj, singular) - 1)
    assert np.flatnonzero(change.max(axis=0) > 1e-4).tolist() == [7]


def test_directions_of_a_cone_leave_differently():
    obj = import_case("chain-5")
    ops.search()
    lengths, ways = edge_lengths(obj, seen(obj)), []
    for obj.data.saddleflex.motion.direction in (0, 1):
        ops.bake()
        assert_bars_hold(obj, lengths)
        ways.append(departures(played(obj))[0])
    assert abs(ways[0] @ ways[1]) < 0.99
    obj.data.saddleflex.motion.direction = 999
    with pytest.raises(RuntimeError, match="direction from 0 to 3"):
        ops.bake()


def test_the_selected_edge_becomes_the_crank_about_its_pinned_end():
    obj = import_case("rocker")
    select(0, 1, 2)
    with pytest.raises(RuntimeError, match="selection has 2"):
        ops.set_crank()
    select(2, 3)
    ops.set_crank()
    assert obj.data.saddleflex.motion.drive == "D-C"
    ops.bake()
    assert obj.mode == "EDIT"
    bpy.ops.object.mode_set(mode="OBJECT")
    before, after = played(obj)[:2, 2] - [3, 0, 0]
    assert np.cross(before, after)[2] > 0


@pytest.mark.parametrize("name", ["heptagon-1-grounded", "spatial-8"])
def test_bar_empties_lie_along_their_bars_and_keep_their_children(name):
    obj = import_case(name)
    obj.rotation_euler, obj.scale, obj.data.saddleflex.first = (1, 0.3, 0.5), (2, 2.1, 1.9), True
    ops.add_empties()
    bars = [child for child in obj.children if " Bar " in child.name]
    artwork = bpy.data.objects.new("Artwork", None)
    bpy.context.collection.objects.link(artwork)
    artwork.parent, artwork.location = bars[-2], (0, 1, 0)
    ops.search()
    ops.bake()
    ops.bake()
    assert artwork.parent == bars[-2]

    edges, places = np.array([edge.vertices for edge in obj.data.edges]), []
    for frame in np.arange(1, bpy.context.scene.frame_end, 0.7):
        tails, heads = seen(obj, frame)[edges.T]
        matrices = np.array([bar.matrix_world for bar in bars])
        axes, middles = matrices[:, :3, :3], matrices[:, :3, 3]
        assert np.allclose(axes @ axes.swapaxes(1, 2), np.eye(3), atol=1e-4)
        halves = np.linalg.norm(heads - tails, axis=1)[:, None, None] / 2 * axes[:, :, 0]
        ends = np.stack([middles - halves, middles + halves], axis=-1)
        misses = np.abs(ends - np.stack([tails, heads], axis=-1)[:, None]).max(axis=(2, 3))
        assert misses.min(axis=1).max() < 2e-3
        places.append(artwork.matrix_world.translation[:])
    steps = np.linalg.norm(np.diff(places, axis=0), axis=1)
    assert 0.01 < steps.max() < 1  # a flip about the bar would be a step of 2
