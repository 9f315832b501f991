"""Links: the largest groups of joints that keep their distances in every motion from the drawing.

The graph of bars shows most of them. Sample poses show the rest, such as a truss that no chain of
triangles builds up, and which joints stand still.
"""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import islice

import numpy as np

from ..arrays import Floats, Ints, Mask, norms, unit
from ..continuation.departures import departure, has_choice
from ..framework.framework import Framework
from ..model.closing import close
from ..rigidity.neighbourhood import Neighbourhood

# A joint, or a distance between two, is still if it changes by less than this share of a mean bar.
# It is far above the error of tracing, and far below anything that can be built.
_STILL = 1e-6
# A linkage magnifies the rounding of its coordinates, so this many times that is allowed too.
_ROUNDING_GAIN = 100
# However coarse the coordinates are, a change by this share of the shortest bar is a motion.
_SURELY_MOVES = 1e-2
# Newton's method brings the misfit below this wherever a pose really closes.
_CLOSED = 1e-12
# A branch is analytic, so a short stretch would do. This many pieces go about once round, which
# also tells a joint that dwells from one that is fixed.
_PIECES = 16


def still_tolerance(framework: Framework) -> float:
    """Return the change in a distance below which it counts as constant."""
    blur = min(_ROUNDING_GAIN * framework.precision, _SURELY_MOVES * framework.lengths.min())
    return float(_STILL * framework.lengths.mean() + blur)


def sample_poses(start: Neighbourhood) -> Floats:
    """Return the start and poses along every motion from it, as the model's shapes."""
    reached = _nearby(start) if has_choice(start) else _along_branches(start)
    return start.model.shape(np.array([start.x, *reached]))


def _along_branches(start: Neighbourhood) -> Iterator[Floats]:
    for mixture in start.directions:
        leaving = departure(start, mixture)
        for piece in islice(leaving.curve.pieces(leaving.tangent, leaving.clearance), _PIECES):
            yield piece.at(piece.length)


def _nearby(start: Neighbourhood) -> Iterator[Floats]:
    """Step along each direction, and along random ones so that every joint that can move does."""
    equations = start.equations
    mixtures = unit(np.random.default_rng(0).standard_normal((16, start.flex_count)))
    allowed = _CLOSED + 10 * equations.misfit(start.x) + start.model.precision
    for flex in np.concatenate([start.directions, mixtures]) @ start.flexes:
        x = close(equations, start.x + 0.3 * equations.stride(flex) * flex)
        if equations.misfit(x) <= allowed:
            yield x


def keeps_shape(poses: Floats, joints: Iterable[int], tolerance: float) -> bool:
    """Return whether these joints are as far from each other in all the poses."""
    points = poses[:, list(joints)]
    return all(_tied(points, joint, tolerance).all() for joint in range(points.shape[1]))


def merged(groups: Iterable[Iterable[int]], poses: Floats, tolerance: float) -> list[Ints]:
    """Grow each rigid group by the joints that keep their distances to it in all the poses.

    A group that lies within a larger one gives no link of its own.
    """
    tied = cache(lambda joint: _tied(poses, joint, tolerance))
    links: list[set[int]] = []
    at: dict[int, list[set[int]]] = {}
    for group in sorted(map(set, groups), key=len, reverse=True):
        if any(link >= group for link in at.get(min(group), ())):
            continue
        fitting = np.all([tied(joint) for joint in group], axis=0)
        for joint in np.flatnonzero(fitting).tolist():
            if fitting[joint]:
                group.add(joint)
                fitting &= tied(joint)
        links.append(group)
        for joint in group:
            at.setdefault(joint, []).append(group)
    return [np.array(sorted(link)) for link in links]


def _tied(poses: Floats, joint: int, tolerance: float) -> Mask:
    return np.ptp(norms(poses - poses[:, joint, None]), axis=0) <= tolerance
