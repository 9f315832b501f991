"""Search a framework of large links as the small linkage that it is, and put the links back."""

import numpy as np

from ..arrays import Floats, Ints, Mask, norms
from ..errors import InputError
from ..framework.framework import Framework
from ..isometry import best_fit
from ..linalg.solve import spectrum
from .problem import Problem
from .reduced_energy import ReducedEnergy, newton_finish

_SAME_SHAPE = 1e-6  # in mean bars, for a result's error; a folded link misses by about its size


class EquivalentLinkage:
    """The `problem` on only those joints at which links meet, are pinned or carry other bars."""

    def __init__(self, whole: Problem, kept: Ints, problem: Problem, corners: list[Ints]) -> None:
        self.whole, self.problem, self._kept, self._corners = whole, problem, kept, corners

    @classmethod
    def of(cls, whole: Problem) -> "EquivalentLinkage | None":
        """Return the linkage, if it has at most half the joints and the same freedom."""
        framework, pose, groups = whole.framework, whole.links.pose, whole.links.groups
        if framework.lattice is not None or framework.constraints:
            return None
        memberships = np.zeros(len(pose), dtype=int)
        inner = np.zeros(len(framework.bars), dtype=bool)
        for group in groups:
            memberships[group] += 1
            inner |= np.isin(framework.bars, group).all(axis=1)
        pins = framework.pins & whole.model.supported
        needed = (memberships != 1) | pins.any(axis=1)
        needed[framework.bars[~inner]] = True
        if 2 * np.count_nonzero(needed) > len(pose):
            return None
        corners = [_corners(group, needed, pose) for group in groups]
        for joints in corners:
            needed[joints] = True
        braces = sorted({pair for joints in corners for pair in _braces(joints, pose)})
        bars = np.concatenate([framework.bars[~inner], np.array(braces, int).reshape(-1, 2)])
        kept = np.flatnonzero(needed)
        try:
            small = Framework(
                pose[kept],
                (np.cumsum(needed) - 1)[bars],
                free=np.flatnonzero(framework.free[~inner]),
                weights=np.append(framework.weights[~inner], np.ones(len(braces))),
                pins=pins[kept],
                supports=True,
                precision=whole.model.precision,
            )
            problem = Problem(small)
        except InputError:
            return None
        return cls(whole, kept, problem, corners) if problem.freedom == whole.freedom else None

    def lift(self, x: Floats) -> Floats | None:
        """Return the whole framework's critical point for this one, or None if a link is folded."""
        whole, small = self.whole, self.problem.model
        kept_points = small.points(x) * small.scale + small.origin
        for mirrored in (False, True):
            points = self._all_points(kept_points, mirrored)
            if points is not None:
                lifted = whole.model.configuration(points)
                inverse = spectrum(whole.constraints.jacobian(lifted), whole.model.tolerance)
                energy = ReducedEnergy(whole, lifted, inverse)
                end = newton_finish(energy.moved(np.zeros(len(energy.flexes))))
                return end.x if end is not None and whole.is_framework(end.x) else None
        return None

    def _all_points(self, kept_points: Floats, mirrored: bool) -> Floats | None:
        pose, groups = self.whole.links.pose, self.whole.links.groups
        points = np.zeros_like(pose)
        points[self._kept] = kept_points
        for group, corners in zip(groups, self._corners, strict=True):
            matrix, shift = best_fit(pose[corners], points[corners], handedness=1 - 2 * mirrored)
            error = np.abs(pose[corners] @ matrix + shift - points[corners]).max()
            if error > _SAME_SHAPE * self.problem.model.scale:
                return None
            points[group] = pose[group] @ matrix + shift
        return points


def _corners(group: Ints, needed: Mask, pose: Floats) -> Ints:
    """Return the link's needed joints, and enough others, far apart, to fix its position."""
    corners = group[needed[group]].tolist() or [int(group[0])]
    while len(corners) < pose.shape[1]:
        offsets = pose[group] - pose[corners[0]]
        if len(corners) == 2:
            offsets = np.cross(offsets, pose[corners[1]] - pose[corners[0]])
        corners.append(int(group[np.argmax(norms(offsets))]))
    return np.array(corners)


def _braces(corners: Ints, pose: Floats) -> list[tuple[int, int]]:
    """Return bars that make the corners rigid, by tying each to d of them that lie far apart."""
    first = corners[np.argmax(norms(pose[corners] - pose[corners[0]]))]
    lone = np.arange(len(pose)) == first
    base = _corners(corners, lone, pose).tolist()
    return [(min(a, b), max(a, b)) for a in base for b in corners.tolist() if a != b]
