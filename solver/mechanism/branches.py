"""Tracing each branch from a pose once round, at an even speed of the joints."""

from ..arrays import Floats
from ..continuation.departures import departure
from ..continuation.following import go_round
from ..continuation.motion import TracedMotion
from ..rigidity.neighbourhood import Neighbourhood
from ..steps import Progress, Steps
from .condensed import condensed


def round_trip_steps(start: Neighbourhood, mixtures: Floats) -> Steps[list[TracedMotion]]:
    """Return the motion that leaves along each of these mixtures of the flexes."""
    motions, small = [], condensed(start)
    for number, mixture in enumerate(mixtures):
        yield Progress(number / len(mixtures), f"Tracing branch {number + 1} of {len(mixtures)}")
        leaving = departure(start, mixture)
        motion = (yield from small.round_trip(leaving)) if small else None
        if motion is None:
            curve, end = yield from go_round(leaving)
            motion = TracedMotion.along(start.model, leaving.curve.equations, curve, end)
        motions.append(motion)
    return motions
