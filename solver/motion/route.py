"""A route runs through a motion's map, and changes branch at chosen points."""

from collections.abc import Sequence

from ..arrays import Floats
from ..continuation.motion import End, Motion
from ..errors import InputError
from ..wording import listing
from .motion_map import MotionMap, Visit


def route(chart: MotionMap, switches: Sequence[int], first_branch: int = 0) -> list[Motion]:
    """Return legs that go straight on until they meet each point in `switches`, and turn there.

    A turn is onto the other branch, the gentler way; a negative number takes the sharper way. The
    last leg ends at the start if it passes there, and else goes once round.
    """
    visits = chart._visits
    departures = [visit for visit in visits if visit.point == visits[0].point]
    if not 0 <= first_branch < len(departures):
        raise InputError(
            f"{len(departures)} branches leave this configuration.", "Choose one of them, from 0."
        )
    here, sense, legs = departures[first_branch], 1, []
    for switch in switches:
        ahead = _ahead(chart, here, sense)
        met = next(((arc, visit) for arc, visit in ahead if visit.point == abs(switch) != 0), None)
        exits = [v for v in visits if met and v.point == abs(switch) and v is not met[1]]
        if met is None or not exits:
            numbers = sorted({visit.point for _, visit in ahead if visit.point})
            raise InputError(
                f"The route cannot switch at point {abs(switch)} from branch {here.branch + 1}.",
                f"That branch meets {listing(map(str, numbers)) or 'no branch point'}.",
            )
        legs.append(_leg(chart, here, sense * met[0], End.BRANCH_POINT))
        here, arriving = exits[0], sense * met[1].heading
        sense = (1 if here.heading @ arriving >= 0 else -1) * (1 if switch > 0 else -1)
    path, ahead = chart._paths[here.branch], _ahead(chart, here, sense)
    home = next((arc for arc, visit in ahead if visit.point == visits[0].point), None)
    if path.end is not End.CLOSED:
        return [*legs, _leg(chart, here, (path.arc if sense > 0 else 0) - here.arc, path.end)]
    end = End.BRANCH_POINT if legs or home != path.arc else End.CLOSED
    return [*legs, _leg(chart, here, sense * (home or path.arc), end)]


def _ahead(chart: MotionMap, here: Visit, sense: int) -> list[tuple[float, Visit]]:
    """Return the points still to come on this branch and their distances, nearest first."""
    path = chart._paths[here.branch]
    ahead = [(sense * (v.arc - here.arc), v) for v in chart._visits if v.branch == here.branch]
    if path.end is End.CLOSED:
        ahead = [(arc % path.arc or path.arc, visit) for arc, visit in ahead]
    return sorted((item for item in ahead if item[0] > 0), key=lambda item: item[0])


def _leg(chart: MotionMap, start: Visit, travel: float, end: End) -> Motion:
    path = chart._paths[start.branch]

    def unknowns(fractions: Floats) -> Floats:
        parts = (start.arc + fractions * travel) / path.arc
        return path.unknowns(parts % 1 if path.end is End.CLOSED else parts)

    return Motion(path.model, path.equations, unknowns, abs(travel), end)


def in_order_met(chart: MotionMap, ticked: Sequence[int], first_branch: int) -> list[int]:
    """Return the switches of a route that turns at each ticked point when it first gets there."""

    route(chart, [], first_branch)  # refuses a branch that does not exist
    order: list[int] = []
    while waiting := [point for point in ticked if point not in order]:
        distances = {}
        for point in waiting:
            try:
                distances[point] = route(chart, [*order, point], first_branch)[len(order)].length
            except InputError:
                continue  # not on this branch, but perhaps on a later one
        if not distances:
            raise InputError(
                f"The route never comes to point {listing(str(abs(point)) for point in waiting)}.",
                "Untick it, or tick a point that leads to one of its branches.",
            )
        order.append(min(distances, key=distances.__getitem__))
    return order
