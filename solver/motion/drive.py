"""The motions that motors drive: one crank or slider for each degree of freedom."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..arrays import Floats, complement, norms, row_space, unit
from ..continuation.departures import Departure, departure, has_choice
from ..continuation.following import SAME_HEADING, follow
from ..continuation.motion import End, TracedMotion
from ..continuation.pieces import PiecewiseCurve
from ..errors import InputError
from ..framework.framework import Framework
from ..mechanism.mechanism import Mechanism
from ..model.model import Model
from ..rigidity.neighbourhood import Neighbourhood
from ..steps import Steps
from ..wording import counted, listing
from .arc_table import ArcTable, direction_of, size_of
from .closed_form import ClosedFormMotion, closed_form_motion
from .driving_equations import DrivenCurve, DrivingEquations
from .motors.crank import CrankMotor
from .motors.motor import InputCoordinate, Motor
from .spec import MotionSpec

_ONE_TURN = 2 * np.pi
# A motor that moves this little stands still: a dead point is located no more exactly.
_NO_TURN = 1e-7
# A turn closes if it ends this near its start: far above tracing's error, far below a bar.
_BACK_AT_START = 1e-6
_WHOLE = 1e-9  # a number of turns is whole to within this
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)


@dataclass(frozen=True, eq=False, kw_only=True)
class DrivenMotion(TracedMotion):
    """A motion along which the motors move evenly.

    mechanism: The mechanism, on the ground on which the motors stand.
    coordinates: Each motor's.
    reached: The share of their travel that they get through.
    regular: Whether it is certain to meet no branch point.
    """

    mechanism: Mechanism
    motors: Sequence[Motor]
    coordinates: Sequence[InputCoordinate]
    reached: float
    regular: bool = False


def drive_steps(mechanism: Mechanism, spec: MotionSpec) -> Steps[list[DrivenMotion]]:
    """Return the motion on each branch on which the motors can move as asked."""
    motors, refusal = spec.motors, None
    if closed_form := closed_form_motion(mechanism, spec):
        return [_with_equations(mechanism, closed_form, motors)]
    for inversion in mechanism.inversions_for(spec.cranks, len(motors)):
        freedom, motions = inversion.freedom, []
        if freedom and freedom != len(motors):
            refusal = refusal or wrong_count(motors, freedom)
            continue
        if freedom and len(motors) == 1 and isinstance(motors[0], CrankMotor):
            for mixture in inversion.start.directions:
                motions.append((yield from _turn(inversion, mixture, motors[0], spec)))
        elif freedom:
            motions += yield from _together(inversion, motors)
        if found := [motion for motion in motions if motion]:
            return found
        refusal = refusal or _stuck(mechanism.drawing, motors)
    raise refusal or _stuck(mechanism.drawing, motors)


def wrong_count(motors: Sequence[Motor], freedom: int) -> InputError:
    return InputError(
        f"The framework has {counted(freedom, 'degree')} of freedom, so it needs "
        f"{counted(freedom, 'motor')}, not {len(motors)}.",
        "Drive more cranks or sliders, or add a bar or a pin."
        if freedom > len(motors)
        else "Drive fewer cranks or sliders, or remove a bar or a pin.",
        bars=[bar for motor in motors for bar in motor.bars],
    )


def _stuck(framework: Framework, motors: Sequence[Motor]) -> InputError:
    first, labels = motors[0], listing(motor.name for motor in motors)
    cause = (
        f"{first.label} cannot {first.move(framework)} from here: it is held, or"
        if len(motors) == 1
        else f"The motors at {labels} cannot move together from here: one is held by the rest, or"
    )
    return InputError(
        f"{cause} at a dead point, or the framework is rigid.",
        "Drive a bar that has one fixed end, go the other way, or start from another pose.",
        bars=[bar for motor in motors for bar in motor.bars],
    )


def _with_equations(
    mechanism: Mechanism, motion: ClosedFormMotion, motors: Sequence[Motor]
) -> DrivenMotion:
    start = mechanism.start
    model = start.model
    return DrivenMotion(
        model,
        start.equations,
        lambda fractions: model.configuration(model.shape_of(motion.sample(fractions))),
        motion.length / model.scale,
        motion.end,
        motion.turns,
        mechanism=mechanism,
        motors=motors,
        coordinates=[motor.coordinate(start, start.flexes) for motor in motors],
        reached=1.0,
        regular=True,
    )


def _turn(
    mechanism: Mechanism, mixture: Floats, motor: CrankMotor, spec: MotionSpec
) -> Steps[DrivenMotion | None]:
    """Follow the framework's own curve. If one turn closes it, further turns repeat that."""
    start, total = mechanism.start, abs(motor.travel)
    leaving = departure(start, mixture)
    angle = motor.coordinate(start, leaving.tangent[None])
    rate = angle.gradient(start.x) @ leaving.tangent * np.sign(motor.travel)
    # At a dead point both ways along the curve turn the crank the same way, if at all.
    if rate * start.equations.stride(leaving.tangent) < -_NO_TURN:
        leaving = replace(leaving, tangent=-leaving.tangent)
    way = np.conj if motor.travel < 0 else np.asarray
    for goal in sorted({min(total, _ONE_TURN), total}):
        table = ArcTable(way(angle.factors), complex(way(angle.offset)), direction_of, goal)
        curve, end = yield from follow(leaving, table.advance)
        whole = end is End.TURNED and goal >= _ONE_TURN - _WHOLE
        closes = whole and _closes(leaving, curve, heading=spec.travel_stated)
        if closes or end is not End.TURNED:
            break
    if (period := table.angles[-1]) < _NO_TURN * min(total, 1.0):
        return None
    turned = total if closes else period

    def arcs(fractions: Floats) -> Floats:
        angles = fractions * turned
        return table.arcs_at(angles % period if turned > period else angles)

    if end is End.TURNED and not spec.travel_stated:
        end = End.CLOSED if closes else End.FULL_TURN
    laps, rest = divmod(turned, period)
    beyond = _arc_length(start.model, curve, table.arcs_at(np.array([rest]))[0]) if rest else 0.0
    return DrivenMotion(
        start.model,
        leaving.curve.equations,
        lambda fractions: curve.at(arcs(fractions)),
        laps * _arc_length(start.model, curve) + beyond,
        end,
        turned / period,
        mechanism=mechanism,
        motors=[motor],
        coordinates=[angle],
        reached=turned / total,
    )


def _closes(leaving: Departure, curve: PiecewiseCurve, *, heading: bool) -> bool:
    """Return whether the curve ends at its start, and with `heading` in the same direction."""
    last = curve.pieces[-1]
    gap = norms(last.at(last.length) - leaving.curve.start)
    back = gap < max(_BACK_AT_START, leaving.closing_gap)
    swerve = norms(last.tangent(last.length) - leaving.tangent)
    return bool(
        back and (not heading or swerve < SAME_HEADING * min(leaving.clearance or 1.0, 1.0))
    )


def _together(mechanism: Mechanism, motors: Sequence[Motor]) -> Steps[list[DrivenMotion]]:
    """Follow each curve on which the motors keep step."""
    start = in_step = mechanism.start
    model, x = start.model, start.x
    coordinates = [motor.coordinate(start, start.directions @ start.flexes) for motor in motors]
    gradients = np.array([coordinate.gradient(x) for coordinate in coordinates])
    travels = np.array([coordinate.travel for coordinate in coordinates])
    # To first order, keeping step is a few linear equations. They show in which ways to leave.
    if len(motors) > 1:
        holds = row_space(complement(unit(travels)[None]) @ gradients, _NO_TURN)
        in_step = Neighbourhood(model, start.equations.holding(holds, x), x, start.tolerance)
    if has_choice(in_step):
        return []
    equations, motions = DrivingEquations(start.equations, coordinates), []
    for mixture in in_step.directions:
        leaving = departure(in_step, mixture)
        rate = travels @ gradients @ leaving.tangent / (travels @ travels)
        tangent = unit(np.append(leaving.tangent, rate))
        if rate * norms(travels) < -_NO_TURN:
            tangent = -tangent
        driven = DrivenCurve(model, equations, np.append(x, 0.0))
        table = ArcTable(np.eye(1, len(tangent), len(x))[0], 0.0, size_of, 1.0)
        curve, end = yield from follow(
            replace(leaving, curve=driven, tangent=tangent), table.advance
        )
        if (reached := table.angles[-1]) * max(float(norms(travels)), 1.0) > _NO_TURN:
            motion = DrivenMotion(
                model,
                start.equations,
                partial(_unknowns_at, curve, table),
                _arc_length(model, curve),
                end,
                mechanism=mechanism,
                motors=motors,
                coordinates=coordinates,
                reached=reached,
            )
            motions.append(motion)
    return motions


def _unknowns_at(curve: PiecewiseCurve, table: ArcTable, fractions: Floats) -> Floats:
    """Leave out the curve's last unknown, which is the share of the travel."""
    return curve.at(table.arcs_at(fractions * table.angles[-1]))[:, :-1]


def _arc_length(model: Model, curve: PiecewiseCurve, until: float = np.inf) -> float:
    """Return how far the joints travel. The curve's arc length counts its other unknowns too."""
    total, count = 0.0, len(model.start)
    for piece, knot in zip(curve.pieces, curve.knots, strict=False):
        half = np.clip(until - knot, 0, piece.length) / 2
        velocities = model.velocities(piece.tangent(half * (_NODES + 1))[:, :count])
        total += half * _WEIGHTS @ norms(velocities.reshape(len(_NODES), -1))
    return float(total)
