"""A motion of a framework, which can be sampled at any fraction of its way."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, norms
from ..framework.framework import Framework
from ..model.closing import close
from ..model.equations import Equations
from ..model.model import Model
from .pieces import PiecewiseCurve

# A frame with a larger relative error is closed again, to keep the 1e-9 that traces promise.
_TRUE_BARS = 3e-10
_BATCH = 100_000  # frames times bars that are checked at once, so that they stay in the cache


class End(StrEnum):
    """How a branch ends. More ends may be added."""

    CLOSED = "closed"
    DEAD_POINT = "dead-point"
    FULL_TURN = "full-turn"
    BRANCH_POINT = "branch-point"
    CUSP = "cusp"
    TOO_LONG = "too-long"
    JAMMED = "jammed"
    TURNED = "turned"
    FOLDED = "folded"


class Motion(ABC):
    """The joints as a smooth function of the fraction of the way, from 0 to 1.

    end: Why it stops.
    turns: How often it goes round one and the same loop, if that is more than once.
    warning: How it differs from what was asked for.
    """

    end: End
    turns: float = 1.0
    warning: str = ""

    @property
    @abstractmethod
    def framework(self) -> Framework:
        """The framework whose bars it keeps: the drawing, with its rounding undone."""

    @property
    @abstractmethod
    def note(self) -> str:
        """What was assumed in reading the drawing."""

    @property
    @abstractmethod
    def length(self) -> float:
        """The arc length over all coordinates, in the framework's units."""

    @abstractmethod
    def sample(self, fractions: ArrayLike) -> Floats:
        """Return the joints at these fractions of the way."""

    @abstractmethod
    def frames(self, count: int) -> Floats:
        """Return the joints of evenly spaced configurations from start to end."""

    def lattices(self, fractions: ArrayLike) -> Floats | None:
        """Return the lattice at these fractions, if the framework is periodic."""
        return None

    def frames_and_lattices(self, count: int) -> tuple[Floats, Floats | None]:
        return self.frames(count), None


@dataclass(frozen=True, eq=False)
class TracedMotion(Motion):
    """A motion along a curve on which `equations` hold.

    unknowns: Maps fractions of the way to the model's unknowns.
    arc: The arc length in those.
    """

    model: Model
    equations: Equations
    unknowns: Callable[[Floats], Floats]
    arc: float
    end: End
    turns: float = 1.0
    warning: str = field(default="", kw_only=True)

    @classmethod
    def along(
        cls, model: Model, equations: Equations, curve: PiecewiseCurve, end: End
    ) -> "TracedMotion":
        """Return the motion along the whole curve, on which the joints keep an even speed."""
        if model.joints_only or not curve.length:
            length = curve.length
            return cls(model, equations, lambda part: curve.at(part * length), length, end)
        from scipy.interpolate import PchipInterpolator

        # The curve's own arc length also counts the lattice and the auxiliary unknowns. A little
        # of it is kept, for where only they move.
        places = np.arange(32 * len(curve.pieces) + 1) / 32
        arcs = np.unique(np.interp(places, np.arange(len(curve.knots)), curve.knots))
        moves = np.diff(model.points(curve.at(arcs)), axis=0).reshape(len(arcs) - 1, -1)
        travelled = np.cumsum([0.0, *np.hypot(norms(moves), 1e-3 * np.diff(arcs))])
        timing = PchipInterpolator(travelled / travelled[-1], arcs)
        return cls(model, equations, lambda part: curve.at(timing(part)), float(travelled[-1]), end)

    @property
    def framework(self) -> Framework:
        return self.model.framework

    @property
    def note(self) -> str:
        return self.model.note

    @property
    def length(self) -> float:
        return self.arc * self.model.scale

    def sample(self, fractions: ArrayLike) -> Floats:
        x = self.unknowns(np.asarray(fractions, dtype=float))
        return self.model.in_units(self.model.points(x))

    def lattices(self, fractions: ArrayLike) -> Floats | None:
        x = self.unknowns(np.asarray(fractions, dtype=float))
        return self.model.lattice_in_units(self.model.shape(x))

    def frames(self, count: int) -> Floats:
        return self.model.in_units(self.shapes(count))

    def frames_and_lattices(self, count: int) -> tuple[Floats, Floats | None]:
        shapes = self.shapes(count)
        return self.model.in_units(shapes), self.model.lattice_in_units(shapes)

    def shapes(self, count: int) -> Floats:
        """Return evenly spaced configurations as the model's shapes, with their bars checked."""
        x = self.unknowns(np.linspace(0, 1, count))
        misfits = [self.equations.misfit(x[part]) for part in batches(count, self.equations.count)]
        allowed = _TRUE_BARS * self.model.lengths.min()
        for frame in np.flatnonzero(np.concatenate(misfits) > allowed):
            # The damping keeps a frame from sliding along a flex that rounding has nearly freed.
            x[frame] = close(self.equations, x[frame], 8, least_damping=1e-3)
        if self.end is End.CLOSED:
            x[-1] = x[0]
        return self.model.shape(x)


def batches(frames: int, bars: int) -> list[slice]:
    """Split the frames, so that checking their bars takes little memory."""
    size = 1 + _BATCH // max(bars, 1)
    return [slice(first, first + size) for first in range(0, frames, size)]
