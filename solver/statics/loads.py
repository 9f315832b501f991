"""Quasi-static loads along a driven motion: torques by virtual work, forces from multipliers."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, norms
from ..continuation.motion import End
from ..errors import InputError
from ..framework.arguments import LARGEST
from ..framework.framework import Framework, JointKey, check_framework
from ..limits import check_frames
from ..mechanism.mechanism import Mechanism, mechanism_of
from ..model.forces import placing_forces
from ..model.model import Model
from ..motion.choice import branch_steps, why_it_ends
from ..motion.drive import DrivenMotion, drive_steps
from ..motion.motors.motor import Motor
from ..motion.motors.slider import rails_of
from ..motion.spec import Drives, MotionSpec, Slides, Turns
from ..motion.trace import DEFAULT_FRAMES
from ..steps import Progress, Steps, finish
from ..wording import listing, sentences
from .bending import Bending, bending_of
from .reactions import bar_listing, stressed_bars, tensions, tensions_in_angles
from .singularities import crossing_steps, inverse_at, rank_margin

Forces = Mapping[JointKey, ArrayLike]
# A crank this much slower than the fastest bar is at a dead point: its torque would be noise.
_DEAD_POINT_RATE = 1e-6
_LEAST_SHARE = 1e-6  # a bar with a smaller force in a unit self-stress is not redundant


@dataclass(frozen=True)
class Mark:
    """Where loads blow up: the first moving motor's angle, and the nearest frame."""

    kind: End
    angle: float
    frame: int


@dataclass(frozen=True, eq=False)
class LoadedBranch:
    """One driven motion. Loads are NaN in a frame that lies on one of the `marks`.

    angles: how far the crank has turned in each frame, in radians.
    torques: what the motor gives, counterclockwise, in the force's unit times the framework's.
    forces: along each bar, tension being positive, in the shape (frames, bars).
    bending: what each straight or flat link carries besides.

    For a slider, `angles` holds its distance and `torques` its force. With several motors, both
    have a column for each: the cranks, and then the sliders.
    """

    end: End
    marks: tuple[Mark, ...]
    frames: Floats = field(repr=False)
    angles: Floats = field(repr=False)
    torques: Floats = field(repr=False)
    forces: Floats = field(repr=False)
    bending: tuple[Bending, ...] = ()
    _motors: tuple[Motor, ...] = field(default=(), repr=False)


@dataclass(frozen=True, eq=False)
class Loads:
    """The loads on each branch of a driven motion, and a `note` on what they assume."""

    branches: tuple[LoadedBranch, ...]
    note: str


def loads(
    framework: Framework,
    *,
    drive: Drives | None = None,
    force: Forces,
    frames: int = DEFAULT_FRAMES,
    turn: Turns | None = None,
    slide: Slides | None = None,
) -> Loads:
    """Find the torque and the bar forces that balance constant forces, without inertia or friction.

    Args:
        framework: A framework with as many degrees of freedom as there are motors.
        drive: The crank, which turns about its first joint, or a list of cranks, as in `trace`.
            In a linkage without sliders it defaults to the crank that a kit would have.
        force: The forces applied, as `{joint: vector}`.
        frames: The number of frames in each branch.
        turn: The degrees by which each crank turns, as in `trace`.
        slide: A slider and how far it moves, or a list of them, as in `trace`.

    Returns:
        Each motor's torque and each bar's force in every frame of each branch.

    Example:
        >>> import saddleflex
        >>> bars = [(0, 1), (1, 2), (2, 3), (3, 0)]
        >>> joints = [(0, 0), (2, 0), (2, 1), (0, 1)]
        >>> four_bar = saddleflex.Framework(joints, bars)
        >>> found = saddleflex.loads(four_bar, drive=(0, 3), force={3: (1, 0)}, frames=10)
        >>> round(float(found.branches[0].torques[0]), 6)
        1.0
    """
    check_framework(framework)
    spec = MotionSpec.parse(framework, drive=drive, turn=turn, slide=slide)
    return finish(loads_steps(mechanism_of(framework), spec, force, frames))


def loads_steps(mechanism: Mechanism, spec: MotionSpec, force: Forces, frames: int) -> Steps[Loads]:
    """Do the work of `loads` a step at a time."""
    framework = mechanism.drawing
    check_frames(frames, len(framework.joints))
    applied, branches, notes = force_table(framework, force), [], []
    if not spec.motors:
        spec = yield from _default_drive_steps(mechanism)
        pivot, tip = (framework.names[joint] for joint in spec.cranks[0][1:])
        notes.append(f"No motor was given, so the crank is {pivot}-{tip}, about {pivot}.")
    for motion in (yield from drive_steps(mechanism, spec)):
        notes += _notes(motion)
        branches.append((yield from _load(motion, applied, frames)))
    return Loads(tuple(branches), sentences(*notes))


def _default_drive_steps(mechanism: Mechanism) -> Steps[MotionSpec]:
    crank = mechanism.default_crank((yield from branch_steps(mechanism)))
    # A slider is as likely to be the input as any crank, and so is a swing of the whole.
    ambiguous = rails_of(mechanism.drawing) or mechanism.structure.ground.swing
    if crank is None or mechanism.freedom != 1 or ambiguous:
        raise InputError("No motor is given.", "Give --drive and a bar, or --slide and a slider.")
    return MotionSpec.parse(mechanism.drawing, drive=(crank.pivot, crank.tip))


def force_table(framework: Framework, force: Forces) -> Floats:
    """Return one force for each joint."""
    remedy = f"Give a joint and {framework.dimension} finite numbers."
    if not isinstance(force, Mapping) or not force:
        raise InputError("No joint is given a force.", remedy)
    applied = np.zeros(framework.joints.shape)
    for key, given in force.items():
        joint = framework.joint_index(key)
        try:
            vector = np.array(given, dtype=float)
        except (TypeError, ValueError):
            vector = np.zeros(0)
        if vector.shape != (framework.dimension,) or not (np.abs(vector) < LARGEST).all():
            cause = f"The force on joint {framework.names[joint]} is {given!r}."
            raise InputError(cause, remedy, joints=[joint])
        applied[joint] += vector
    return applied


def _load(motion: DrivenMotion, applied: Floats, count: int) -> Steps[LoadedBranch]:
    model, shapes = motion.model, motion.shapes(count)
    frames, poses = model.in_units(shapes), model.configuration(shapes)
    crossings, least = yield from crossing_steps(motion)
    places = dict.fromkeys(crossings, End.BRANCH_POINT)
    stops = motion.end in (End.DEAD_POINT, End.CUSP, End.JAMMED)
    if stops:
        places[1.0] = motion.end
    load, motors = model.unknowns(applied), len(motion.motors)
    efforts = np.full((count, motors), np.nan)
    multipliers = np.full((count, motion.equations.count), np.nan)
    for frame, x in enumerate(poses[: count - stops]):
        yield Progress(frame / count, f"Balancing frame {frame + 1} of {count}")
        inverse = inverse_at(motion, x)
        if rank_margin(motion, inverse) <= least or len(inverse.null) != motors:
            here = frame / (count - 1)
            if all(abs(here - at) > 0.01 for at in places):  # the scan can step over a narrow dip
                places[here] = End.BRANCH_POINT
            continue
        slopes = np.array([coordinate.unit_load(x) for coordinate in motion.coordinates])
        rates = inverse.null @ slopes.T
        mixtures, sizes, _ = np.linalg.svd(rates)
        if sizes[-1] * motion.equations.stride(mixtures[:, -1] @ inverse.null) < _DEAD_POINT_RATE:
            places[frame / (count - 1)] = End.DEAD_POINT
            continue
        efforts[frame] = np.linalg.solve(rates, -inverse.null @ load)  # virtual work
        multipliers[frame] = inverse.solve_transposed(load + efforts[frame] @ slopes)
    forces = np.where(np.isnan(efforts[:, :1]), np.nan, tensions(model, multipliers, poses))
    forces += tensions_in_angles(model, multipliers, poses)
    _refuse_taut_strings(model, multipliers)
    bending = tuple(bending_of(model, model.points(poses), multipliers))
    travels = motion.reached * np.array([motor.travel for motor in motion.motors])
    angles = np.linspace(0 * travels, travels, count)
    torques = efforts * [model.scale if each.rotary else 1.0 for each in motion.motors]
    marks = [
        Mark(kind, at * float(travels[travels != 0][0]), round(at * (count - 1)))
        for at, kind in sorted(places.items())
    ]
    if motors == 1:
        angles, torques = angles[:, 0], torques[:, 0]
    return LoadedBranch(
        motion.end, tuple(marks), frames, angles, torques, forces, bending, tuple(motion.motors)
    )


def _refuse_taut_strings(model: Model, multipliers: Floats) -> None:
    """Refuse a load on a joint that only bars in line tie to fixed pivots, as no link is drawn."""
    framework, largest = model.framework, np.nan_to_num(np.abs(multipliers)).max()
    for placement, force in placing_forces(model, multipliers):
        base = list(placement.base)
        spanned = np.isin(framework.bars, base).all(axis=1).any()
        strung = framework.pins[base].all() and not spanned and not placement.height
        if strung and (norms(force) > _LEAST_SHARE * largest).any():
            raise _shaky(framework, [placement.joint])


def _shaky(framework: Framework, joints: list[int]) -> InputError:
    return InputError(
        f"The part at joint {listing(framework.names[j] for j in joints)} is shaky, so no "
        "finite forces in its bars can hold a load across it.",
        "Brace that part, or move its joints out of line.",
        joints=joints,
    )


def _notes(motion: DrivenMotion) -> list[str]:
    """Return what the figures assume, or refuse a motion that tracing had to prop up."""
    model, framework = motion.model, motion.model.framework
    poses = motion.unknowns(np.array([0.137, 0.618]))  # not both will be singular
    x, inverse = max(((x, inverse_at(motion, x)) for x in poses), key=lambda pair: pair[1].rank)
    own, placing = model.equations.count, len(model.trivial_flexes(x))

    def held_by(rows: slice) -> list[int]:
        chosen = np.zeros(motion.equations.count)
        chosen[rows] = np.cos(np.arange(1, len(chosen) + 1))[rows]
        sizes = norms(model.velocities(motion.equations.jacobian(x).T @ chosen))
        return np.flatnonzero(sizes > 1e-3 * sizes.max()).tolist()

    if motion.equations.count > own + placing:
        raise _shaky(framework, held_by(slice(own + placing, None)))
    notes = [why_it_ends(motion)]
    if placing and not framework.pins.any():
        names = listing(framework.names[joint] for joint in held_by(slice(own, None)))
        notes.append(f"The pins leave the framework loose, so it is held at {names}.")
    if len(redundant := stressed_bars(model, inverse.left_null(), x, _LEAST_SHARE)):
        notes.append(
            f"Redundant: {bar_listing(framework, redundant)}. These forces are the least-norm "
            "ones, as for equally stiff bars that fit without strain."
        )
    if model.links:
        joints = (each.joint for link in model.links for each in link.placements)
        places = listing(framework.names[joint] for joint in joints)
        notes.append(
            f"The lever at {places} also bends, as `bending` lists. In a link that is exactly "
            "straight or flat, the longest bars show the mean force along it."
        )
    return [*notes, *_bent_links(model), motion.note]


def _bent_links(model: Model) -> list[str]:
    """Warn of links that are nearly straight or flat, since their bars magnify a load."""
    framework = model.framework
    unit = f" {framework.units}" if framework.units else ""
    return [
        f"Link {link.name(framework)} is {max(each.height for each in link.placements):.2g}{unit} "
        "from straight or flat, so as a truss its bars carry far more than its pins. If that is "
        "only rounding, state the precision."
        for link in model.links
        if not link.exact
    ]
