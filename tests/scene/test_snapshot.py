"""A drawing is read from a snapshot of plain arrays, here made by hand."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from saddleflex import Framework, InputError
from saddleflex.scene.editing.near_misses import doubled_joints, loose_bars, slight_heights
from saddleflex.scene.mesh.correspondence import correspondence_of
from saddleflex.scene.mesh.drawing import drawing_of
from saddleflex.scene.mesh.record import Record
from saddleflex.scene.mesh.snapshot import Snapshot
from saddleflex.scene.mesh.vertex_ids import UNTAGGED, with_new_tags

POINTS = [(0, 0, 0), (4, 0, 0), (4, 3, 0), (0, 3, 0)]
EDGES = [(0, 1), (1, 2), (2, 3), (3, 0)]


def snapshot_of(points=POINTS, edges=EDGES, **changes):
    positions = np.array(points, np.float32).astype(float)
    snapshot = Snapshot(
        name="Drawing",
        matrix=np.eye(4),
        positions=positions,
        edges=np.array(edges),
        free=np.zeros(len(edges), bool),
        stored_pins=np.zeros(len(points), int),
        stored_tags=with_new_tags(np.full(len(points), UNTAGGED)),
        tagged_at=positions,
        panel_faces=[],
        has_polygons=False,
        record_text="",
        spatial=False,
        free_lattice=False,
        unit_scale=None,
    )
    return replace(snapshot, **changes)


def test_reading_a_snapshot_needs_no_blender():
    script = (
        "import sys, saddleflex.scene.mesh.drawing, saddleflex.scene.editing.near_misses\n"
        "assert 'bpy' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True, timeout=60)


def test_marks_scale_and_units_reach_the_framework():
    snapshot = snapshot_of(
        [*POINTS, (9, 9, 9)],
        matrix=np.diag([2.0, 1, 1, 1]),
        free=np.array([False, False, True, False]),
        stored_pins=np.array([3, 2, 0, 0, 7]),
        unit_scale=0.001,
    )
    framework = drawing_of(snapshot).framework
    assert framework.lengths == pytest.approx([8, 3, 8, 3])
    assert framework.pins.astype(int).tolist() == [[1, 1], [0, 1], [0, 0], [0, 0]]
    assert (np.flatnonzero(framework.free).tolist(), framework.units) == ([2], "mm")


def test_the_record_gives_back_names_order_lengths_and_exact_numbers():
    joints, names = np.array(POINTS)[:, :2] + 0.1, ["hip", "knee", "toe", "heel"]
    written = Framework(joints, EDGES, names=names, lengths=[4.001, np.nan, np.nan, np.nan])
    tags = with_new_tags(np.full(4, UNTAGGED))
    reversed_mesh = snapshot_of(
        np.column_stack([joints, np.zeros(4)])[::-1],
        stored_tags=tags[::-1],
        record_text=Record.of(written, tags, 1.0).as_text(),
    )
    read = drawing_of(reversed_mesh).framework
    assert (list(read.names), read.bars.tolist()) == (names, written.bars.tolist())
    assert (read.joints.tolist(), read.lengths[0]) == (joints.tolist(), 4.001)


def test_a_copied_vertex_inherits_neither_tag_nor_pin():
    tags = with_new_tags(np.full(4, UNTAGGED))
    extruded = snapshot_of(
        [(-1, -1, 0), *POINTS],
        [(0, 1), *np.add(EDGES, 1)],
        stored_tags=tags[[0, 0, 1, 2, 3]],
        stored_pins=np.array([3, 3, 0, 0, 0]),
        tagged_at=np.array([POINTS[0], *POINTS], float),
    )
    assert extruded.tags.tolist() == [UNTAGGED, *tags]
    assert np.flatnonzero(extruded.pins.any(axis=1)).tolist() == [1]


def test_a_refusal_names_the_edge_and_not_the_bar():
    written = Framework(np.array(POINTS)[:, :2], EDGES)
    collapsed = snapshot_of([POINTS[0], POINTS[0], *POINTS[2:]], EDGES[::-1])
    record = Record.of(written, collapsed.tags, 1.0)
    with pytest.raises(InputError, match="zero length") as refusal:
        drawing_of(replace(collapsed, record_text=record.as_text()))
    assert list(refusal.value.bars) == [3]


def test_near_misses_are_found():
    unjoined = snapshot_of([*POINTS, (1e-5, 0, 0)], [*EDGES[:3], (3, 4)])
    assert (doubled_joints(snapshot_of()), doubled_joints(unjoined)) == ([], [[0, 4]])
    island = snapshot_of([*POINTS, (7, 0, 0), (8, 0, 0)], [*EDGES, (4, 5)])
    assert np.flatnonzero(loose_bars(correspondence_of(island))).tolist() == [4]
    uneven = snapshot_of([*POINTS, (2, 5, 0.01)], [*EDGES, (2, 4), (3, 4)])
    assert slight_heights(snapshot_of()) is None
    assert 0 < np.abs(slight_heights(uneven)).max() < 0.011
