"""Do what a user does in Blender, and measure what they would see."""

import json
from functools import cache
from itertools import pairwise
from pathlib import Path

import bpy
import numpy as np
import pytest
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

import saddleflex
from frameworks import path_of
from saddleflex.scene.mesh.reading import read_drawing
from saddleflex.scene.objects.attachments import attached
from saddleflex.scene.schema.saved import unpack

import bmesh  # isort: skip (it exists only once bpy is loaded)


CASES = Path(__file__).parent / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text())


def _vertices(path):
    return np.array([[x, y, 0] for x, y in json.loads(path.read_text())["joints"].values()])


# The paper's Figure 2(a), rounded to two digits as printed, and its Figure 2(b).
SKETCH = _vertices(CASES.parents[1] / "examples" / "heptagon-1.json")
HEPTAGON = _vertices(CASES / "heptagon-1-singular.json")
HEPTAGON_EDGES = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (5, 6), (6, 0), (1, 5), (0, 2), (3, 6)]
FOUR_BAR = np.array([[0, 0, 0], [1, 0, 0], [2.2, 1.6, 0], [1.2, 1.6, 0]])
FOUR_BAR_EDGES = [(0, 1), (1, 2), (2, 3), (3, 0)]

ops = bpy.ops.saddleflex


def draw(points, edges, faces=()):
    mesh = bpy.data.meshes.new("Drawing")
    mesh.from_pydata(np.asarray(points).tolist(), edges, faces)
    return _linked("Drawing", mesh)


def _linked(name, data):
    obj = bpy.data.objects.new(name, data)
    bpy.context.collection.objects.link(obj)
    bpy.context.view_layer.objects.active = obj
    obj.select_set(True)
    return obj


def select(*vertices):
    """Enter Edit Mode and select these vertices, with the edges between them."""
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="DESELECT")
    edited = bmesh.from_edit_mesh(bpy.context.object.data)
    for number, vertex in enumerate(edited.verts):
        vertex.select = number in vertices
    edited.select_flush(True)


def pick(*vertices):
    """Select these vertices, with the last as the active one."""
    select(*vertices)
    edited = bmesh.from_edit_mesh(bpy.context.object.data)
    edited.select_history.add(list(edited.verts)[vertices[-1]])


def mark(free, pinned, axes=frozenset("XY")):
    select(*free)
    ops.set_free_bar()
    if pinned:
        select(*pinned)
        ops.pin(axes=set(axes))
    bpy.ops.object.mode_set(mode="OBJECT")


def draw_four_bar(points=FOUR_BAR):
    obj = draw(points, FOUR_BAR_EDGES)
    mark(free=(2, 3), pinned=(0, 1))
    return obj


def draw_heptagon(points=SKETCH, edges=HEPTAGON_EDGES, faces=()):
    obj = draw(points, edges, faces)
    mark(free=(1, 5), pinned=(0, 6))
    return obj


@cache
def _clean_heptagon():
    clean = saddleflex.Framework(SKETCH[:, :2], HEPTAGON_EDGES, free=[7], pins={0: "xy", 6: "xy"})
    return clean, next(each for each in saddleflex.search(clean).results if each.kind == "saddle")


def assert_plays_as_the_heptagon(obj, joints=slice(7), size=1.0):
    """Search and bake it, and compare what is seen with the library's answer for the sketch."""
    clean, saddle = _clean_heptagon()
    ops.search()
    ops.bake()
    if obj.mode == "EDIT":
        bpy.ops.object.mode_set(mode="OBJECT")
    frames = played(obj)[:, joints] / size
    assert pdist(frames[0]) == pytest.approx(pdist(saddle.joints), abs=1e-4)
    lengths = clean.measure(frames)
    assert np.abs(lengths / clean.measure(saddle.joints) - 1).max() < 2e-5
    assert np.ptp(frames[:, [0, 6]], axis=0).max() < 1e-5
    first, *others = departures(frames)
    assert min(abs(first @ other) for other in others) < 0.999


def move(vertex, offset):
    select(vertex)
    moved = list(bmesh.from_edit_mesh(bpy.context.object.data).verts)[vertex]
    moved.co = np.array(moved.co) + offset
    bpy.ops.object.mode_set(mode="OBJECT")


def add_example(name):
    ops.add_example(name=name)
    return bpy.context.object


def import_case(name):
    ops.import_framework(filepath=str(path_of(name)))
    return bpy.context.object


def exported(folder):
    path = folder / "exported.json"
    ops.export_framework(filepath=str(path))
    return json.loads(path.read_text())


def seen(obj, frame=None):
    """The vertices in the world, as Blender evaluates them."""
    if frame is not None:
        bpy.context.scene.frame_set(int(frame), subframe=frame % 1)
    evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    local = np.array([vertex.co for vertex in evaluated.data.vertices], float).reshape(-1, 3)
    matrix = np.array(evaluated.matrix_world, float)
    return local @ matrix[:3, :3].T + matrix[:3, 3]


def played(obj, offset=0.0):
    """Every frame of the scene, or that far after each frame but the last."""
    scene = bpy.context.scene
    frames = range(scene.frame_start, scene.frame_end + (offset == 0))
    return np.array([seen(obj, frame + offset) for frame in frames])


def edge_lengths(obj, vertices):
    first, second = np.array([edge.vertices for edge in obj.data.edges]).T
    return np.linalg.norm(vertices[..., first, :] - vertices[..., second, :], axis=-1)


def assert_bars_hold(obj, lengths):
    assert np.abs(edge_lengths(obj, played(obj)) / lengths - 1).max() < 1e-5
    for offset in (0.25, 0.5, 0.8):
        assert np.abs(edge_lengths(obj, played(obj, offset)) / lengths - 1).max() < 1e-4


def departures(frames):
    """The unit directions in which the animation leaves its first frame, each time it is there."""
    away = np.abs(frames - frames[0]).max(axis=(1, 2))
    starts = np.flatnonzero(away[:-1] < 1e-5 * away.max())
    steps = (frames[starts + 1] - frames[starts]).reshape(len(starts), -1)
    return steps / np.linalg.norm(steps, axis=1, keepdims=True)


def free_lengths(obj):
    """That of the first free bar in each result."""
    return [unpack(result.free_lengths)[0] for result in obj.data.saddleflex.results]


def key_names(obj):
    return obj.data.shape_keys.key_blocks.keys() if obj.data.shape_keys else []


def snapshot():
    """Enough of the file to tell whether an operator changed it."""
    scene = bpy.context.scene
    meshes = {
        obj.name: (seen(obj).tolist(), key_names(obj), len(obj.data.saddleflex.results))
        for obj in bpy.data.objects
        if obj.type == "MESH"
    }
    counts = map(len, (bpy.data.objects, bpy.data.meshes, bpy.data.curves, bpy.data.actions))
    return meshes, *counts, scene.frame_start, scene.frame_end


def coupler_curve(side=1, rocker=2.2):
    """A four-bar's coupler curve by the law of cosines, about 2 wide, in the XY plane.

    With a rocker of 1.6 it lies flat once in a turn, and the curves of its two sides meet there.
    """
    tip = np.exp(2j * np.pi * np.arange(240) / 240)
    coupler, reach = 2.4, np.abs(3 - tip)
    cosine = (coupler**2 + reach**2 - rocker**2) / (2 * coupler * reach)
    heading = (3 - tip) / reach * np.exp(1j * side * np.arccos(cosine.clip(-1, 1)))
    drawn = tip + heading * (1.6 + 1.5j)
    return np.column_stack([drawn.real, drawn.imag, np.zeros(len(drawn))])


def two_gaits():
    return [coupler_curve(side, rocker=1.6) for side in (1, -1)]


def draw_curve(*lines, cyclic=True, kind="POLY", name="Path"):
    """Add a selected curve with a spline for each line. Bezier points get automatic handles."""
    curve = bpy.data.curves.new(name, "CURVE")
    curve.dimensions = "3D"
    for line in lines:
        spline = curve.splines.new(kind)
        points = spline.bezier_points if kind == "BEZIER" else spline.points
        points.add(len(line) - 1)
        for point, place in zip(points, line, strict=True):
            if kind == "BEZIER":
                point.co, point.handle_left_type, point.handle_right_type = place, "AUTO", "AUTO"
            else:
                point.co = (*place, 1)
        spline.use_cyclic_u = cyclic
    return _linked(name, curve)


def draw_strokes(*layers, cyclic=False):
    """Add a selected Grease Pencil object. Each layer is a dict of frames and their lines."""
    legacy = bpy.app.version < (4, 3)
    pencil = getattr(bpy.data, "grease_pencils_v3", bpy.data.grease_pencils).new("Pencil")
    for number, frames in enumerate(layers):
        layer = pencil.layers.new(f"Layer {number}")
        for frame_number, lines in frames.items():
            frame = layer.frames.new(frame_number)
            for line in lines:
                if legacy:
                    stroke = frame.strokes.new()
                    stroke.points.add(len(line))
                else:
                    frame.drawing.add_strokes([len(line)])
                    stroke = frame.drawing.strokes[-1]
                setattr(stroke, "use_cyclic" if legacy else "cyclic", cyclic)
                for point, place in zip(stroke.points, line, strict=True):
                    setattr(point, "co" if legacy else "position", tuple(place))
    return _linked("Pencil", pencil)


def fit(**settings):
    """Press Fit Linkage, by default for a four-bar, and return the new framework."""
    for name, value in ({"joints": 5, "seconds": 20} | settings).items():
        setattr(bpy.context.scene.saddleflex_fit, name, value)
    assert ops.fit() == {"FINISHED"}
    return bpy.context.view_layer.objects.active


def baked_loops(obj):
    """Bake, and return the world points of the joint in Paths, for each turn of the crank."""
    ops.bake()
    names = read_drawing(obj, bpy.context.scene).framework.names
    frames = played(obj)
    away = np.abs(frames - frames[0]).max(axis=(1, 2))
    ends = np.flatnonzero(away < 1e-4 * away.max())
    drawn = frames[:, names.index(obj.data.saddleflex.overlay.paths)]
    return [drawn[start : end + 1] for start, end in pairwise(ends)]


def miss(wanted, drawn, *, back=True):
    """The mean distance from one polyline to another and back, over the first one's radius."""

    def evenly(line):
        arcs = np.cumsum([0, *np.linalg.norm(np.diff(line, axis=0), axis=1)])
        return np.transpose([np.interp(np.linspace(0, arcs[-1], 8000), arcs, x) for x in line.T])

    wanted, drawn = evenly(np.asarray(wanted, float)), evenly(np.asarray(drawn, float))
    ways = [(wanted, drawn), (drawn, wanted)][: 1 + back]
    distance = np.mean([KDTree(to).query(start)[0].mean() for start, to in ways])
    return distance / np.linalg.norm(wanted.std(axis=0))


def looped(line):
    return np.vstack([line, line[:1]])


def dressing_points(obj, role="Tubes"):
    """The world points of all that a dressed framework's tubes or paths show, by their colours."""
    (child,), points = attached(obj, role), {}
    for each in bpy.context.evaluated_depsgraph_get().object_instances:
        if (each.parent or each.object).original == child and each.object.type == "MESH":
            mesh, matrix = each.object.data, np.array(each.matrix_world)
            places = np.reshape([vertex.co for vertex in mesh.vertices], (-1, 3))
            for slot, paint in enumerate(mesh.materials):
                own = {n for f in mesh.polygons if f.material_index == slot for n in f.vertices}
                if own:
                    found = places[sorted(own)] @ matrix[:3, :3].T + matrix[:3, 3]
                    points.setdefault(paint.name[-7:], []).append(found)
    return {colour: np.concatenate(found) for colour, found in points.items()}
