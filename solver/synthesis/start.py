"""Read the user's own linkage as a scheme with dimensions, so that a fit can begin from it."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from ..arrays import TINY, Floats
from ..constraints.table import kind_of, mention_of
from ..errors import InputError
from ..framework.framework import BarKey, Framework, JointKey
from ..limits import check_count
from ..motion.crank import crank_ends
from ..motion.start import steady_neighbourhood
from ..structure.structure import Structure
from ..wording import listing
from .refining import FINE
from .schemes import MOST_JOINTS, Hold, Mount, Scheme
from .turning import turn, whole_turn

# A dyad that jams, or nearly, is first changed to pass by this share of its holders' distance.
_LEAST_PLAY = 0.01
_SAME_PLACE = 1e-3  # in cranks; a pivot's dimension is a logarithm, so it cannot be on the crank's


@dataclass(frozen=True, eq=False)
class Start:
    """A start is a linkage that is read with one of its links as the crank.

    order: The framework's number for each joint of the scheme.
    jams: How many dyads had to change for the crank to turn fully.
    """

    framework: Framework
    order: list[int]
    scheme: Scheme
    dimensions: Floats
    sides: Floats
    jams: int


def starts_of(framework: Framework, joint: JointKey, drive: BarKey | None) -> list[Start]:
    """Return it with each crank that could drive it. Those that turn fully as drawn are enough."""
    tracer, structure = framework.joint_index(joint), _checked_structure(framework)
    local = steady_neighbourhood(framework)
    pose = local.model.in_units(local.model.points(local.x)) @ [1, 1j]
    links = structure.ties.links
    cranks = list(_cranks(framework, links, tracer, drive))
    starts, left = [], set(range(len(pose)))
    for ground, pivot, tip in cranks:
        order, holds = _hung(links, ground, pivot, tip)
        if len(order) == len(pose):
            scheme = Scheme(tuple(holds), order.index(tracer))
            places = (pose[order] - pose[pivot]) / (pose[tip] - pose[pivot])
            starts.append(Start(framework, order, scheme, *_measured(scheme, places)))
        left = min(left, set(range(len(pose))) - set(order), key=len)
    if not starts:
        raise InputError(
            f"One crank does not place {listing(framework.names[j] for j in sorted(left))}: a fit "
            "needs each joint to hang on two that are placed before it.",
            "Start from a linkage of a crank and dyads with one degree of freedom, or from none.",
            joints=sorted(left),
        )
    return [start for start in starts if not start.jams] or starts


def _checked_structure(framework: Framework) -> Structure:
    remedy = "Start from a planar linkage of bars and fixed pivots, or from none."
    if framework.dimension != 2 or framework.lattice is not None:
        raise InputError("A fit cannot start from a framework in space, or a lattice.", remedy)
    check_count(len(framework.joints), MOST_JOINTS, "joints to fit", "Leave out some legs.")
    for constraint in framework.constraints:
        if not kind_of(constraint).rigid:
            label = mention_of(constraint, framework.names)
            raise InputError(f"A fit cannot keep {label}.", remedy, joints=constraint.joints)
    structure, pinned = Structure(framework), np.flatnonzero(framework.pins.any(axis=1))
    if not structure.ties.on_one_link(pinned.tolist()):
        sliders = [joint for joint in pinned if not framework.pins[joint].all()]
        names = listing(framework.names[joint] for joint in sliders or pinned)
        raise InputError(f"A fit cannot keep the slider at {names}.", remedy, joints=sliders)
    return structure


def _cranks(
    framework: Framework, links: list[set[int]], tracer: int, drive: BarKey | None
) -> Iterator[tuple[set[int], int, int]]:
    """Yield each link that may be the ground, with the pivot and the tip of a crank on it."""
    pinned = set(np.flatnonzero(framework.pins.any(axis=1)).tolist())
    grounds = [link for link in links if link >= pinned and tracer not in link]
    if not grounds:
        raise InputError(
            f"Joint {framework.names[tracer]} stands still, so it draws no path.",
            "Choose a joint that moves.",
            joints=[tracer],
        )
    bars = [ends for bar in framework.bars.tolist() for ends in permutations(bar)]
    if drive is not None:
        bars = [crank_ends(framework, drive)[1:]]
    cranks = [(link, *ends) for link in grounds for ends in bars if link & set(ends) == {ends[0]}]
    if not cranks:
        raise InputError(
            "The crank does not turn about a fixed pivot.",
            "Drive a bar that has one fixed end, and name that end first.",
            joints=bars[0] if drive is not None else (),
        )
    # A link with several bars at its pivot is one crank.
    seen = set()
    for ground, pivot, tip in cranks:
        crank = next(link for link in links if link >= {pivot, tip})
        if (key := (frozenset(ground), frozenset(crank))) not in seen:
            seen.add(key)
            yield ground, pivot, tip


def _hung(
    links: list[set[int]], ground: set[int], pivot: int, tip: int
) -> tuple[list[int], list[Hold]]:
    """Return the joints in the order in which they can be placed, as far as that goes."""
    order = [pivot, tip, *sorted(ground - {pivot})]
    holds = [Hold(Mount.PIVOT)] * (len(order) - 2)
    if sum(tip in link and bool(link & ground) for link in links) > 1:
        return order, holds
    while True:
        placed = [[n for n, joint in enumerate(order) if joint in link] for link in links]
        for joint in sorted(set().union(*links) - set(order)):
            beside = [known for link, known in zip(links, placed, strict=True) if joint in link]
            counts = sorted(len(known) for known in beside if known)
            if counts == [1, 1] or (len(counts) == 1 and counts[0] > 1):
                mount = Mount.ELBOW if len(counts) == 2 else Mount.RIDER
                holds.append(Hold(mount, tuple(n for known in beside for n in known)[:2]))
                order.append(joint)
                break
        else:
            return order, holds


def _measured(scheme: Scheme, places: Floats) -> tuple[Floats, Floats, int]:
    """Return the dimensions and the sides of a pose, and how many dyads would jam."""
    dimensions = np.zeros((1, len(scheme.holds)), complex)
    sides, jams = np.ones(dimensions.shape), 0
    angles = whole_turn(scheme, dimensions[None], sides, FINE.angles)
    for joint, (mount, holders) in scheme.numbered():
        if mount is Mount.PIVOT:
            dimensions[0, joint - 2] = np.log(places[joint] or _SAME_PLACE)
            continue
        first, second = places[list(holders)]
        dimension = place = (places[joint] - first) / (second - first + TINY)
        if mount is Mount.ELBOW:
            joints = turn(scheme, dimensions[None], sides, angles, until=joint).joints
            apart = np.abs(joints[holders[1]] - joints[holders[0]])
            near, far = abs(places[joint] - first), abs(places[joint] - second)
            spare, uneven = (near + far) / apart.max() - 1, (near - far) / (apart.min() + TINY)
            jams += min(spare, 1 - abs(uneven)) < -_LEAST_PLAY
            uneven = np.clip(uneven, _LEAST_PLAY - 1, 1 - _LEAST_PLAY)
            dimension = np.log(max(spare, _LEAST_PLAY)) + 1j * np.arctanh(uneven)
            sides[0, joint - 2] = np.copysign(1, place.imag)
        dimensions[0, joint - 2] = dimension
    return dimensions, sides, int(jams)
