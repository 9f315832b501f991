"""A part of a linkage that can carry a self-stress, and Newton's method on its crank angles.

The free length is critical where its gradient by the angles vanishes, where it is extreme along
the curve on which one dyad is dead, or where two such curves cross. Only the joints that the free
bar and the dead dyads hang on take part.
"""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from ...arrays import Floats, Mask
from ..designs import force_sums
from .linkage import DeadPointPoses, DyadLinkage

# For each step of Newton's method, the longest that a start may propose and still go on. Most
# starts have no root in their assembly, and would wander for ever.
_HOPEFUL = (*[np.inf] * 4, 3.0, 1.0, 0.5, 0.3, 0.1, 0.03, 0.01, 3e-3, 1e-3, 1e-4, 1e-6, 0.0)
_LONGEST_STEP = 0.5  # radians
_DIFFERENCE = 1e-8  # radians; a root may lie within little more of where a dyad stops closing
_SOLVED = 1e-5  # larger errors after so short a step mean a least error, and no root
_ARRIVED = 1e-9  # a step this short leaves less error than the whole framework's polish removes
# Slopes whose singular values are further apart than this belong to a family of roots. It lies
# well above the error of the differences.
_FAMILY = 1e-6
_BENDS = 1e-6  # of the total force; arrived angles leave far less across a joint that has none
# The sine below which two bars are one straight link, which passes force by bending.
_IN_LINE = 1e-7


def stressed_subframeworks(
    linkage: DyadLinkage, unfolded: bool
) -> Iterator["StressedSubframework"]:
    """Yield a subframework for each set of dead dyads that can hold the cranks, smallest first."""
    measured, cranks = linkage.hanging_on(linkage.ends), set(linkage.cranks)
    dyads = [joint for joint in linkage.groups if joint not in cranks | linkage.rigid]
    for count in range(len(cranks) + 1):
        # A dead dyad holds a crank only if nothing stressed hangs on it. The free bar's force can
        # pass one of its own dyads by, but that uses up the other crank.
        usable = dyads if count < len(cranks) else [n for n in dyads if n not in measured]
        for dead in combinations(usable, count):
            in_series = count == 2 and dead[0] in linkage.ancestors[dead[1]]
            if not in_series and len(linkage.hanging_on(dead) & cranks) >= count:
                yield StressedSubframework(linkage, dead, unfolded)


class StressedSubframework:
    """The joints that the free bar and some dyads at a dead point follow from.

    A *state* is a column of the cranks' angles from the drawing, followed by a side for each of
    `sided`.

    dead: The joints of those dyads.
    unfolded: Whether plates keep the handedness that they are drawn with.
    joints: Its moving joints, in the order of solving.
    cranks: How many there are.
    """

    def __init__(self, linkage: DyadLinkage, dead: tuple[int, ...], unfolded: bool) -> None:
        self.linkage, self.dead, self.unfolded = linkage, dead, unfolded
        needed = linkage.hanging_on([*linkage.ends, *dead])
        self.joints = [joint for joint in linkage.groups if joint in needed]
        others = [joint for joint in self.joints if joint not in (*linkage.cranks, *dead)]
        self._flexing = [joint for joint in others if joint not in linkage.rigid]
        self.sided = [*(self._flexing if unfolded else others), *dead]
        self.cranks = len(linkage.cranks)

    def sides(self, states: Floats) -> dict[int, Floats]:
        return dict(zip(self.sided, states[self.cranks :], strict=True))

    def adopted(self, other: "StressedSubframework", states: Floats) -> Floats:
        """Return the states in which one of our dyads is dead, with its joint on either side."""
        sides = other.sides(states)
        both = np.tile([*states[: self.cranks], *(sides[joint] for joint in self.sided)], 2)
        both[self.cranks + self.sided.index(other.dead[0]), states.shape[1] :] *= -1
        return both

    def poses(self, states: Floats, *, rates: bool = False) -> DeadPointPoses:
        angles = states[: self.cranks]
        return self.linkage.dead_point_poses(
            self.joints, angles, self.sides(states), self.dead, rates=rates
        )

    def remoteness(self, states: Floats) -> tuple[Floats, Floats]:
        """Return how far the dead dyads are from dead, or NaN, and roughly how fast joints move.

        A joint is fast beside the cranks where its dyad is nearly dead, or its holders nearly meet.
        """
        poses, none = self.poses(states), np.zeros(states.shape[1])
        closes = sum(poses.points[joint].real for joint in self.linkage.ends) * none
        rooms = (poses.rooms[n] / (2 * poses.squared_spans[n]) ** 2 for n in self._flexing)
        speed = np.sqrt(sum((room + 1 / room for room in rooms), none + 1))
        return closes + sum(np.abs(poses.gaps[joint]) for joint in self.dead), speed

    def solve(self, states: Floats) -> Floats:
        """Return the critical states that these starts reach."""
        cranks, states = self.cranks, states.copy()
        step, failures = np.zeros_like(states[:cranks]), np.zeros(states.shape[1], dtype=int)
        found = [states[:, :0]]
        for hopeful in _HOPEFUL:
            if not len(failures):
                break
            fresh, errors, poses = self._newton_step(states)
            size = np.abs(fresh).max(axis=0)
            lost = ~np.isfinite(size)
            # A step past a dead curve is cut back. If that repeats, the root is on its other side.
            failures += lost
            for row, joint in enumerate(self.sided, start=cranks):
                if joint in self._flexing:
                    beyond = (poses.rooms[joint][: len(lost)] < 0) & (failures % 3 == 0)
                    states[row, beyond] *= -1
            fresh *= _LONGEST_STEP / np.maximum(size, _LONGEST_STEP)
            states[:cranks] += np.where(lost, -0.6 * step, fresh)
            step = np.where(lost, 0.4 * step, fresh)
            arrived = size < _ARRIVED
            found.append(states[:, arrived & (np.abs(errors).max(axis=0) < _SOLVED)])
            going = ~arrived & (lost | (size < hopeful)) & (failures < 7) & step.any(axis=0)
            states, step, failures = states[:, going], step[:, going], failures[going]
        return np.concatenate(found, axis=1)

    def isolated(self, states: Floats) -> Mask:
        """Return which roots stand alone. The others can move without changing the free length."""
        if self.cranks == 1 or not states.size:
            return np.ones(states.shape[1], dtype=bool)
        (a, b), (c, d) = slopes = self._linearized(states)[1]
        return np.abs(a * d - b * c) > _FAMILY * np.square(slopes).sum(axis=(0, 1))

    def _newton_step(self, states: Floats) -> tuple[Floats, Floats, DeadPointPoses]:
        errors, slopes, poses = self._linearized(states)
        if self.cranks == 1:
            return -errors / slopes[0], errors, poses
        (a, b), (c, d) = slopes
        determinant, size = a * d - b * c, np.square(slopes).sum(axis=(0, 1))
        damping = (_FAMILY / 4) ** 2 * size  # lands on a family, and does not slide along it
        steps = np.array([b * errors[1] - d * errors[0], c * errors[0] - a * errors[1]])
        steps = steps * determinant - damping * (slopes * errors[:, None]).sum(axis=0)
        return steps / (determinant**2 + damping * size), errors, poses

    def _linearized(self, states: Floats) -> tuple[Floats, Floats, DeadPointPoses]:
        cranks, count = self.cranks, states.shape[1]
        if len(self.dead) == cranks:
            poses = self.poses(states, rates=True)
            closes = 0 * self._length_rates(poses)[0]
            errors = np.array([poses.gaps[joint] + closes for joint in self.dead])
            return errors, np.array([poses.gap_rates[joint] for joint in self.dead]), poses
        shifts = _DIFFERENCE * np.eye(len(states), cranks + 1, 1)
        shifted = (states[:, None] + shifts[..., None]).reshape(len(states), -1)
        poses = self.poses(shifted, rates=True)
        values = self._errors(poses).reshape(cranks, cranks + 1, count)
        return values[:, 0], (values[:, 1:] - values[:, :1]) / _DIFFERENCE, poses

    def _errors(self, poses: DeadPointPoses) -> Floats:
        # The gradients grow as 1 / height near a dead dyad, which would hide the roots there.
        rates = self._length_rates(poses)
        for joint in self._flexing:
            rates = rates * poses.heights[joint]
        if not self.dead:
            return rates
        (joint,) = self.dead
        across = rates[0] * poses.gap_rates[joint][1] - rates[1] * poses.gap_rates[joint][0]
        return np.array([poses.gaps[joint], across])

    def _length_rates(self, poses: DeadPointPoses) -> Floats:
        """Return the gradient of half the free bar's squared length."""
        first, second = self.linkage.ends
        span = poses.points[second] - poses.points[first]
        return (np.conj(span) * (poses.rates[second] - poses.rates[first])).real

    def measures(self, states: Floats) -> tuple[Floats, Floats]:
        """Return for each state the free length, and the `force_sums` of the subframework's bars.

        The sums are NaN where the forces would bend a dead dyad, for that state is not critical.
        """
        linkage, count = self.linkage, states.shape[1]
        poses = self.poses(states, rates=True)
        points = np.zeros((len(linkage.drawing), count), dtype=complex)
        for joint, place in poses.points.items():
            points[joint] = place
        pairs = [linkage.ends, *(list(linkage.groups[joint].holders) for joint in self.dead)]
        spans = np.array([points[second] - points[first] for first, second in pairs])
        stretches = [poses.rates[second] - poses.rates[first] for first, second in pairs]
        rates = (spans.conj()[:, None] * np.array(stretches)).real.transpose(2, 1, 0)
        rates = np.nan_to_num(rates, posinf=0.0, neginf=0.0)  # a last step may cross a dead curve
        pulls = np.ones((len(pairs), count))
        pulls[1:] = -(np.linalg.pinv(rates[..., 1:]) @ rates[..., :1])[..., 0].T
        loads, forces = np.zeros_like(points), list(pulls * np.abs(spans))
        labels, bent = [-1 - joint for joint in (-1, *self.dead)], np.zeros(count)
        for pair, pull in zip(pairs, pulls * spans, strict=True):
            loads[pair] += [pull, -pull]
        for joint in reversed(self.joints):
            holders = list(linkage.groups[joint].holders)
            arms = points[joint] - points[holders]
            passed = _resolved(loads[joint], arms)
            loads[holders] += passed
            forces += list((passed * arms.conj()).real / np.abs(arms))
            labels += range(2 * joint + 1, 2 * joint + 1 + len(holders))
            if joint in self.dead:
                bent += np.abs((loads[joint] * arms[0].conj()).imag)
        sums = force_sums(np.array(forces).T, np.array(labels) % (3 * len(points)))
        sums[bent > _BENDS * sums[:, 0]] = np.nan
        return np.abs(spans[0]), sums


def _resolved(force: Floats, arms: Floats) -> Floats:
    """Return the parts of a force on a joint that pass to each of its holders."""
    if len(arms) == 1:
        return force[None]
    cross = (arms[0].conj() * arms[1]).imag
    along_bars = (
        arms * np.array([(force.conj() * arms[1]).imag, (arms[0].conj() * force).imag]) / cross
    )
    by_bending = force * (np.array([-arms[1], arms[0]]) / (arms[0] - arms[1])).real
    return np.where(np.abs(cross) > _IN_LINE * np.abs(arms[0] * arms[1]), along_bars, by_bending)
