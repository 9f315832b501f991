"""Design a flexible hub for each joint in space: a flat star, with a socket for each rod."""

from dataclasses import dataclass, replace

import numpy as np
from manifold3d import CrossSection, Manifold, OpType

from ...solver.arrays import Floats, norms, unit
from ...solver.isometry import axes_along
from ..build import Build
from ..options import Sizes
from ..shapes import hole, union

_WALL, _NECK = 1.2, 1.6  # round a rod, and the width and height of what bends
_LEAST_DEPTH, _DEPTH = 1.0, 2.5  # of a socket, in rod diameters
_LEAST_NECK = 4.0
# Rods that close up further than this push their sockets aside, which the necks allow. The second
# is for a kit that is too small for the long necks of the first.
_TIGHTEST = np.radians([30, 90])
_RELIEF = 0.5  # of the numbers
# The seven strokes of a figure, on a grid of 1 by 2, and those that each digit uses.
_STROKES = (
    *((0, 2, 1, 2), (1, 1, 1, 2), (1, 0, 1, 1), (0, 0, 1, 0)),
    *((0, 0, 0, 1), (0, 1, 0, 2), (0, 1, 1, 1)),
)
_DIGITS = ("012345", "12", "01346", "01236", "1256", "02356", "023456", "012", "0123456", "012356")


@dataclass(frozen=True)
class Hub:
    """The printed connector at one `joint`.

    bars: those that it holds, in their order round it.
    inset: how far from the joint a rod ends, at the bottom of its socket.
    fixed: whether it has a further arm, with a hole to screw it down.
    depth: that of its sockets.
    """

    joint: int
    bars: tuple[int, ...]
    inset: float
    fixed: bool
    depth: float = 0.0


def rod_diameter(sizes: Sizes) -> float:
    return sizes.width / 2


def hubs_of(build: Build, sizes: Sizes) -> list[Hub]:
    """Return the hubs, even if their rods would be shorter than `shortest_rod`."""
    for tightest in _TIGHTEST:
        hubs = _hubs(build, sizes, tightest)
        if (rods := rod_lengths(build, hubs)).min() >= shortest_rod(sizes):
            break
    depths = np.minimum(rods / 2, _DEPTH * rod_diameter(sizes))
    return [replace(hub, depth=float(depths[list(hub.bars)].min())) for hub in hubs]


def _hubs(build: Build, sizes: Sizes, tightest: float) -> list[Hub]:
    framework, hubs = build.framework, []
    for joint in np.unique(framework.bars).tolist():
        bars = np.flatnonzero((framework.bars == joint).any(axis=1))
        others = framework.bars[bars].sum(axis=1) - joint
        arms = unit(build.poses[:, others] - build.poses[:, [joint]])
        fixed = bool(framework.pins[joint].all())
        cosines = np.triu((arms @ arms.swapaxes(1, 2)).max(axis=0) + 1, 1) - 1
        angle = np.clip(np.arccos(min(cosines.max(), 1.0)), tightest, np.pi / 2)
        angle = min(angle, 2 * np.pi / (len(bars) + fixed))
        neck = max(_LEAST_NECK, (_side(sizes) / 2 + sizes.clearance) / np.tan(angle / 2))
        inset = float(np.ceil(2 * (neck + _WALL)) / 2)
        hubs.append(Hub(joint, tuple(bars[_round_about(arms[0])].tolist()), inset, fixed))
    return hubs


def rod_lengths(build: Build, hubs: list[Hub]) -> Floats:
    framework = build.framework
    insets = np.zeros(len(framework.joints))
    insets[[hub.joint for hub in hubs]] = [hub.inset for hub in hubs]
    spans = np.subtract(*framework.joints[framework.bars.T])
    return norms(spans) - insets[framework.bars].sum(axis=1)


def shortest_rod(sizes: Sizes) -> float:
    """Return the length of a rod that just fills two of the shallowest sockets."""
    return 2 * _LEAST_DEPTH * rod_diameter(sizes)


def hub_solid(hub: Hub, sizes: Sizes) -> Manifold:
    """Return the hub as it is printed: about the origin, on z = 0, with its first arm along x."""
    side, depth = _side(sizes), hub.depth
    start, height = hub.inset - _WALL, side
    # The necks are as high as the rods' axes, so that a rod pushes along its neck.
    neck = Manifold.cube((start + _WALL / 2, _NECK, height / 2 + _NECK / 2))
    neck = neck.translate((0, -_NECK / 2, 0))
    bore = hole((0, 0), rod_diameter(sizes) + sizes.clearance / 2).extrude(depth + 1)
    bore = bore.rotate((0, 90, 0)).translate((hub.inset, 0, height / 2))
    socket = Manifold.cube((depth + _WALL, side, height)).translate((start, -side / 2, 0)) - bore
    arms = []
    for bar in hub.bars:
        number = _figures(bar + 1, depth, side).translate((start + (depth + _WALL) / 2, 0))
        relief = number.extrude(_RELIEF + _WALL / 2).translate((0, 0, height - _WALL / 2))
        arms.append(neck + socket + relief)
    if hub.fixed:
        middle = (start + sizes.spacer / 2, 0)
        eye = CrossSection.circle(sizes.spacer / 2 + _WALL / 2, 32).translate(middle)
        arms.append(neck + (eye - hole(middle, sizes.hole)).extrude(height / 2))
    star = [arm.rotate((0, 0, 360 * number / len(arms))) for number, arm in enumerate(arms)]
    core = CrossSection.circle(_NECK, 24).extrude(height / 2 + _NECK / 2)
    return Manifold.batch_boolean([core, *star], OpType.Add)


def _side(sizes: Sizes) -> float:
    return rod_diameter(sizes) + 2 * _WALL


def _round_about(arms: Floats) -> Floats:
    """Return the arms' order about the direction from which they look most spread out."""
    axis = np.linalg.svd(arms - arms.mean(axis=0))[2][-1]
    across = arms @ axes_along(axis[None])[:, 1:]
    return np.argsort(np.arctan2(across[:, 1], across[:, 0]))


def _figures(number: int, length: float, breadth: float) -> CrossSection:
    """Return the number, underlined so that 6 is not 9, about the origin and within this size."""
    digits = str(number)
    size = min(breadth / 3.6, length / (1.8 * len(digits)))
    lines = [(0.0, -0.7, 1.8 * len(digits) - 0.8, -0.7)]
    for place, digit in enumerate(digits):
        strokes = (_STROKES[int(stroke)] for stroke in _DIGITS[int(digit)])
        lines += [(a + 1.8 * place, b, c + 1.8 * place, d) for a, b, c, d in strokes]
    boxes = [
        CrossSection.square((c - a + 0.36, d - b + 0.36)).translate((a - 0.18, b - 0.18))
        for a, b, c, d in lines
    ]
    centred = union(boxes).translate((-lines[0][2] / 2, -0.65))
    return centred.scale((size, size))
