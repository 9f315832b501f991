"""Make a framework of a fitted linkage, and measure it again by tracing its motion."""

from dataclasses import dataclass, field
from functools import partial
from itertools import permutations

import numpy as np

from ..arrays import Floats
from ..continuation.motion import End
from ..errors import InputError
from ..framework.framework import Framework
from ..mechanism.mechanism import mechanism_of
from ..motion.spec import MotionSpec
from ..motion.trace import trace_steps
from ..rigidity.analysis import Verdict, analyze
from ..search.results import Stopped
from ..steps import Steps
from .design_limits import metrics_of
from .kinematics import CrankCycle, solve_positions
from .matching import along
from .multistart import LocalOptimum
from .objective import FINE, Objective, Population

_FRAMES_PER_ANGLE = 4
_DRAWN_STEPS = 2000
# The branch point's crank angle is found by Newton's method, with five-point central differences.
_PROBES, _NEWTON_STEPS = 1e-3 * np.arange(-2, 3), 4
_FIRST_DERIVATIVE = np.array([1, -8, 0, 8, -1]) / 12e-3
_SECOND_DERIVATIVE = np.array([-1, 16, -30, 16, -1]) / 12e-6


@dataclass(frozen=True, eq=False)
class Fit:
    """A linkage that draws the target paths. Lengths are in the paths' units.

    Attributes:
        framework: The linkage, where the paths lie. For two paths it is at a branch point.
        joint: The name of the joint that draws.
        drive: The names of the crank's pivot and tip.
        errors: For each path, the mean distance from it to the drawn one and back, over its root
            mean square radius.
        branches: For each path, which branch of `trace` with this `drive` draws it, from 0.
        shortest_bar: The least distance between two joints of one link.
        longest_bar: The greatest such distance.
        farthest_pivot: The greatest distance from the paths' centre to a fixed pivot.
        transmission_angle: In degrees, how near the two bars of any dyad come to being in line.
            For the dyad that branches, 60° of the crank's turn to each side of that are left out.
        clear: Whether its kit is clear on every branch, or None if time ran out before that.
        stopped: Whether more tries had stopped paying, or the time had run out.
        note: Anything else that the designer should know.
        others: Fits that differ from this one, the best first.
    """

    framework: Framework
    joint: str
    drive: tuple[str, str]
    errors: tuple[float, ...]
    branches: tuple[int, ...]
    shortest_bar: float
    longest_bar: float
    farthest_pivot: float
    transmission_angle: float
    _loops: Floats = field(repr=False)  # for each path, the joint's places in one turn
    _lowest: Floats = field(repr=False)  # each joint's least height on any branch
    clear: bool | None = None
    stopped: Stopped = Stopped.SATURATED
    note: str = ""
    others: tuple["Fit", ...] = field(default=(), repr=False)


def verifying_steps(objective: Objective, optimum: LocalOptimum) -> Steps[Fit | None]:
    """Return the fit, or None unless each path has a branch that closes in one turn."""
    target, linkage = objective.target, optimum.linkage
    placed = objective.place(linkage, FINE)
    topology, cycle = linkage.topology, placed.cycle
    step, pose = (0, _singular_pose(linkage, cycle)) if topology.singular else _roomiest_pose(cycle)
    pose = (pose * placed.scale[0, 0] + placed.shift[0, 0]) * target.width + target.centre
    order = optimum.start.order if optimum.start else list(range(topology.joint_count))
    frames = _FRAMES_PER_ANGLE * FINE.angles
    try:
        framework = _framework(optimum, pose, target.paths[0].units)
        drive = framework.names[order[0]], framework.names[order[1]]
        if topology.singular is not None and analyze(framework).verdict != Verdict.BRANCH_POINT:
            return None
        spec = MotionSpec.parse(framework, drive=drive)
        branches = (yield from trace_steps(mechanism_of(framework), spec, frames + 1)).branches
    except InputError:  # such as two joints in one place
        return None
    if [branch.end for branch in branches] != [End.CLOSED] * len(target.paths):
        return None
    from_angle_0 = (np.arange(frames + 1) - _FRAMES_PER_ANGLE * step) % frames
    loops = np.array([branch.frames[from_angle_0, order[topology.tracer]] for branch in branches])

    def errors_of(numbers: tuple[int, ...]) -> list[float]:
        drawn = along((loops[list(numbers)] @ [1, 1j])[None, None], placed.intervals, _DRAWN_STEPS)
        return [path.error(line) for path, line in zip(target.paths, drawn[0, 0], strict=True)]

    ways = {numbers: errors_of(numbers) for numbers in permutations(range(len(branches)))}
    numbers = min(ways, key=lambda way: sum(ways[way]))
    *lengths, angle = metrics_of(cycle, placed.scale, placed.shift)
    shortest, longest, farthest = (length * target.width for length in lengths)
    return Fit(
        framework,
        framework.names[order[topology.tracer]],
        drive,
        tuple(ways[numbers]),
        numbers,
        shortest,
        longest,
        farthest,
        float(np.degrees(angle)),
        loops[list(numbers)],
        np.min([branch.frames[..., 1].min(axis=0) for branch in branches], axis=0),
    )


def _roomiest_pose(cycle: CrankCycle) -> tuple[int, Floats]:
    """Return the step of the turn at which the joints keep farthest apart, and that pose."""
    poses = np.array(np.broadcast_arrays(*cycle.joints))[:, 0, 0, 0]
    first, second = np.triu_indices(len(poses), 1)
    step = int(np.abs(poses[first] - poses[second]).min(axis=0).round(9).argmax())
    return step, poses[:, step]


def _singular_pose(linkage: Population, cycle: CrankCycle) -> Floats:
    """Return the pose in which the singular joint is at its dead point, to the last digits."""
    topology, angle, spans = linkage.topology, cycle.angles[:, :1], dict(cycle.spans)
    assert topology.singular is not None
    solve = partial(solve_positions, topology, linkage.dimensions[None], linkage.sides, spans=spans)
    for _ in range(_NEWTON_STEPS):
        squares = solve(angle + _PROBES).squares[topology.singular].ravel()
        angle = angle - (squares @ _FIRST_DERIVATIVE) / (squares @ _SECOND_DERIVATIVE)
    extreme = solve(angle).squares[topology.singular]
    least, most = spans[topology.singular]
    spans[topology.singular] = (extreme, most) if topology.folds else (least, extreme)
    return np.array([places.flat[0] for places in solve(angle).joints])


def _framework(optimum: LocalOptimum, pose: Floats, units: str | None) -> Framework:
    topology, start = optimum.linkage.topology, optimum.start
    pose = np.column_stack([pose.real, pose.imag])
    if start is None:
        pivots = dict.fromkeys(topology.pivots, "xy")
        return Framework(pose, topology.bars, pins=pivots, units=units)
    given, pins = start.framework, np.array(start.framework.pins)
    ground = mechanism_of(given).structure.ground
    if ground.swing or not pins.any():  # or else `trace` might stand it on another link
        pins[[start.order[joint] for joint in topology.pivots]] = True
    joints = pose[np.argsort(start.order)]
    units, supports = units or given.units, given.supports or topology.axis_aligned
    return given.replace(joints=joints, lengths=None, pins=pins, units=units, supports=supports)
