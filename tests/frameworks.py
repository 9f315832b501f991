"""Frameworks for the tests and benchmarks: the stored cases, and some built from closed forms."""

import json
from functools import cache
from itertools import combinations
from pathlib import Path

import numpy as np

import saddleflex
from saddleflex import Framework

CASES = Path(__file__).parent / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text())


def path_of(name):
    path = CASES / f"{name}.json"
    return path if path.exists() else CASES.parents[1] / "examples" / path.name


def case(name):
    return saddleflex.load(path_of(name))


@cache
def results_of(name):
    """Return a stored case's whole list of results. It is searched once, so do not change it."""
    results = saddleflex.search(case(name)).results
    assert len(results) == len(EXPECTED[name]["search"]) > 0
    return results


def real(file):
    """A mechanism as people draw and save them."""
    return saddleflex.load(CASES / "real" / file)


def ring(count):
    return [(joint, (joint + 1) % count) for joint in range(count)]


def four_bar(ground, crank, coupler, rocker, angle=1.0):
    """A and B are fixed pivots, the crank is A-D, and C is on the open side."""
    b, d = np.array([ground, 0.0]), crank * np.array([np.cos(angle), np.sin(angle)])
    c = circles_meet(d, coupler, b, rocker)
    return Framework([[0, 0], b, c, d], [(1, 2), (2, 3), (0, 3)], pins={"A": "xy", "B": "xy"})


def circles_meet(p, r, q, s):
    """The point at r from p and s from q, to the left of the line from p to q."""
    chord = np.linalg.norm(q - p)
    along, axis = (r**2 - s**2 + chord**2) / (2 * chord), (q - p) / chord
    return p + along * axis + np.sqrt(r**2 - along**2) * np.array([-axis[1], axis[0]])


def random_mechanism(seed, count, dimension=2):
    """One degree of freedom, the first bar free, and no joint that dangles without it."""
    random = np.random.default_rng(seed)
    pairs = np.array(list(combinations(range(count), 2)))
    bar_count = count * dimension - dimension * (dimension + 1) // 2 - 1
    while True:
        bars = pairs[random.choice(len(pairs), bar_count, replace=False)]
        if np.bincount(bars[1:].ravel(), minlength=count).min() >= dimension:
            framework = Framework(random.uniform(0, 4, (count, dimension)), bars, free=[0])
            if not saddleflex.analyze(framework).stresses:
                return framework


def trussed(framework, count, width=0.15):
    """About `count` joints: each locked bar of a planar framework becomes a strip of triangles."""
    joints = list(saddleflex.analyze(framework).joints)
    bars = framework.bars[framework.free].tolist()
    locked = framework.bars[~framework.free]
    inner = (count - len(joints)) // len(locked)
    for start, end in locked.tolist():
        axis, steps = joints[end] - joints[start], np.arange(1, inner + 1)
        along = steps / (inner + 1)
        across = width / 2 * (-1) ** steps * np.sin(np.pi * along)
        strip = [start, *range(len(joints), len(joints) + inner), end]
        joints += list(
            joints[start] + np.outer(along, axis) + np.outer(across, axis[::-1] * [-1, 1])
        )
        bars += [[a, b] for skip in (1, 2) for a, b in zip(strip, strip[skip:], strict=False)]
    pins = np.zeros((len(joints), 2), dtype=bool)
    pins[: len(framework.pins)] = framework.pins
    return Framework(joints, bars, free=range(framework.free.sum()), pins=pins)


def jessen():
    """Jessen's icosahedron: shaky, and prestress stable."""
    joints = [np.roll([2 * a, b, 0], k) for k in range(3) for a in (1, -1) for b in (1, -1)]
    squares = {
        pair: np.sum((joints[pair[0]] - joints[pair[1]]) ** 2)
        for pair in combinations(range(12), 2)
    }
    return Framework(joints, [pair for pair, square in squares.items() if square in (6, 16)])


def bricard(symmetry):
    """A flexible octahedron: opposite joints are swapped by a half turn, or four by a mirror."""
    a, b, c = np.array([[1.3, 0.2, 0.4], [0.3, 1.1, -0.5], [-0.4, 0.7, 1.2]])
    if symmetry == "line":
        joints = [a, b, c, *(point * [-1, -1, 1] for point in (a, b, c))]
    else:
        joints = [a, b, c * [0, 1, 1], a * [-1, 1, 1], b * [-1, 1, 1], [0, -0.9, 0.1]]
    return Framework(joints, [(i, j) for i, j in combinations(range(6), 2) if j - i != 3])


def double_watt():
    """The cusp of Connelly and Servatius: two Watt linkages, their midpoints joined by a bar."""
    half = [[0, 0], [1, 0], [2, 1], [3, 1], [1.5, 0.5], [1.9, 0.2]]
    bars = [(0, 1), (1, 2), (2, 3), (1, 5), (2, 5), (4, 5), (1, 4)]
    joints = half + [[7 - x, y] for x, y in half]
    bars += [(i + 6, j + 6) for i, j in bars] + [(4, 10)]
    return Framework(joints, bars, pins=dict.fromkeys([0, 3, 6, 9], "xy"))


def peaucellier():
    """Fixed pivots A and B, crank B-C; the tip F runs along the line x = 3.375."""
    c = np.array([1 + np.cos(0.3), np.sin(0.3)])
    d, e = circles_meet(np.zeros(2), 3, c, 1.5), circles_meet(c, 1.5, np.zeros(2), 3)
    bars = [(1, 2), (0, 3), (0, 4), (2, 3), (2, 4), (3, 5), (4, 5)]
    return Framework([[0, 0], [1, 0], c, d, e, d + e - c], bars, pins={"A": "xy", "B": "xy"})


def reordered(framework, seed):
    """The same framework with its joints and bars shuffled."""
    random = np.random.default_rng(seed)
    joints, bars = (
        random.permutation(len(framework.joints)),
        random.permutation(len(framework.bars)),
    )
    return Framework(
        framework.joints[joints],
        np.argsort(joints)[random.permuted(framework.bars[bars], axis=1)],
        lengths=framework.given_lengths[bars],
        free=framework.free[bars],
        pins=framework.pins[joints],
        names=[framework.names[joint] for joint in joints],
    )


def scaled(framework, factor, shift=0.0):
    return framework.replace(
        joints=framework.joints * factor + shift, lengths=framework.given_lengths * factor
    )


def in_float32(framework):
    return framework.replace(joints=framework.joints.astype(np.float32))


def net(side, seed=0):
    """A jittered grid of quadrilaterals, braced to one degree of freedom, with a free bar."""
    random = np.random.default_rng(seed)
    number = np.arange(side**2).reshape(side, side)
    joints = np.argwhere(number >= 0) + random.uniform(-0.15, 0.15, (side**2, 2))
    bars = [*zip(number[:-1].flat, number[1:].flat, strict=True)]
    bars += zip(number[:, :-1].flat, number[:, 1:].flat, strict=True)
    # Braced cells along a staircase tie every row and column to the next, but for one.
    cells = [(k // 2, (k + 1) // 2) for k in range(2 * side - 3) if k != side - 2]
    bars += [(number[row, column], number[row + 1, column + 1]) for row, column in cells]
    return Framework(joints, bars, free=[len(bars) - side // 2])
