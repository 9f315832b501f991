"""The ground: whether the pins place the framework or support it, and which of them slide."""

from functools import cached_property

import numpy as np

from ..arrays import Floats, Mask, complement, norms, row_space
from ..framework.framework import Framework, can_turn
from ..isometry import rigid_velocities
from ..wording import listing
from .graph import ConstraintGraph

_INDEPENDENT = 1e-7  # pins whose rows have a smaller singular value stop the same rigid motion
_FIRM = 1e-3  # with a smaller one, a pin is so near a dead point that holding it would stall
_SCATTER = np.random.default_rng(0).standard_normal((2, 61, 3))


class Ground:
    """What the pins of a framework do. `graph` must not count the ground as a link."""

    def __init__(self, graph: ConstraintGraph) -> None:
        self._graph, self._framework = graph, graph.framework
        self._pinned = np.flatnonzero(self._framework.pins.any(axis=1)).tolist()

    @cached_property
    def supported(self) -> bool:
        """Whether the pins carry load in a search and an analysis."""
        return has_supports(self._framework)

    @cached_property
    def ambiguous(self) -> bool:
        """Whether the pins only just stop the rigid motions, yet lie on several links.

        A search and an analysis then take them to place the framework, but in a motion they are
        supports like any other.
        """
        if self.supported or self._framework.lattice is not None:
            return False
        return not self._graph.in_one_cluster(self._pinned)

    @cached_property
    def swing(self) -> int:
        """How many ways the whole framework can turn or slide, although pins are drawn."""
        framework = self._framework
        if not self._pinned or framework.lattice is not None:
            return 0
        return len(remaining_motions(normalized(framework)[2], framework.pins))

    @property
    def bars(self) -> Mask:
        """The bars of the link that placing pins lie on, or all bars if they single out none."""
        framework, everything = self._framework, np.ones(len(self._framework.bars), dtype=bool)
        if self.supported or self.ambiguous or len(self._pinned) < framework.dimension:
            return everything
        link = next((link for link in self._graph.clusters if link >= set(self._pinned)), ())
        inside = np.isin(framework.bars, list(link)).all(axis=1) & self._graph.among
        return inside if inside.any() else everything

    @cached_property
    def held(self) -> Mask:
        """The pins that a motion holds.

        These are all of them, unless they only place one link. Then one that is at a dead point
        is left out, and holding that link keeps it too.
        """
        framework = self._framework
        pins, joints = framework.pins, normalized(framework)[2]
        if not self._pinned or not can_turn(framework) or self.supported or self.ambiguous:
            return pins
        pinned = joints[self._pinned]
        spread = max(float(norms(pinned - pinned[0]).max()), 1e-2)
        rows = rigid_velocities((joints - pinned[0]) / spread)[:, pins].T
        places = np.argwhere(pins)
        usable, kept = np.zeros_like(pins), rows[:0]
        for pin in np.argsort(-pins.sum(axis=1)[places[:, 0]], kind="stable"):
            trial = np.concatenate([kept, rows[pin : pin + 1]])
            if len(row_space(trial, _FIRM)) == len(trial):
                usable[tuple(places[pin])], kept = True, trial
        return usable

    @property
    def note(self) -> str:
        """What a search or an analysis must say of the way in which it read the pins."""
        if not self.ambiguous:
            return ""
        names = listing(self._framework.names[joint] for joint in self._pinned)
        return (
            f"The pins at {names} are not on one link, but were taken only to place the "
            "framework. If they carry load, as a slider's does, use --supports (in Blender, tick "
            "Pins Are Supports)."
        )


def has_supports(framework: Framework) -> bool:
    """Return whether the pins carry load, as stated or since they stop more than rigid motions."""
    pins = framework.pins
    count = np.count_nonzero(pins)
    if framework.supports:
        return count > 0
    if not can_turn(framework):
        return bool(pins.sum(axis=0).max() > 1)
    if count <= 2 or framework.dimension == 2:  # three stop a planar body, unless all are parallel
        return count > 3 or (count == 3 and not pins.any(axis=0).all())
    stopped = _stopped_motions(normalized(framework)[2], pins, 0)
    return len(row_space(stopped, _INDEPENDENT)) < count


def normalized(framework: Framework) -> tuple[float, Floats, Floats]:
    """Return the mean bar length, the centre, and the joints in terms of these."""
    scale = float(framework.lengths.sum()) / len(framework.lengths)
    origin = framework.joints.sum(axis=0) / len(framework.joints)
    return scale, origin, (framework.joints - origin) / scale


def remaining_motions(joints: Floats, held: Mask) -> Floats:
    """Return the mixtures of `rigid_velocities` that the held coordinates allow in every pose."""
    if not held.any():
        return np.eye(3 * joints.shape[1] - 3)
    stopped = np.concatenate([_stopped_motions(joints, held, attempt) for attempt in (0, 1)])
    return complement(stopped, _INDEPENDENT)


def _stopped_motions(joints: Floats, held: Mask, attempt: int) -> Floats:
    """Return the rigid motions' velocities at the held coordinates, the others being generic."""
    pinned = held.any(axis=1)
    points, fixed = joints[pinned], held[pinned]
    points = np.where(fixed, points, points + np.resize(_SCATTER[attempt], points.shape))
    return rigid_velocities(points)[:, fixed].T
