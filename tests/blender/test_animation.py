"""Bake's options, and the empties, dressing and glTF that follow a bake."""

import bpy
import numpy as np
from pygltflib import GLTF2

from studio import add_example, assert_bars_hold, edge_lengths, import_case, ops, played, seen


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


def test_dressing_twice_then_undressing_leaves_nothing():
    obj, scene = add_example("four-bar"), bpy.context.scene
    engine = scene.render.engine
    ops.dress()
    ops.dress()
    assert len(scene.objects) == 4
    ops.undress()
    assert (list(scene.objects), scene.render.engine, scene.world) == ([obj], engine, None)


def test_gltf_moves_with_rigid_bars(tmp_path):
    import_case("rocker")
    ops.bake()
    ops.export_gltf(filepath=str(tmp_path / "a.glb"))
    file = GLTF2.load(tmp_path / "a.glb")
    [animation], places = file.animations, {}
    for channel in (c for c in animation.channels if c.target.path == "translation"):
        output = file.accessors[animation.samplers[channel.sampler].output]
        start = file.bufferViews[output.bufferView].byteOffset
        values = np.frombuffer(file.binary_blob(), "<f4", 3 * output.count, start)
        places[file.nodes[channel.target.node].name] = values.reshape(-1, 3)
    assert np.ptp(places["Joint B"], axis=0).max() > 1
    assert np.allclose(np.linalg.norm(places["Joint B"] - places["Joint C"], axis=1), 1.5)
