"""Read the user's own linkage as a topology with dimensions, so that a fit can begin from it."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import TINY, Floats
from ..assur.closed_form import drawn_place, side_of
from ..assur.groups import AssurGroup, Decomposition, GroupKind
from ..constraints.table import kind_of, mention_of
from ..errors import InputError
from ..framework.framework import BarKey, Framework, JointKey
from ..limits import check_count
from ..mechanism.cranks import Crank, crank_of, cranks_on
from ..mechanism.mechanism import Mechanism, mechanism_of
from ..wording import listing
from .design_limits import DesignMetrics, metrics_of
from .kinematics import solve_positions
from .objective import FINE
from .topology import MOST_JOINTS, Topology

_REMEDY = "Start from a planar linkage of a crank, dyads and sliders, or from none."
# A dyad that jams, or nearly, is first changed to pass by this share of its holders' distance.
_LEAST_PLAY = 0.01
_SAME_PLACE = 1e-3  # in cranks; a pivot's dimension is a logarithm, so it cannot be on the crank's


@dataclass(frozen=True, eq=False)
class StartLinkage:
    """The user's `framework`, read with one of its links as the crank.

    order: The framework's number for each joint of the topology.
    dimensions, sides: As in `solve_positions`.
    jams: Whether it had to be changed for the crank to turn fully.
    centres, metrics: The mean place of each joint, and its proportions, both taken from the centre
        and the width of the path that it draws.
    """

    framework: Framework
    order: list[int]
    topology: Topology
    dimensions: Floats
    sides: Floats
    jams: bool
    centres: Floats
    metrics: DesignMetrics


def starts_of(framework: Framework, joint: JointKey, drive: BarKey | None) -> list[StartLinkage]:
    """Return it with each crank that could drive it. Those that turn fully as drawn are enough."""
    mechanism = mechanism_of(framework)
    tracer = framework.joint_index(joint)
    _check_kinds(mechanism.drawing)
    try:  # Bars that move as one only at their present lengths should not be kept so, if possible.
        topologies = _topologies(mechanism, mechanism.clusters, tracer, drive)
    except InputError:
        topologies = _topologies(mechanism, [n.tolist() for n in mechanism.links], tracer, drive)
    pose = mechanism.pose @ [1, 1j]
    starts = [_start(framework, topology, order, pose[order]) for topology, order in topologies]
    return [start for start in starts if not start.jams] or starts


def _start(
    framework: Framework, topology: Topology, order: list[int], pose: Floats
) -> StartLinkage:
    pose = (pose - pose[0]) / abs(pose[1] - pose[0])
    dimensions = np.zeros((1, len(topology.groups)), complex)
    sides, plays = np.ones(dimensions.shape), [0.0]
    given = topology, dimensions[None], sides
    angles = np.linspace(0, 2 * np.pi, FINE.angles + 1)[None]
    for joint, group in topology.numbered():
        dimension, sides[0, joint - 2] = _as_drawn(group, pose[joint], pose[list(group.holders)])
        dimensions[0, joint - 2] = dimension
        if group.kind.has_sides:  # its lengths count from the spans that the earlier joints give
            spans = solve_positions(*given, angles, last=joint).spans
            least, most = np.sqrt(spans[joint]).ravel() + TINY
            near = abs(pose[joint] - pose[group.holders[0]])
            if group.kind is GroupKind.DYAD:
                far = abs(pose[joint] - pose[group.holders[1]])
                plays.append(1 - abs(near - far) / least)
                uneven = np.copysign(1 - max(plays[-1], _LEAST_PLAY), near - far)
                near, dimension = near + far, 1j * np.arctanh(uneven)
            plays.append(near / most - 1)
            dimensions[0, joint - 2] = dimension + np.log(max(plays[-1], _LEAST_PLAY))
    cycle = solve_positions(*given, angles)
    path = cycle.loops.ravel()
    scale = np.full((1, 1), 1 / (np.abs(path - path[:, None]).max() or 1.0))
    shift = -scale * path.mean()
    centres, metrics = cycle.centres(scale, shift), metrics_of(cycle, scale, shift)
    jams = min(plays) < -_LEAST_PLAY
    return StartLinkage(framework, order, topology, dimensions, sides, jams, centres, metrics)


def _as_drawn(group: AssurGroup, place: complex, holders: Floats) -> tuple[complex, float]:
    """Return as much of a joint's dimension as one pose shows, and its side."""
    if group.kind is GroupKind.PIVOT:
        return np.log(place or _SAME_PLACE + 0j), 1
    local = drawn_place(group, place, holders.tolist())
    if group.kind is GroupKind.SLIDER:
        return 1j * (place / group.axis).imag if group.axis else 0j, side_of(group, local)
    return (local.real, 1) if group.kind is GroupKind.LEVER else (local, side_of(group, local))


def _topologies(
    mechanism: Mechanism, links: Sequence[Collection[int]], tracer: int, drive: BarKey | None
) -> list[tuple[Topology, list[int]]]:
    """Return the Assur groups for each possible crank, with the framework's joint numbers."""
    framework, topologies = mechanism.drawing, []
    left = list(range(len(framework.joints)))
    for ground, (_, pivot, tip) in _cranks(mechanism, links, tracer, drive):
        grounded = Decomposition(framework, links, [pivot, *sorted(set(ground) - {pivot})])
        decomposition = grounded.with_crank(pivot, tip)
        if decomposition.complete and not grounded.complete:
            topologies.append(_topology(decomposition, pivot, tip, tracer))
        left = min(left, decomposition.unplaced or left, key=len)
    if not topologies:
        raise InputError(
            f"One crank does not place {listing(framework.names[joint] for joint in left)}. A fit "
            "needs one degree of freedom, and each joint held by joints that are placed before it.",
            _REMEDY,
            joints=left,
        )
    return topologies


def _topology(
    decomposition: Decomposition, pivot: int, tip: int, tracer: int
) -> tuple[Topology, list[int]]:
    order = list(dict.fromkeys([pivot, tip, *decomposition.groups]))
    groups = (decomposition.groups[joint] for joint in order[2:])
    renumbered = (each._replace(holders=tuple(map(order.index, each.holders))) for each in groups)
    return Topology(tuple(renumbered), order.index(tracer)), order


def _check_kinds(framework: Framework) -> None:
    if framework.dimension != 2 or framework.lattice is not None:
        raise InputError("A fit cannot start from a framework in space, or a lattice.", _REMEDY)
    check_count(len(framework.joints), MOST_JOINTS, "joints to fit", "Leave out some legs.")
    for constraint in framework.constraints:
        if not (kind_of(constraint).rigid or kind_of(constraint).slides):
            raise InputError(
                f"A fit cannot keep {mention_of(constraint, framework.names)}.",
                "Draw a bar in its place.",
                joints=constraint.joints,
            )


def _cranks(
    mechanism: Mechanism, links: Sequence[Collection[int]], tracer: int, drive: BarKey | None
) -> Iterator[tuple[Collection[int], Crank]]:
    """Yield each link that may be the ground, with a crank on it."""
    framework = mechanism.drawing
    grounds = [ground for ground in mechanism.possible_grounds(links) if tracer not in ground]
    if not grounds:
        raise InputError(
            f"Joint {framework.names[tracer]} stands still, so it draws no path.",
            "Choose a joint that moves.",
            joints=[tracer],
        )
    named = None if drive is None else crank_of(framework, drive)
    # A link with several bars at its pivot is one crank.
    cranks: dict[tuple[int, int], tuple[Collection[int], Crank]] = {}
    for number, ground in enumerate(grounds):
        for crank in cranks_on(framework, np.isin(np.arange(len(framework.joints)), list(ground))):
            if named is None or crank[1:] == named[1:]:
                link = next(n for n, link in enumerate(links) if set(crank[1:]) <= set(link))
                cranks.setdefault((number, link), (ground, crank))
    if not cranks:
        raise InputError(
            "The crank does not turn about a fixed pivot.",
            "Drive a bar that has one fixed end, and name that end first.",
            joints=named[1:] if named else (),
        )
    yield from cranks.values()
