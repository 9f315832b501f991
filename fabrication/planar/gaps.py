"""Size the gaps between layers, and turn each screw the way that needs the least room."""

from dataclasses import dataclass

import numpy as np

from ...solver.arrays import Floats, Mask
from ...solver.steps import Progress, Steps
from ..motor_models import MotorModel
from ..options import Sizes
from .conflicts import Conflicts
from .plates import Pin, Plate, Role

_ROUNDING = 1e-6
_TURNABLE = (Role.PIVOT, Role.CLAMP)


@dataclass(frozen=True, eq=False)
class Heights:
    """The heights of a stack.

    floors: the underside of each layer.
    nuts_up: for each pin, whether its nut is at the top.
    colliding: for each conflict, whether its two members are at one height.
    """

    floors: Floats
    nuts_up: list[bool]
    colliding: Mask


def height_steps(
    conflicts: Conflicts, layers: dict[Plate, int], sizes: Sizes, motor: MotorModel | None
) -> Steps[Heights]:
    """Each gap starts as `sizes.gap`, and grows only as far as the hardware in it needs."""
    solver = _GapSolver(conflicts, layers, sizes, motor)
    nuts_up, gaps = solver.nuts_up, solver.gaps_for(solver.nuts_up)
    improved = True
    while improved:
        improved = False
        for number in np.flatnonzero(solver.turnable):
            yield Progress(1.0, "Making room for the screws")
            turned = nuts_up ^ (np.arange(len(nuts_up)) == number)
            if (trial := solver.gaps_for(turned)).sum() < gaps.sum() - _ROUNDING:
                nuts_up, gaps, improved = turned, trial, True
    if sizes.keep_gap:
        gaps = np.full_like(gaps, sizes.gap)
    colliding, shortfalls = ~solver.layered, solver.shortfalls(gaps[None], nuts_up)[0]
    colliding[solver.layered] = shortfalls[: solver.layered.sum()] > _ROUNDING
    return Heights(solver.floors(gaps[None])[0], nuts_up[len(layers) :].tolist(), colliding)


class _GapSolver:
    """Greedy sizing of the gaps, so that in each conflict one member ends below the other."""

    def __init__(
        self, conflicts: Conflicts, layers: dict[Plate, int], sizes: Sizes, motor: MotorModel | None
    ) -> None:
        members, self._sizes, self._motor = conflicts.members, sizes, motor
        spans = [[layers[p] for p in (t.plates if isinstance(t, Pin) else [t])] for t in members]
        self._lows, self._highs = np.array([[*map(min, spans)], [*map(max, spans)]])
        self._roles = roles = np.array([getattr(member, "role", None) for member in members])
        self._count = max(layers.values())
        a, b = conflicts.pairs.T
        lower, upper = np.where(self._lows[a] < self._lows[b], [a, b], [b, a])
        self.layered = self._highs[lower] < self._lows[upper]
        self._lower, self._upper = lower[self.layered], upper[self.layered]
        # Two plates may rub if the gap is 0, since that is what the user asked for.
        self._margins = sizes.clearance * (b[self.layered] >= len(layers))
        self.turnable = self._among(*_TURNABLE)
        # A nut needs more room than a head, so it starts where less passes by.
        crowds = [np.bincount(side, minlength=len(members)) for side in (self._lower, self._upper)]
        on_top = (roles == Role.HANDLE) | ((roles == Role.KNOB) & (self._lows > 0))
        self.nuts_up = np.where(self.turnable, crowds[0] < crowds[1], on_top)
        self._headless = self._among(None, Role.HUB, Role.MOTOR)
        self._hubs, self._motors = self._among(Role.HUB), self._among(Role.MOTOR)
        self._inverted = np.array([isinstance(each, Pin) and each.inverted for each in members])
        self._inner = np.flatnonzero(self._among(Role.HUB, Role.KNOB))

    def _among(self, *roles: Role | None) -> Mask:
        return np.array([role in roles for role in self._roles])

    def floors(self, gaps: Floats) -> Floats:
        return np.pad(np.cumsum(gaps + self._sizes.thickness, axis=1), [(0, 0), (1, 0)]).round(9)

    def shortfalls(self, gaps: Floats, nuts_up: Mask) -> Floats:
        """Return for each set of gaps the room that each conflict lacks, then each hub and knob."""
        sizes, floors = self._sizes, self.floors(gaps)
        bottoms, tops = floors[:, self._lows], floors[:, self._highs] + sizes.thickness
        below, above = self._protrusions(bottoms, tops, nuts_up)
        rows = (tops + above)[:, self._lower] + self._margins - (bottoms - below)[:, self._upper]
        hub = self._motor.lowest_crank(sizes) if self._motor else 0.0
        nut = sizes.fasteners.nut.height + sizes.thickness
        needed = np.where(self._hubs, hub, nut) + sizes.thickness
        return np.concatenate([rows, (needed - tops + bottoms)[:, self._inner]], axis=1)

    def gaps_for(self, nuts_up: Mask) -> Floats:
        least, step = self._sizes.gap, self._sizes.gap_step
        gaps = np.full(self._count, float(least))
        under = np.concatenate([self._lows[self._upper], self._highs[self._inner]]) - 1
        # A wider gap may call for a longer screw, whose spare thread then needs room elsewhere.
        while (lacking := self.shortfalls(gaps[None], nuts_up)[0]).max(initial=0.0) > _ROUNDING:
            worst = np.argmax(lacking)
            gaps[under[worst]] += step * np.ceil(lacking[worst] / step - _ROUNDING)
        while (narrower := self._narrowed(gaps, nuts_up)).sum() < gaps.sum() - _ROUNDING:
            gaps = narrower
        return gaps

    def _narrowed(self, gaps: Floats, nuts_up: Mask) -> Floats:
        least, step = self._sizes.gap, self._sizes.gap_step
        for number in np.flatnonzero(gaps > least + _ROUNDING):
            widths = least + step * np.arange(round((gaps[number] - least) / step) + 1)
            trials = np.where(np.arange(len(gaps)) == number, widths[:, None], gaps)
            gaps = trials[np.argmax((self.shortfalls(trials, nuts_up) <= _ROUNDING).all(axis=1))]
        return gaps

    def _protrusions(self, bottoms: Floats, tops: Floats, nuts_up: Mask) -> tuple[Floats, Floats]:
        """Return how far each member stands out below its lowest plate, and above its highest."""
        sizes, motor = self._sizes, self._motor
        screws, grips = sizes.fasteners, tops - bottoms
        tails = screws.lengths_for(grips) - (grips + screws.washer.height)
        heads = np.where(self._headless, 0.0, screws.head_end)
        # The far end of a handle, a knob or a mount is outside the layers, and meets nothing.
        tails = np.where(self.turnable, tails, 0.0)
        below, above = np.where(nuts_up, heads, tails), np.where(nuts_up, tails, heads)
        if motor:
            case = max(motor.rise, motor.screw_top(sizes.thickness))
            inwards = np.select([self._hubs, self._motors], [motor.tip, case]) - grips
            above = np.maximum(above, inwards * ~self._inverted)
            below = np.maximum(below, inwards * self._inverted)
        return below, above
