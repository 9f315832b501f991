"""A turn of one crank along which no Assur group comes near a dead point or a branch point.

That is certain between the samples too, by a bound on each joint's speed. The arc length comes from
composite Gauss-Legendre quadrature on the same samples.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from ..arrays import Floats
from .closed_form import AssurLinkage, Poses, drawn_place, guide_line
from .groups import GroupKind

# A group is near a singular pose if the sine of its transmission angle is below this.
_LEAST_SINE = 0.05
# The turn is checked in this many intervals, and in more only if those leave a doubt.
_INTERVALS = (64, 256, 1024)
_MOST_POSITIONS = 500_000  # samples times joints; more would hold up Blender
# Where the speed's last Legendre coefficient is this small a share, the quadrature has settled.
_SETTLED = 1e-6
# Beside a shorter length than this share of the coordinates, the closed form loses too many digits.
_SHORTEST = 2e-4
# Rounding beyond this share of the shortest length brings the tolerances of tracing into play.
_COARSEST = 1e-5

_NODES = legendre.leggauss(8)[0]
_TO_LEGENDRE = np.linalg.inv(legendre.legvander(_NODES, len(_NODES) - 1)).T
# From values at the nodes to their integral from -1, as a polynomial with the highest power first.
_TO_INTEGRAL = np.array(
    [legendre.leg2poly(legendre.legint(c, lbnd=-1))[::-1] for c in _TO_LEGENDRE]
)
_FURTHEST_FROM_NODE = float(np.diff(_NODES).max()) / 4  # in intervals

MOST_JOINTS = _MOST_POSITIONS // (_INTERVALS[0] * len(_NODES))


@dataclass(frozen=True, eq=False)
class RegularTurn:
    """A linkage whose crank can turn from the drawing by `angle` radians, at most once round.

    _arcs: The arc length at the start of each interval, and at the end of the last.
    _integrals: For each interval, the arc length within it as a polynomial on -1..1.
    """

    linkage: AssurLinkage
    angle: float
    _arcs: list[float]
    _integrals: list[list[float]]

    def points(self, rotations: Floats) -> Floats:
        """Return a row of joints for each turn of the crank. All are complex numbers."""
        points = np.empty((len(rotations), len(self.linkage.drawing)), complex)
        for joint, places in _poses(self.linkage, rotations).points.items():
            points[:, joint] = places
        return points

    def arc_length(self, angle: float) -> float:
        """Return the arc length over all coordinates from the drawing. A whole turn repeats."""
        laps, rest = divmod(angle / self.angle, 1)
        if not rest:
            return abs(laps * self._arcs[-1])
        count = len(self._integrals)
        interval = min(int(rest * count), count - 1)
        within, arc = 2 * (rest * count - interval) - 1, 0.0
        for coefficient in self._integrals[interval]:  # Horner's rule
            arc = arc * within + coefficient
        return abs(laps * self._arcs[-1] + self._arcs[interval] + arc)


def regular_turn(linkage: AssurLinkage, angle: float) -> RegularTurn | None:
    """Return the turn by this angle, or None if it may meet a singular pose."""
    for count in _INTERVALS:
        if count * len(_NODES) * len(linkage.drawing) > _MOST_POSITIONS:
            return None
        width = angle / count
        angles = width * (np.arange(count)[:, None] + (_NODES + 1) / 2).ravel()
        with np.errstate(all="ignore"):  # NaN stands for a group that does not close
            poses = _poses(linkage, np.exp(1j * angles), rates=True)
            if not _is_regular(linkage, poses, abs(width) * _FURTHEST_FROM_NODE):
                if _is_regular(linkage, poses, 0.0):
                    continue
                return None
        squares = sum(rate.real**2 + rate.imag**2 for rate in poses.rates.values())
        speeds = np.sqrt(squares).reshape(count, -1)
        if np.abs(speeds @ _TO_LEGENDRE[:, -1]).mean() < _SETTLED * speeds.mean():
            integrals = abs(width) / 2 * speeds @ _TO_INTEGRAL
            arcs = np.append(0.0, integrals.sum(axis=1).cumsum())
            return RegularTurn(linkage, angle, arcs.tolist(), integrals.tolist())
    return None


def _poses(linkage: AssurLinkage, rotations: Floats, *, rates: bool = False) -> Poses:
    poses = linkage.ground_poses(rates=rates)
    for joint in linkage.groups:
        if joint in linkage.cranks:
            linkage.turn_crank(poses, joint, rotations)
        else:
            linkage.place(poses, joint)
    return poses


def _is_regular(linkage: AssurLinkage, poses: Poses, leeway: float) -> bool:
    """Return whether all groups are regular while the crank is within `leeway` of these poses.

    `travel` bounds how far each joint moves meanwhile.
    """
    travel: dict[int, Floats | float] = dict.fromkeys(linkage.ground, 0.0)
    for joint, group in linkage.groups.items():
        holders = [poses.points[holder] for holder in group.holders]
        moves, length = [travel[holder] for holder in group.holders], linkage.lengths[joint][0]
        if group.kind is GroupKind.CRANK:
            travel[joint] = length * leeway
        elif group.kind is GroupKind.RIDER:
            place = drawn_place(group, linkage.drawing[joint], [*linkage.drawing[[*group.holders]]])
            travel[joint] = abs(1 - place) * moves[0] + abs(place) * moves[1]
        elif group.kind is GroupKind.DYAD:
            travel[joint] = _dyad_travel(holders, moves, *linkage.lengths[joint])
        elif group.kind is GroupKind.LEVER:
            travel[joint] = moves[0] + length * _swing(holders, moves)
        else:
            origin, heading = guide_line(group, holders, linkage.drawing[joint])
            swing, shift = (0.0, 0.0) if group.axis else (_swing(holders[1:], moves[1:]), moves[1])
            offset = (holders[0] - origin) / heading
            travel[joint] = _slider_travel(offset, moves[0], shift, swing, length)
        if not np.isfinite(travel[joint]).all():
            return False
    return True


def _dyad_travel(
    holders: list[Floats], moves: list[Floats | float], near: float, far: float
) -> Floats:
    """A dyad's joint is no faster than its holders together, over the sine between its links."""
    span, play = np.abs(holders[1] - holders[0]), moves[0] + moves[1]
    # The cosine is monotonic in the span, so it is largest at an end of the span's range.
    shortest, longest = np.maximum(span - play, 0.0), span + play
    cosine = np.maximum(near**2 + far**2 - shortest**2, longest**2 - near**2 - far**2)
    return play / _sine_or_nan(cosine / (2 * near * far))


def _slider_travel(
    offset: Floats,
    move: Floats | float,
    shift: Floats | float,
    swing: Floats | float,
    length: float,
) -> Floats:
    """The holder is at `offset` in the line's frame, whose origin shifts while the line swings."""
    reach = np.abs(offset) + move + shift
    relative = move + shift + swing * reach
    sine = _sine_or_nan((np.abs(offset.imag) + relative) / length)
    return relative / sine + shift + swing * (reach + length)


def _swing(line: list[Floats], moves: list[Floats | float]) -> Floats:
    """Bound the angle by which the line through two joints turns. NaN if they nearly meet."""
    span, play = np.abs(line[1] - line[0]), moves[0] + moves[1]
    return np.where(span - play > _LEAST_SINE * span.max(), play / (span - play), np.nan)


def _sine_or_nan(cosine: Floats) -> Floats:
    sine = np.sqrt(1 - cosine**2)
    return np.where(sine >= _LEAST_SINE, sine, np.nan)


def is_well_scaled(linkage: AssurLinkage, precision: float) -> bool:
    """Return whether no length is lost beside the coordinates or their rounding."""
    drawing = linkage.drawing.tolist()
    lengths = [length for own in linkage.lengths.values() for length in own]
    for group in linkage.groups.values():
        if group.kind in (GroupKind.RIDER, GroupKind.SLIDER) and not group.axis:
            lengths.append(abs(drawing[group.holders[-1]] - drawing[group.holders[-2]]))
    blur = max(_SHORTEST * max(map(abs, drawing)), precision / _COARSEST)
    return min(lengths) > blur
