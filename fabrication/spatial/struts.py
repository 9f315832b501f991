"""Judge whether the struts of a framework in space pass each other."""

from itertools import combinations

import numpy as np

from ...solver.steps import Progress, Steps
from ..bodies import Body
from ..options import Sizes
from ..sweep import Way, distances

_POSES_AT_ONCE = 64


def passing_steps(
    struts: list[Body], ways: list[Way], sizes: Sizes
) -> Steps[tuple[float | None, list[str]]]:
    """Return the least distance between two struts that share no joint, and those that may hit."""
    pairs = [(a, b) for a, b in combinations(struts, 2) if not set(a.joints) & set(b.joints)]
    if not pairs:
        return None, []
    first, second = np.array([(a.joints, b.joints) for a, b in pairs]).transpose(1, 0, 2)
    nearest = np.full(len(pairs), np.inf)
    for number, way in enumerate(ways):
        for begin in range(0, len(way.poses), _POSES_AT_ONCE):
            yield Progress(number / len(ways), "Sweeping the motion for collisions")
            poses = way.poses[begin : begin + _POSES_AT_ONCE]
            nearest = np.minimum(nearest, distances(poses, first, second).min(axis=0))
    # A ball is as wide as a link, so this much room is enough wherever two struts pass.
    touching = [pairs[n] for n in np.argsort(nearest) if nearest[n] < sizes.width + sizes.clearance]
    return float(nearest.min()), [f"strut {a.name} may hit strut {b.name}" for a, b in touching]
