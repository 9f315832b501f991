"""Classic mechanisms, built exactly from their closed forms."""

from itertools import combinations, product

import numpy as np
from scipy.spatial.transform import Rotation

from frameworks import bricard, case, circles_meet, four_bar, peaucellier
from saddleflex import Framework


def polar(radius, angle):
    return radius * np.array([np.cos(angle), np.sin(angle)])


def cliques(*groups):
    return sorted({pair for group in groups for pair in combinations(sorted(group), 2)})


def hinged_ring(hinges):
    """Each hinge is two joints, and neighbouring hinges are tied by all four bars."""
    count = 2 * len(hinges)
    links = ([n, n + 1, (n + 2) % count, (n + 3) % count] for n in range(0, count, 2))
    return Framework(np.concatenate(hinges), cliques(*links))


def bennett(twist=0.6, other=1.1, angle=1.0):
    """Four hinges with a / sin α = b / sin β, from Denavit and Hartenberg's parameters."""
    ratio = np.sin((other + twist) / 2) / np.sin((other - twist) / 2)
    second = 2 * np.arctan(ratio / np.tan(angle / 2))
    origin, axes, hinges = np.zeros(3), np.eye(3), []
    for turn, alpha in zip((angle, second, -angle, -second), (twist, other) * 2, strict=True):
        hinges.append([origin - 0.4 * axes[:, 2], origin + 0.7 * axes[:, 2]])
        axes = axes @ Rotation.from_euler("z", turn).as_matrix()
        origin = origin + 2 * np.sin(alpha) * axes[:, 0]
        axes = axes @ Rotation.from_euler("x", alpha).as_matrix()
    assert np.allclose(origin, 0)
    return hinged_ring(hinges)


def sarrus(angle=0.8, apart=1.9):
    """Two hinged legs of flat links, which move one plate straight up from another."""
    side = [(1, 0), (1 + np.cos(angle), np.sin(angle)), (1, 2 * np.sin(angle))]
    leg = np.array([[(x, -0.4, z), (x, 0.4, z)] for x, z in side])
    other = Rotation.from_euler("z", apart).apply(leg.reshape(-1, 3)).reshape(leg.shape)
    return hinged_ring([*leg, *other[::-1]])


def kaleidocycle(angle=0.4):
    """Six equal tetrahedra in a ring: Bricard's threefold linkage."""
    first = polar(1, angle)
    spread = np.array([np.cos(np.pi / 3), np.sin(np.pi / 3), 0])
    u = np.array([first[0], 0, first[1]])
    v = np.cross(u, np.cross(spread, [0, 0, 1]))
    v /= np.linalg.norm(v)
    step = np.cross(u, v)
    start = np.array([step[1] / np.tan(np.pi / 3) - step[0], 0, 0])
    pair = np.array(
        [[start - 0.4 * u, start + 0.4 * u], [start + step - 0.4 * v, start + step + 0.4 * v]]
    )
    turns = Rotation.from_euler("z", [[2 * np.pi * n / 3] for n in range(3)]).as_matrix()
    return hinged_ring(np.concatenate([pair @ turn.T for turn in turns]))


def hoberman(count=7, inner=6.0, outer=10.0):
    """A ring of angulated scissors, whose joints all move along radii."""
    step = 2 * np.pi / count
    middle = complex((inner + outer) / 2, (inner + outer) / 2 * np.tan(step / 2))
    points = (np.exp(1j * step * np.arange(count))[:, None] * [inner, outer, middle]).ravel()
    links = [
        (3 * n + side, 3 * n + 2, 3 * ((n + 1) % count) + 1 - side)
        for n in range(count)
        for side in (0, 1)
    ]
    return Framework(np.column_stack([points.real, points.imag]), cliques(*links))


def miura(side=3, fold=0.5, braced=False):
    """A partly folded sheet of parallelograms. They are panels, or have both diagonals."""
    sector = 1.0
    height, step = np.sin(fold) * np.sin(sector), np.sqrt(1 - (np.sin(fold) * np.sin(sector)) ** 2)
    zigzag = np.cos(sector) / step
    grid = list(product(range(side + 1), repeat=2))
    joints = [
        (i * np.sqrt(1 - zigzag**2), j * step + i % 2 * zigzag, j % 2 * height) for i, j in grid
    ]
    steps = ((0, 0), (0, 1), (1, 1), (1, 0))
    faces = [[grid.index((i + a, j + b)) for a, b in steps] for i, j in grid if max(i, j) < side]
    if braced:
        return Framework(joints, cliques(*faces))
    sides = ((face[n - 1], face[n]) for face in faces for n in range(4))
    panels = [{"type": "panel", "joints": face} for face in faces]
    return Framework(joints, cliques(*sides), constraints=panels)


def coupling_rod(third=(7.0, 0.0), angle=1.2):
    """Three equal cranks under one rod, which is straight if the pivots are in line."""
    pivots = np.array([(0, 0), (4, 0), third])
    bars = [(0, 3), (1, 4), (2, 5), (3, 4), (3, 5), (4, 5)]
    return Framework(
        [*pivots, *(pivots + polar(1.3, angle))], bars, pins=dict.fromkeys("ABC", "xy")
    )


def rotating_squares(side=3, angle=0.3):
    """Rigid squares hinged at their corners, which turn in opposite senses."""
    joints, squares = {}, []
    for i, j in product(range(side), repeat=2):
        turn = angle if (i + j) % 2 else -angle
        squares.append([])
        for quarter, (a, b) in enumerate(((1, 0), (0, 1), (-1, 0), (0, -1))):
            at = 2 * np.cos(angle) * np.array([i, j]) + polar(1, turn + quarter * np.pi / 2)
            squares[-1].append(joints.setdefault((2 * i + a, 2 * j + b), (len(joints), at))[0])
    bars = [
        (square[a], square[b])
        for square in squares
        for a, b in [*zip(range(4), (1, 2, 3, 0), strict=True), (0, 2)]
    ]
    return Framework([at for _, at in joints.values()], bars)


def hoeckens(holes=(), angle=1.0):
    """The coupler B-C-P is straight. `holes` are further joints on it, as shares of its length."""
    tip = polar(1, angle)
    middle = circles_meet(tip, 2.5, np.array([2.0, 0]), 2.5)
    joints = [(0, 0), tip, middle, (2, 0), *(tip + 2 * s * (middle - tip) for s in (1, *holes))]
    bars = [(0, 1), (2, 3), *cliques([1, 2, *range(4, len(joints))])]
    names = [*"ABCDP", *"QRS"[: len(holes)]]
    return Framework(joints, bars, names=names, free=[1], pins={"A": "xy", "D": "xy"})


def scissor_lift(stages=2, angle=0.6):
    """One foot is a pivot, and the other rolls."""
    width, height = polar(2, angle)
    joints = [(side * width, stage * height) for stage in range(stages + 1) for side in (0, 1)]
    links = []
    for stage in range(stages):
        joints.append((width / 2, (stage + 0.5) * height))
        links += [(2 * stage + side, len(joints) - 1, 2 * stage + 3 - side) for side in (0, 1)]
    return Framework(joints, cliques(*links), pins={"A": "xy", "B": "y"}, supports=True)


def tensegrity():
    """A three-strut prism with the twist of 150 degrees at which it is prestress stable."""
    turns = 2 * np.pi * np.arange(3) / 3
    joints = [
        (*polar(1, turn + twist), z)
        for twist, z in ((0, 0), (5 * np.pi / 6, 1.5))
        for turn in turns
    ]
    bars = cliques((0, 1, 2), (3, 4, 5)) + [
        (n, 3 + (n + shift) % 3) for n in range(3) for shift in (0, 2)
    ]
    return Framework(joints, bars)


def turned(framework, seed, scale=1.0):
    """The framework turned at random, shifted and scaled. Its pins must hold every axis."""
    random = np.random.default_rng(seed)
    turn = np.linalg.qr(random.standard_normal((framework.dimension,) * 2))[0]
    shift = random.uniform(-1, 1, framework.dimension)
    return framework.replace(joints=(framework.joints @ turn + shift) * scale)


def rounded(framework, decimals):
    """Its coordinates as a file with that many decimals holds them, or as float32 for None."""
    joints = framework.joints
    return framework.replace(
        joints=np.float32(joints) if decimals is None else joints.round(decimals)
    )


EXACT_MECHANISMS = {
    "bennett": bennett,
    "bricard-line": lambda: bricard("line"),
    "bricard-plane": lambda: bricard("plane"),
    "kaleidocycle": kaleidocycle,
    "sarrus": sarrus,
    "hoberman": hoberman,
    "miura": miura,
    "miura-braced": lambda: miura(braced=True),
    "coupling-rod": coupling_rod,
    "three-cranks": lambda: coupling_rod(third=(2.0, 2.5)),
    "rotating-squares": rotating_squares,
    "parallelogram": lambda: four_bar(3, 1, 3, 1),
    "peaucellier": peaucellier,
    "hoeckens": hoeckens,
}


def walker(legs):
    """Jansen legs round one crank O-K, with the first leg's bar K-U free."""
    leg, crank = case("jansen"), np.array([15.0, 0])
    joints, bars = [(0, 0), crank], [(0, 1)]
    for number in range(legs):
        turn = np.exp(2j * np.pi * number / legs)
        at = {"K": crank, "P": polar(abs(38 + 7.8j), np.angle(-(38 + 7.8j) * turn))}
        numbers = {"K": 1, "P": len(joints)}
        for name, ends in {"U": "KP", "L": "KP", "W": "PU", "X": "WL", "F": "XL"}.items():
            joint, first, second = (leg.joints[leg.joint_index(n)] for n in (name, *ends))
            order = ends if np.linalg.det([second - first, joint - first]) > 0 else ends[::-1]
            radii = [leg.lengths[leg.bar_index((name, end))] for end in order]
            at[name] = circles_meet(at[order[0]], radii[0], at[order[1]], radii[1])
            numbers[name] = len(joints) + len(at) - 2
            bars += [(numbers[end], numbers[name]) for end in ends]
        joints += list(at.values())[1:]
    pins = dict.fromkeys([0, *range(2, len(joints), 6)], "xy")
    return Framework(joints, bars, free=[1], pins=pins)
