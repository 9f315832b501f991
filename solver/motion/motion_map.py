"""The graph of a mechanism's configuration curve: its branch points, and the branches between."""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats, norms
from ..continuation.branch_points import branch_points_on
from ..continuation.departures import Departure, departure, has_choice
from ..continuation.following import SAME_HEADING, go_round
from ..continuation.motion import End, TracedMotion
from ..continuation.pieces import PiecewiseCurve
from ..errors import InputError
from ..framework.framework import Framework, check_framework
from ..linalg.matrices import MOST_DENSE_UNKNOWNS
from ..mechanism.mechanism import Mechanism, mechanism_of
from ..rigidity.neighbourhood import Neighbourhood
from ..steps import Progress, Steps, finish
from ..wording import sentences

_MOST_BRANCHES = 100
# A crossing is located only to about the square root of the gap, and less well at a shallow angle.
# So two crossings are the same point within this many such roots.
_SAME_POINT_MARGIN = 30


@dataclass(frozen=True)
class Link:
    """An edge of the map: the stretch of `branch` from point `start` to point `end`.

    All are numbered from 1. Point 0 is the drawing, if that is not a branch point, and None is the
    end of an open branch.
    """

    start: int
    end: int | None
    branch: int
    length: float


@dataclass(frozen=True)
class Visit:
    """Where a branch passes a point: at which arc length, and with which unit tangent."""

    branch: int
    arc: float
    point: int
    heading: Floats


@dataclass(frozen=True, eq=False)
class MotionMap:
    """The joints at each branch point that the drawing can reach, and their links."""

    points: tuple[Floats, ...] = field(repr=False)
    links: tuple[Link, ...]
    note: str
    _motions: list[TracedMotion] = field(repr=False)
    _visits: list[Visit] = field(repr=False)


def motion_map(framework: Framework) -> MotionMap:
    """Map the branch points that the framework can move to, and the branches between them.

    Args:
        framework: A framework with one degree of freedom when all its bars are locked.

    Returns:
        The joint positions at each branch point, and the stretches of branch that join them.

    Example:
        >>> import saddleflex
        >>> bars = [(0, 1), (1, 2), (2, 3), (3, 0)]
        >>> joints = [(0, 0), (2, 0), (2, 1), (0, 1)]
        >>> four_bar = saddleflex.Framework(joints, bars)
        >>> len(saddleflex.motion_map(four_bar).points)
        2
    """
    check_framework(framework)
    return finish(map_steps(mechanism_of(framework)))


def map_steps(mechanism: Mechanism) -> Steps[MotionMap]:
    start = mechanism.start
    if start.equations.sparse or has_choice(start):
        most = MOST_DENSE_UNKNOWNS // mechanism.drawing.dimension
        raise InputError(
            f"A map needs one degree of freedom and at most {most} joints.",
            "Add a bar or a pin, or draw each rigid part with fewer joints.",
        )
    mapper = _Mapper(start)
    for number, local in mapper.places:  # grows as it is read
        for mixture in () if has_choice(local) else local.directions:
            leaving = departure(local, mixture)
            if len(mapper.motions) < _MOST_BRANCHES and not mapper.covers(number, leaving):
                mapper.add(number, leaving, *(yield from go_round(leaving)))
                yield Progress(0.5, f"Mapping: {len(mapper.motions)} branches")
    return mapper.result()


class _Mapper:
    def __init__(self, start: Neighbourhood) -> None:
        self.model, self.places = start.model, [(int(start.branches), start)]
        self.motions: list[TracedMotion] = []
        self.visits: list[Visit] = []

    def covers(self, point: int, leaving: Departure) -> bool:
        limit = np.cos(SAME_HEADING * (leaving.clearance or 1.0))
        return any(
            v.point == point and abs(v.heading @ leaving.tangent) > limit for v in self.visits
        )

    def add(self, point: int, leaving: Departure, curve: PiecewiseCurve, end: End) -> None:
        branch, near = len(self.motions), _SAME_POINT_MARGIN * np.sqrt(leaving.curve.gap)
        # Places on the map are in the curve's own arc length, so it is not timed again.
        self.motions.append(
            TracedMotion(
                self.model,
                leaving.curve.equations,
                lambda part: curve.at(part * curve.length),
                curve.length,
                end,
            )
        )
        self.visits.append(Visit(branch, 0.0, point, leaving.tangent))
        for piece, knot in zip(curve.pieces, curve.knots, strict=False):
            for crossing in (
                branch_points_on(self.model, leaving.curve, piece) if piece.length else ()
            ):
                arc = float(knot + crossing.arc)
                if self.visits[-1].arc + near < arc < curve.length - near:
                    same = (
                        n for n, at in self.places if n and norms(at.x - crossing.local.x) < near
                    )
                    if (number := next(same, None)) is None:
                        number = self.places[-1][0] + 1
                        self.places.append((number, crossing.local))
                    self.visits.append(Visit(branch, arc, number, crossing.heading))

    def result(self) -> MotionMap:
        model, links = self.model, []
        for branch, motion in enumerate(self.motions):
            stops = [(visit.point, visit.arc) for visit in self.visits if visit.branch == branch]
            ends = [*stops[1:], (stops[0][0] if motion.end is End.CLOSED else None, motion.arc)]
            for (start, leaves), (end, arrives) in zip(stops, ends, strict=True):
                links.append(Link(start, end, branch + 1, (arrives - leaves) * model.scale))
        points = tuple(model.in_units(model.points(at.x)) for number, at in self.places if number)
        note = "" if links else "No motion leaves this configuration."
        if len(self.motions) >= _MOST_BRANCHES or any(has_choice(at) for _, at in self.places):
            note = "The map is not whole: it has too many branches, or opens onto a surface."
        return MotionMap(
            points, tuple(links), sentences(note, model.note), self.motions, self.visits
        )
