"""The exact framework that a rounded drawing stands for. Every command works on that one.

An overconstrained mechanism moves only if its lengths obey exact relations, which rounding spoils.
So the drawing is moved, once and within its rounding, to where those relations hold.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from weakref import WeakKeyDictionary

import numpy as np

from ..arrays import Floats, Mask
from ..errors import InputError
from ..framework.framework import Framework
from ..linalg.solve import spectrum
from ..structure.precision import FLOAT32_ROUNDING, MOST_COORDINATES, digit_precision, precision_of
from ..structure.structure import Structure
from .fit import fitted, located
from .parametric import EXACT, ParametricSystem, gap_in
from .poses import TargetPose, crossings_among, departures, targets_among, walk

_LEFT_OVER = 3e-8  # in mean bars; second-order conditions hold only to the root of the fit's error
_MOST_TARGETS, _MOST_RANKS, _SHORT_WALK = 48, 6, 14


@dataclass(frozen=True, eq=False)
class ExactFramework:
    """A framework to work on, and what was done to the drawing to get it.

    precision: The rounding that was allowed for.
    moved: The most that a coordinate was moved.
    untried: Whether the drawing is rounded, but too large or periodic and so left as it is.
    """

    framework: Framework
    precision: float = 0.0
    moved: float = 0.0
    untried: bool = False

    @property
    def note(self) -> str:
        if not self.moved:
            return ""
        unit = f" {self.framework.units}" if self.framework.units else ""
        return (
            f"Rounding of {self.precision:.1g}{unit} was allowed for: coordinates moved by up to "
            f"{self.moved:.1g}{unit}, to where the special geometry is exact."
        )


_Purposes = dict[tuple[bool, bool], ExactFramework | None]
_known: WeakKeyDictionary[Framework, _Purposes] = WeakKeyDictionary()


def exact(
    framework: Framework, *, free_bars_out: bool = False, motion: bool = False
) -> ExactFramework:
    """Return the most special framework within the drawing's precision, or else the drawing.

    For a `motion`, every pin counts as a support, and branches that almost cross somewhere on the
    way are made to cross.
    """
    known, purpose = _known.setdefault(framework, {}), (free_bars_out, motion)
    if purpose not in known:
        known[purpose] = _exact(framework, free_bars_out, motion)
    return known[purpose] or ExactFramework(framework)


def exact_if_overconstrained(framework: Framework, suspected: float) -> ExactFramework:
    """Return the overconstrained mechanism within a precision that is only suspected, if any."""
    found = _exact(framework.replace(precision=suspected), False, True, only_overconstrained=True)
    return found if found and found.moved else ExactFramework(framework)


def _exact(
    framework: Framework, free_bars_out: bool, motion: bool, *, only_overconstrained: bool = False
) -> ExactFramework | None:
    """Return None for the framework as it is, since the cache must not keep its own key alive."""
    precision, size = precision_of(framework), float(np.abs(framework.joints).max())
    too_large = framework.joints.size > MOST_COORDINATES
    if precision < EXACT * framework.lengths.mean():
        return None
    if too_large or framework.lattice is not None:
        coarse = precision > 4 * FLOAT32_ROUNDING * size or precision > framework.precision
        return ExactFramework(framework.replace(), precision, untried=True) if coarse else None
    structure = Structure(framework.replace(precision=precision), free_bars_out=free_bars_out)
    stated, ground = _stated_lengths(structure), structure.ground
    if stated is None:
        return None
    # Tracing bridges the gaps that float32 leaves at a crossing, at far less cost than a fit.
    stored = 4 * FLOAT32_ROUNDING * size
    coarse = precision > min(stored, framework.precision) and not only_overconstrained
    with suppress(InputError):  # the command that asked will refuse it in its own words
        supported = ground.supported or (motion and ground.ambiguous)
        system = ParametricSystem(structure, stated, supported)
        p = _special(system, motion, coarse)
        if p is not None and supported and structure.thin_links and system.moves_pins(p):
            # A rod over pivots that rounding has put out of line has to be as bent as they are.
            bent = ParametricSystem(structure, stated, supported, may_bend=True)
            other = _special(bent, motion, coarse)
            if other is not None and not bent.moves_pins(other):
                system, p = bent, other
        if p is not None and np.abs(p - system.drawing)[: system.size].max() > EXACT:
            moves = (p - system.drawing)[: system.size] * system.model.scale
            joints = framework.joints + moves.reshape(framework.joints.shape)
            lengths = np.where(stated | ~structure.locked, framework.given_lengths, np.nan)
            left = min(precision / 10, _LEFT_OVER * system.model.scale)
            moved = framework.replace(joints=joints, lengths=lengths, precision=left)
            return ExactFramework(moved, precision, float(np.abs(moves).max()))
    # Nothing special lies within the rounding, so the digits must not blur any later decision.
    blurred = framework.precision > stored
    return ExactFramework(framework.replace(precision=stored)) if blurred else None


def _stated_lengths(structure: Structure) -> Mask | None:
    """Return the bars whose given lengths are exact, or None if the drawing is only a sketch."""
    framework = structure.framework
    given = ~np.isnan(framework.given_lengths) & structure.locked
    if not given.any():
        return given
    lengths, precision = framework.lengths[given], framework.precision
    rounding = digit_precision(lengths, lengths)
    error = np.abs(framework.measure(framework.joints)[given] - lengths).max()
    return None if error > 4 * precision + rounding else given & (rounding < precision / 3)


def _special(system: ParametricSystem, motion: bool, coarse: bool) -> Floats | None:
    """Return the drawing with as much made exact as its rounding explains.

    Its pins stay exactly where they were drawn, if that is possible too.
    """
    for tolerance in _rank_gaps(system):
        if (p := fitted(system, tolerance, [])) is not None:
            chosen: list[TargetPose] = []
            for targets in _target_sets(system, p, tolerance, motion, coarse):
                if (moved := fitted(system, tolerance, targets)) is not None:
                    p, chosen = moved, targets
                    break
            # Tolerances deal with a single pose at float32's rounding, and keep the bars' lengths.
            if not chosen and not (coarse and system.is_special(p, tolerance)):
                return None
            if system.moves_pins(p):
                kept = fitted(system, tolerance, chosen, keep_pins=True)
                return p if kept is None else kept
            return p
    return None


def _rank_gaps(system: ParametricSystem) -> Iterator[float]:
    """Yield tolerances that lie in a clear gap of the singular values, the loosest first."""
    tolerance = system.tolerance
    for _ in range(_MOST_RANKS):
        inverse = spectrum(system.equations.jacobian(system.drawing), tolerance)
        if (between := gap_in(inverse)) is not None:
            yield between
        if inverse.largest_dropped < EXACT:
            return
        tolerance = inverse.largest_dropped / 2


def _target_sets(
    system: ParametricSystem, p: Floats, tolerance: float, motion: bool, coarse: bool
) -> Iterator[list[TargetPose]]:
    """Yield sets of poses that the exact framework might reach, the most demanding first."""
    inverse = spectrum(system.equations.jacobian(p), tolerance)
    flexes, stresses = system.flexes(p, inverse), system.equations.count - inverse.rank
    branches: list[list[TargetPose]] = []
    crossed: list[TargetPose] = []
    wanted = motion and coarse and not system.equations.sparse
    for flex in departures(system, p, flexes) if len(flexes) and (stresses or wanted) else ():
        steps = walk(system, p, flex)
        poses = list(islice(steps, 3))
        there = spectrum(system.equations.jacobian(poses[-1] if poses else p), system.tolerance)
        overconstrained = system.depends_on_lengths(there, p)
        if not (overconstrained or wanted):
            if stresses == 1:  # it is an ordinary branch point, or has a bar to spare
                return
            continue
        # Crossings also settle conditions that the motion itself only shows to second order.
        # Only a curve can be walked all the way round to find them.
        round_trip = len(system.flexes(poses[-1], there)) <= 1 if poses else False
        round_trip &= motion or not system.equations.sparse
        poses += islice(steps, None if round_trip else _SHORT_WALK)
        targets = targets_among(system, poses) if overconstrained else []
        if targets:
            branches.append(targets)
        if round_trip:
            crossed += located(system, p, crossings_among(system, p, poses))
    every = _spread(branches)
    if crossed:
        yield every + crossed
    if every:
        yield every
    if len(branches) > 1:  # one of them may be no motion at all
        yield from (_spread([branch]) for branch in branches[:3])


def _spread(branches: list[list[TargetPose]]) -> list[TargetPose]:
    thinned = (branch[:: 1 + len(branch) * len(branches) // _MOST_TARGETS] for branch in branches)
    return [target for branch in thinned for target in branch]
