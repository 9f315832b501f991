"""Read the user's own linkage as a scheme with dimensions, so that a fit can begin from it."""

from dataclasses import dataclass

import numpy as np

from ..arrays import TINY, Floats
from ..assur.closed_form import drawn_place, side_of
from ..assur.groups import AssurGroup, GroupKind
from ..framework.framework import BarKey, Framework, JointKey
from ..mechanism.mechanism import mechanism_of
from .decomposing import schemes_of
from .refining import FINE
from .schemes import Scheme
from .soundness import Figures, figures_of
from .turning import turn, whole_turn

# A dyad that jams, or nearly, is first changed to pass by this share of its holders' distance.
_LEAST_PLAY = 0.01
_SAME_PLACE = 1e-3  # in cranks; a pivot's dimension is a logarithm, so it cannot be on the crank's


@dataclass(frozen=True, eq=False)
class Start:
    """A start is a linkage that is read with one of its links as the crank.

    order: The framework's number for each joint of the scheme.
    jams: Whether it had to be changed for the crank to turn fully.
    centres, figures: The mean place of each joint, and its proportions, both taken from the centre
        and the width of the path that it draws.
    """

    framework: Framework
    order: list[int]
    scheme: Scheme
    dimensions: Floats
    sides: Floats
    jams: bool
    centres: Floats
    figures: Figures


def starts_of(framework: Framework, joint: JointKey, drive: BarKey | None) -> list[Start]:
    """Return it with each crank that could drive it. Those that turn fully as drawn are enough."""
    mechanism = mechanism_of(framework)
    schemes = schemes_of(mechanism, framework.joint_index(joint), drive)
    pose = mechanism.pose @ [1, 1j]
    starts = [_start(framework, scheme, order, pose[order]) for scheme, order in schemes]
    return [start for start in starts if not start.jams] or starts


def _start(framework: Framework, scheme: Scheme, order: list[int], pose: Floats) -> Start:
    pose = (pose - pose[0]) / abs(pose[1] - pose[0])
    dimensions = np.zeros((1, len(scheme.groups)), complex)
    sides, plays = np.ones(dimensions.shape), [0.0]
    given = scheme, dimensions[None], sides
    angles = whole_turn(*given, FINE.angles)
    for joint, group in scheme.numbered():
        dimension, sides[0, joint - 2] = _as_drawn(group, pose[joint], pose[list(group.holders)])
        dimensions[0, joint - 2] = dimension
        if group.kind.has_sides:  # its lengths count from the spans that the earlier joints give
            least, most = np.sqrt(turn(*given, angles, last=joint).spans[joint]).ravel() + TINY
            near = abs(pose[joint] - pose[group.holders[0]])
            if group.kind is GroupKind.DYAD:
                far = abs(pose[joint] - pose[group.holders[1]])
                plays.append(1 - abs(near - far) / least)
                uneven = np.copysign(1 - max(plays[-1], _LEAST_PLAY), near - far)
                near, dimension = near + far, 1j * np.arctanh(uneven)
            plays.append(near / most - 1)
            dimensions[0, joint - 2] = dimension + np.log(max(plays[-1], _LEAST_PLAY))
    turned = turn(*given, angles)
    path = turned.joints[scheme.tracer].ravel()
    scale = np.full((1, 1), 1 / (np.abs(path - path[:, None]).max() or 1.0))
    shift = -scale * path.mean()
    centres, figures = turned.centres(scale, shift), figures_of(scheme, turned, scale, shift)
    jams = min(plays) < -_LEAST_PLAY
    return Start(framework, order, scheme, dimensions, sides, jams, centres, figures)


def _as_drawn(group: AssurGroup, place: complex, holders: Floats) -> tuple[complex, float]:
    """Return as much of a joint's dimension as one pose shows, and its side."""
    if group.kind is GroupKind.PIVOT:
        return np.log(place or _SAME_PLACE + 0j), 1
    local = drawn_place(group, place, holders.tolist())
    if group.kind is GroupKind.SLIDER:
        return 1j * (place / group.axis).imag if group.axis else 0j, side_of(group, local)
    return (local.real, 1) if group.kind is GroupKind.LEVER else (local, side_of(group, local))
