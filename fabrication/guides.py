"""Find a mechanism's guides: each joint that slides, and the body on which it slides."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..solver.arrays import Floats, Mask, unit
from ..solver.constraints.kind import Constraint
from ..solver.constraints.table import kind_of, mention_of
from ..solver.errors import InputError
from ..solver.framework.framework import Framework
from .bodies import Body


@dataclass(frozen=True, eq=False)
class Guide:
    """A `joint` that slides on `body`, or on the ground if that is None.

    rails: One direction for a line, and two square ones for a plane, in the starting pose.
    """

    joint: int
    body: Body | None
    rails: Floats


def guides_of(framework: Framework, bodies: list[Body], fixed: Mask) -> list[Guide]:
    """Return the guides that the constraints make, and then those of the pins that slide."""
    joints_on: dict[Body | None, set[int]] = {None: set(np.flatnonzero(fixed).tolist())}
    joints_on |= {body: set(body.joints.tolist()) for body in bodies}
    guides = []
    for constraint in framework.constraints:
        if not any(joints.issuperset(constraint.joints) for joints in joints_on.values()):
            if (guide := next(_candidates(framework, constraint, joints_on), None)) is None:
                raise InputError(
                    f"No part can carry {mention_of(constraint, framework.names)}, since more than "
                    "one of those joints moves against the others.",
                    "Join all but the one that slides with bars, or pin them.",
                    joints=constraint.joints,
                )
            guides.append(guide)
    for joint in np.flatnonzero(framework.pins.any(axis=1) & ~fixed).tolist():
        guides.append(Guide(joint, None, np.eye(framework.dimension)[~framework.pins[joint]]))
    return guides


def _candidates(
    framework: Framework, constraint: Constraint, joints_on: dict[Body | None, set[int]]
) -> Iterator[Guide]:
    """Yield each way to read the constraint as one joint that slides on a body of the others."""
    points = framework.joints[list(constraint.joints)]
    for place, joint in enumerate(constraint.joints):
        if (rails := kind_of(constraint).rails(points, place)) is None:
            continue
        rails = unit(rails)
        rails[1:] = unit(rails[1:] - np.outer(rails[1:] @ rails[0], rails[0]))
        for body, joints in joints_on.items():
            if joints >= set(constraint.joints) - {joint}:
                yield Guide(joint, body, rails)
