"""The motions that motors drive: one crank or slider for each degree of freedom."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Mask, complement, norms, row_space, unit
from ..continuation.departures import Departure, departure, has_choice
from ..continuation.following import SAME_HEADING, follow
from ..continuation.motion import End, Motion, PiecewiseCurve
from ..errors import InputError
from ..framework.framework import Framework
from ..mechanism.start import steady_neighbourhood
from ..rigidity.neighbourhood import Neighbourhood
from ..steps import Steps
from ..structure.structure import Structure
from ..wording import counted, listing
from .arc_table import ArcTable, direction_of, size_of
from .driving_equations import DrivenCurve, DrivingEquations
from .gauges import AngleGauge, Gauge, gauge_of
from .motors import CrankMotor, Drives, Motor, Slides, Turns, motors_of

_ONE_TURN = 2 * np.pi
# A motor that moves this little stands still: a dead point is located no more exactly.
_NO_TURN = 1e-7
# A turn closes if it ends this near its start: far above tracing's error, far below a bar.
_BACK_AT_START = 1e-6
_WHOLE = 1e-9  # a number of turns is whole to within this


@dataclass(frozen=True, eq=False, kw_only=True)
class DrivenMotion(Motion):
    """Along a driven path the motors move evenly, through the share `reached` of their travel."""

    motors: Sequence[Motor]
    gauges: Sequence[Gauge]
    reached: float


def drive_steps(
    framework: Framework, drive: Drives | None, turn: Turns | None, slide: Slides | None
) -> Steps[list[DrivenMotion]]:
    """Return a path for each branch on which the motors move as asked.

    A lone crank with no `turn` goes once round, and its path says whether that closes.
    """
    motors, once_round = motors_of(framework, drive, turn, slide), turn is None
    refusal = None
    for local in _standings(framework, motors):
        if (freedom := freedom_of(local)) and freedom != len(motors):
            refusal = refusal or wrong_count(motors, freedom)
            continue
        paths = []
        if freedom and len(motors) == 1 and isinstance(motors[0], CrankMotor):
            for mixture in local.directions:
                paths.append((yield from _turn(local, mixture, motors[0], once_round)))
        elif freedom:
            paths = yield from _together(local, motors)
        if found := [path for path in paths if path]:
            return found
        refusal = refusal or _stuck(framework, motors)
    raise refusal or _stuck(framework, motors)


def _standings(framework: Framework, motors: Sequence[Motor]) -> Iterator[Neighbourhood]:
    """Yield the framework on each ground that the motors could stand on, the likeliest first."""
    cranks = [motor for motor in motors if isinstance(motor, CrankMotor)]
    numbers = np.arange(len(framework.bars))
    idle = ~np.isin(numbers, [crank.bar for crank in cranks])
    beside = np.flatnonzero(
        idle & np.isin(framework.bars, [c.pivot for c in cranks[:1]]).any(axis=1)
    )
    structure = Structure(framework)
    on_pivot = structure.ground.swing > 0 and all(framework.pins[c.pivot].all() for c in cranks[:1])
    if on_pivot and cranks:  # a bar of the crank's own link is no ground for it
        tied = structure.graph.in_one_cluster
        beside = beside[
            [not tied({*framework.bars[bar].tolist(), cranks[0].tip}) for bar in beside]
        ]
    grounds: list[Mask] = [
        numbers == bar for bar in sorted(beside, key=lambda b: -framework.lengths[b])
    ]
    if on_pivot and (len(motors) > 1 or not grounds):
        yield steady_neighbourhood(framework, swinging=True)
    for ground in grounds if on_pivot else [*grounds, idle | ~idle.any()]:
        yield (local := steady_neighbourhood(framework, ground))
        if not len(local.directions) or local.equations is local.model.equations:
            return  # no other choice of ground could help


def freedom_of(local: Neighbourhood) -> int:
    """Return the degrees of freedom of the widest motion that leaves here."""
    if not has_choice(local):
        return min(len(local.directions), 1)
    return max(2, *(local.flex_count - len(local.form_gradients(way)) for way in local.directions))


def wrong_count(motors: Sequence[Motor], freedom: int) -> InputError:
    return InputError(
        f"The framework has {counted(freedom, 'degree')} of freedom, so it needs "
        f"{counted(freedom, 'motor')}, not {len(motors)}.",
        "Drive more cranks or sliders, or add a bar or a pin."
        if freedom > len(motors)
        else "Drive fewer cranks or sliders, or remove a bar or a pin.",
        bars=[motor.bar for motor in motors if isinstance(motor, CrankMotor)],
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
        bars=[motor.bar for motor in motors if isinstance(motor, CrankMotor)],
    )


def _turn(
    local: Neighbourhood, mixture: Floats, crank: CrankMotor, once_round: bool
) -> Steps[DrivenMotion | None]:
    """Follow the framework's own curve. If one turn closes it, further turns repeat that."""
    leaving, total = departure(local, mixture), abs(crank.travel)
    gauge = gauge_of(local, crank, leaving.tangent[None])
    assert isinstance(gauge, AngleGauge)
    rate = gauge.slopes(local.x) @ leaving.tangent * np.sign(crank.travel)
    # At a dead point both ways along the curve turn the crank the same way, if at all.
    if rate * local.equations.stride(leaving.tangent) < -_NO_TURN:
        leaving = replace(leaving, tangent=-leaving.tangent)
    way = np.conj if crank.travel < 0 else np.asarray
    for goal in sorted({min(total, _ONE_TURN), total}):
        meter = ArcTable(way(gauge.factors), complex(way(gauge.offset)), direction_of, goal)
        chain, end = yield from follow(leaving, meter.advance)
        home = end is End.TURNED and _is_home(leaving, chain, heading=not once_round)
        if (home := home and goal >= _ONE_TURN - _WHOLE) or end is not End.TURNED:
            break
    if (period := meter.angles[-1]) < _NO_TURN * min(total, 1.0):
        return None
    turned = total if home else period

    def arcs(fractions: Floats) -> Floats:
        angles = fractions * turned
        return meter.arcs_at(angles % period if turned > period else angles)

    if once_round and end is End.TURNED:
        end = End.CLOSED if home else End.FULL_TURN
    laps, rest = divmod(turned, period)
    return DrivenMotion(
        local.model,
        leaving.curve.equations,
        lambda fractions: chain.at(arcs(fractions)),
        laps * chain.length + (float(meter.arcs_at(np.array([rest]))[0]) if rest else 0.0),
        end,
        turns=turned / period,
        motors=[crank],
        gauges=[gauge],
        reached=turned / total,
    )


def _is_home(leaving: Departure, chain: PiecewiseCurve, *, heading: bool) -> bool:
    last = chain.pieces[-1]
    back = norms(last.at(last.length) - leaving.curve.start) < max(_BACK_AT_START, leaving.sameness)
    swerve = norms(last.tangent(last.length) - leaving.tangent)
    return bool(
        back and (not heading or swerve < SAME_HEADING * min(leaving.clearance or 1.0, 1.0))
    )


def _together(local: Neighbourhood, motors: Sequence[Motor]) -> Steps[list[DrivenMotion | None]]:
    """Follow each curve on which the motors keep step."""
    model = local.model
    gauges = [gauge_of(local, motor, local.directions @ local.flexes) for motor in motors]
    slopes = np.array([gauge.slopes(local.x) for gauge in gauges])
    travels = np.array([gauge.travel for gauge in gauges])
    # To first order, keeping step is a few linear equations. They show in which ways to leave.
    geared = local
    if len(motors) > 1:
        holds = row_space(complement(unit(travels)[None]) @ slopes, _NO_TURN)
        geared = Neighbourhood(
            model, local.equations.holding(holds, local.x), local.x, local.tolerance
        )
    if has_choice(geared):
        return []
    gearing, paths = DrivingEquations(local.equations, gauges), []
    for mixture in geared.directions:
        leaving = departure(geared, mixture)
        rate = travels @ slopes @ leaving.tangent / (travels @ travels)
        tangent = unit(np.append(leaving.tangent, rate))
        if rate * norms(travels) < -_NO_TURN:
            tangent = -tangent
        curve = DrivenCurve(model, gearing, np.append(local.x, 0.0))
        meter = ArcTable(np.eye(1, len(tangent), len(local.x))[0], 0.0, size_of, 1.0)
        chain, end = yield from follow(
            replace(leaving, curve=curve, tangent=tangent), meter.advance
        )
        moved = meter.angles[-1] * max(float(norms(travels)), 1.0) > _NO_TURN
        paths.append(_geared_path(local, motors, gauges, meter, chain, end) if moved else None)
    return paths


def _geared_path(
    local: Neighbourhood,
    motors: Sequence[Motor],
    gauges: Sequence[Gauge],
    meter: ArcTable,
    chain: PiecewiseCurve,
    end: End,
) -> DrivenMotion:
    # The chain's own length also counts the share of the travel.
    nodes, weights = np.polynomial.legendre.leggauss(12)
    arc = sum(
        piece.length / 2 * weights @ norms(piece.tangent(piece.length / 2 * (nodes + 1))[:, :-1])
        for piece in chain.pieces
    )
    reached = meter.angles[-1]
    return DrivenMotion(
        local.model,
        local.equations,
        lambda fractions: chain.at(meter.arcs_at(fractions * reached))[:, :-1],
        float(arc),
        end,
        motors=motors,
        gauges=gauges,
        reached=reached,
    )
