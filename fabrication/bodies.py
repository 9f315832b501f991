"""Find a mechanism's rigid bodies, and where each needs material between its joints."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..solver.arrays import Floats, Ints, Mask, norms
from ..solver.constraints.table import kind_of
from ..solver.framework.framework import Framework
from ..solver.structure.graph import links_over
from ..solver.structure.structure import Structure


@dataclass(frozen=True, eq=False)
class Body:
    """A body is a group of joints that move as one. Its material runs along `segments`.

    Each segment is a pair of joint numbers.
    """

    name: str
    joints: Ints
    segments: Ints
    is_base: bool = False


def bodies_of(framework: Framework, poses: Floats, fixed: Mask, tolerance: float) -> list[Body]:
    """Return the bodies that the poses show.

    In the plane these are the largest groups of joints that keep their distances, and the first is
    the base, which holds the `fixed` joints. In space a truss stays a body for each of its bars.
    """
    rigid = np.ptp(norms(poses[:, :, None] - poses[:, None]), axis=0) < tolerance
    held = list(_held_groups(framework, rigid))
    if framework.dimension == 3:
        held += [link.joints for link in Structure(framework).thin_links]
        return _spatial_bodies(framework, held, rigid)
    pairs = [pair for group in held for pair in pairwise(group)]
    seeds = np.concatenate([framework.bars, np.array(pairs, dtype=int).reshape(-1, 2)])
    links = links_over(poses, seeds[~fixed[seeds].all(axis=1)], tolerance)
    base = Body("base", np.flatnonzero(fixed), _segments(framework, fixed), is_base=True)
    return [base, *(body_of(framework, link) for link in links)]


def struts_of(framework: Framework) -> list[Body]:
    return [Body(framework.bar_label(n), bar, bar[None]) for n, bar in enumerate(framework.bars)]


def _held_groups(framework: Framework, rigid: Mask) -> Iterator[list[int]]:
    """Yield the joints of each constraint that keep their distances: all, or all but a slider."""
    for constraint in framework.constraints:
        joints = list(constraint.joints)
        groups = [joints, *([j for j in joints if j != slider] for slider in joints)]
        if group := next((each for each in groups if rigid[np.ix_(each, each)].all()), None):
            yield group


def _spatial_bodies(framework: Framework, held: list[list[int]], rigid: Mask) -> list[Body]:
    groups: list[Mask] = []
    for joints in held:
        group = np.isin(np.arange(len(rigid)), joints)
        for other in list(groups):
            if (group & other).any() and rigid[np.ix_(group, other)].all():
                groups, group = [each for each in groups if each is not other], group | other
        groups.append(group)
    apart = [s for s in struts_of(framework) if not any(g[s.joints].all() for g in groups)]
    return [*(body_of(framework, group) for group in groups), *apart]


def body_of(framework: Framework, group: Mask) -> Body:
    joints, inside = np.flatnonzero(group), np.flatnonzero(group[framework.bars].all(axis=1))
    name = framework.bar_names[inside[0]] if len(joints) == 2 and len(inside) else ""
    name = name or "-".join(framework.names[joint] for joint in joints)
    return Body(name, joints, _segments(framework, group))


def _segments(framework: Framework, group: Mask) -> Ints:
    """Return the group's bars and the rims of its panels, joined into one piece."""
    pairs = {frozenset(bar): bar for bar in framework.bars.tolist()}
    for constraint in framework.constraints:
        if kind_of(constraint).rigid:
            for side in pairwise([*constraint.joints, constraint.joints[0]]):
                pairs.setdefault(frozenset(side), list(side))
    sides = np.array(list(pairs.values()))
    inside = sides[group[sides].all(axis=1)]
    return connected(framework.joints, np.flatnonzero(group), inside) if group.any() else inside


def connected(points: Floats, joints: Ints, bars: Ints) -> Ints:
    """Return the bars, plus the shortest segments that join all the joints into one piece."""
    segments, reached = bars.tolist(), np.arange(len(points)) == joints[0]
    while True:
        while (crossing := reached[bars].sum(axis=1) == 1).any():
            reached[bars[crossing]] = True
        inside, outside = np.flatnonzero(reached), joints[~reached[joints]]
        if not len(outside):
            return np.array(segments or [[joints[0], joints[0]]])
        gaps = norms(points[inside, None] - points[outside])
        near, far = np.unravel_index(np.argmin(gaps), gaps.shape)
        segments.append([inside[near], outside[far]])
        reached[outside[far]] = True
