"""Routes through a motion's map, which change branch at chosen points."""

from collections.abc import Sequence

from ..arrays import Floats
from ..continuation.motion import End, TracedMotion
from ..errors import InputError
from ..wording import listing
from .motion_map import MotionMap, Visit


def route(
    motion_map: MotionMap, switches: Sequence[int], first_branch: int = 0
) -> list[TracedMotion]:
    """Return segments that go straight on until they meet each point in `switches`, and turn there.

    A turn is onto the other branch, the gentler way; a negative number takes the sharper way. The
    last segment ends at the start if it passes there, and else goes once round.
    """
    visits = motion_map._visits
    departures = [visit for visit in visits if visit.point == visits[0].point]
    if not 0 <= first_branch < len(departures):
        raise InputError(
            f"{len(departures)} branches leave this configuration.", "Choose one of them, from 0."
        )
    here, sense, segments = departures[first_branch], 1, []
    for switch in switches:
        ahead = _ahead(motion_map, here, sense)
        met = next(((arc, visit) for arc, visit in ahead if visit.point == abs(switch) != 0), None)
        exits = [v for v in visits if met and v.point == abs(switch) and v is not met[1]]
        if met is None or not exits:
            numbers = sorted({visit.point for _, visit in ahead if visit.point})
            raise InputError(
                f"The route cannot switch at point {abs(switch)} from branch {here.branch + 1}.",
                f"That branch meets {listing(map(str, numbers)) or 'no branch point'}.",
            )
        segments.append(_segment(motion_map, here, sense * met[0], End.BRANCH_POINT))
        here, arriving = exits[0], sense * met[1].heading
        sense = (1 if here.heading @ arriving >= 0 else -1) * (1 if switch > 0 else -1)
    motion, ahead = motion_map._motions[here.branch], _ahead(motion_map, here, sense)
    home = next((arc for arc, visit in ahead if visit.point == visits[0].point), None)
    if motion.end is not End.CLOSED:
        return [
            *segments,
            _segment(motion_map, here, (motion.arc if sense > 0 else 0) - here.arc, motion.end),
        ]
    end = End.BRANCH_POINT if segments or home != motion.arc else End.CLOSED
    return [*segments, _segment(motion_map, here, sense * (home or motion.arc), end)]


def _ahead(motion_map: MotionMap, here: Visit, sense: int) -> list[tuple[float, Visit]]:
    """Return the points still to come on this branch and their distances, nearest first."""
    motion = motion_map._motions[here.branch]
    ahead = [(sense * (v.arc - here.arc), v) for v in motion_map._visits if v.branch == here.branch]
    if motion.end is End.CLOSED:
        ahead = [(arc % motion.arc or motion.arc, visit) for arc, visit in ahead]
    return sorted((item for item in ahead if item[0] > 0), key=lambda item: item[0])


def _segment(motion_map: MotionMap, start: Visit, travel: float, end: End) -> TracedMotion:
    motion = motion_map._motions[start.branch]

    def unknowns(fractions: Floats) -> Floats:
        parts = (start.arc + fractions * travel) / motion.arc
        return motion.unknowns(parts % 1 if motion.end is End.CLOSED else parts)

    return TracedMotion(motion.model, motion.equations, unknowns, abs(travel), end)


def in_order_met(motion_map: MotionMap, ticked: Sequence[int], first_branch: int) -> list[int]:
    """Return the switches of a route that turns at each ticked point when it first gets there."""

    route(motion_map, [], first_branch)  # refuses a branch that does not exist
    order: list[int] = []
    while waiting := [point for point in ticked if point not in order]:
        distances = {}
        for point in waiting:
            try:
                distances[point] = route(motion_map, [*order, point], first_branch)[
                    len(order)
                ].length
            except InputError:
                continue  # not on this branch, but perhaps on a later one
        if not distances:
            raise InputError(
                f"The route never comes to point {listing(str(abs(point)) for point in waiting)}.",
                "Untick it, or tick a point that leads to one of its branches.",
            )
        order.append(min(distances, key=distances.__getitem__))
    return order
