"""Judge a planar kit from its STL files and its answer alone, with trimesh and shapely."""

from itertools import combinations, product

import numpy as np
import shapely
import trimesh
from shapely import affinity

TOUCH = 1e-4  # an overlap of less than this, in mm or mm², is rounding


def footprint(path):
    mesh = trimesh.load(path)
    assert mesh.is_volume
    assert mesh.body_count == 1
    top = mesh.triangles[mesh.face_normals[:, 2] > 0.99][..., :2]
    return shapely.union_all(shapely.polygons(top)).simplify(1e-3)


def moved(shape, before, after):
    if len(before) < 2:
        return shape
    (a, b), (c, d) = before[:2] @ [1, 1j], after[:2] @ [1, 1j]
    turn = (d - c) / (b - a)
    shift = c - turn * a
    return affinity.affine_transform(
        shape, [turn.real, -turn.imag, turn.imag, turn.real, shift.real, shift.imag]
    )


def level(one, other):
    return min(one[1], other[1]) - max(one[0], other[0]) > TOUCH


def posed_parts(framework, kit, folder, frames):
    """Each part's outline in each frame. A piece of an adjustable bar moves with that bar."""
    for part in kit.parts:
        joints = part.name.split(" at ")[0].split("-") if " at " in part.name else part.joints
        holes, shape = [framework.names.index(j) for j in joints], footprint(folder / part.stl)
        yield np.array([moved(shape, kit.frames[0][holes], frame[holes]) for frame in frames])


def collisions(framework, kit, folder, frames=None):
    """The names of the things that meet in some frame."""
    frames = kit.frames if frames is None else frames
    parts = list(zip(kit.parts, posed_parts(framework, kit, folder, frames), strict=True))
    items = [(item, frames[:, framework.names.index(item.joint)]) for item in kit.hardware]
    found = {
        (a.name, b.name)
        for (a, one), (b, other) in combinations(parts, 2)
        if level(a.z, b.z) and shapely.intersects(one, other).any()
    }
    for (part, shapes), (item, track) in product(parts, items):
        if not level(part.z, item.z):
            continue
        if shapely.distance(shapes, shapely.points(track)).min() < item.diameter / 2 - 5e-3:
            found.add((part.name, f"{item.name} {item.joint}"))
    for (a, one), (b, other) in combinations(items, 2):
        nested = a.joint == b.joint and {"shank", "shaft"} & {a.name, b.name}
        near = np.linalg.norm(one - other, axis=1).min() < (a.diameter + b.diameter) / 2
        if level(a.z, b.z) and near and not nested:
            found.add((f"{a.name} {a.joint}", f"{b.name} {b.joint}"))
    return found


def check_screws(kit):
    """Each joint's screw is of a stock length, and its stack is unbroken from head to nut."""
    joints = [joint for part in kit.parts for joint in (*part.joints, *part.slots)]
    shared = {joint for joint in joints if joints.count(joint) > 1}
    assert shared <= {item.joint for item in kit.hardware}
    for shank in (item for item in kit.hardware if item.name == "shank"):
        own = [
            i for i in kit.hardware if i.joint == shank.joint and i.name not in ("shank", "bush")
        ]
        own += [part for part in kit.parts if shank.joint in (*part.joints, *part.slots)]
        own.sort(key=lambda each: each.z)
        heights = np.array([each.z for each in own])
        assert np.allclose(heights[1:, 0], heights[:-1, 1], atol=TOUCH)
        assert sorted([own[0].name, own[-1].name]) == ["head", "nut"]
        assert (own[1].name, own[-2].name) == ("washer", "washer")
        assert round(np.ptp(shank.z), 4) in (6, 8, 10, 12, 16, 20, *range(25, 200, 5))
        up = own[0].name == "head"
        assert np.isclose(shank.z[0] if up else shank.z[1], heights[0, 1] if up else heights[-1, 0])
        assert (shank.z[1] - heights[-1, 1] if up else heights[0, 0] - shank.z[0]) > 0.7


def check_slots(framework, kit, folder):
    """Each slider's bush has a wall on both sides in every frame."""
    for part, shapes in zip(
        kit.parts, posed_parts(framework, kit, folder, kit.frames), strict=True
    ):
        for joint in part.slots:
            (bush,) = [i for i in kit.hardware if (i.name, i.joint, i.z) == ("bush", joint, part.z)]
            track = shapely.points(kit.frames[:, framework.names.index(joint)])
            assert np.median(shapely.distance(shapes, track)) < bush.diameter / 2 + 0.2
            assert shapely.contains(
                shapely.polygons(shapely.get_exterior_ring(shapes)), track
            ).all()


def check_kit(framework, kit, folder, frames=None):
    assert len(kit.frames) >= 30
    assert not collisions(framework, kit, folder, frames)
    check_screws(kit)
    check_slots(framework, kit, folder)
