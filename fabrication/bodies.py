"""The rigid bodies that a mechanism is built of, and where each needs material."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..solver.arrays import Floats, Ints, Mask, norms
from ..solver.constraints.table import kind_of
from ..solver.framework.framework import Framework
from ..solver.mechanism.mechanism import Mechanism


@dataclass(frozen=True, eq=False)
class Body:
    """A link, or in space a strut or a panel. Its material runs along the pairs in `segments`."""

    name: str
    joints: Ints
    segments: Ints
    is_base: bool = False


def bodies_of(mechanism: Mechanism, framework: Framework) -> list[Body]:
    """In the plane, return the base and the moving links. In space a truss stays single bars."""
    fixed = mechanism.ground
    if framework.dimension == 3:
        solids = _solids(mechanism)
        apart = [s for s in struts_of(framework) if not any(set(s.joints) <= g for g in solids)]
        return [*(body_of(framework, sorted(solid)) for solid in solids), *apart]
    base = Body("base", np.flatnonzero(fixed), _segments(framework, fixed), is_base=True)
    moving = (link for link in mechanism.links if not fixed[link].all())
    return [base, *(body_of(framework, _own_joints(framework, link, fixed)) for link in moving)]


def _own_joints(framework: Framework, link: Ints, fixed: Mask) -> Ints:
    """Leave out a coaxial pivot, which keeps its distances to the link but is not joined to it."""
    bars = framework.bars[np.isin(framework.bars, link).all(axis=1)]
    constrained = [joint for constraint in framework.constraints for joint in constraint.joints]
    joined = np.isin(link, bars) | np.isin(link, constrained)
    return link[joined | ~fixed[link]] if (joined & fixed[link]).any() else link


def struts_of(framework: Framework) -> list[Body]:
    return [Body(framework.bar_label(n), bar, bar[None]) for n, bar in enumerate(framework.bars)]


def _solids(mechanism: Mechanism) -> list[set[int]]:
    """Return what ball joints cannot hold together: panels, guides and thin links."""
    solids: list[set[int]] = []
    thin = [link.joints for link in mechanism.structure.thin_links]
    for solid in map(set, [*mechanism.constrained_groups, *thin]):
        for other in list(solids):
            if solid & other and mechanism.on_one_link(solid | other):
                solids.remove(other)
                solid.update(other)
        solids.append(solid)
    return solids


def body_of(framework: Framework, link: Ints | list[int]) -> Body:
    joints, group = np.array(link), np.isin(np.arange(len(framework.joints)), link)
    inside = np.flatnonzero(group[framework.bars].all(axis=1))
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
