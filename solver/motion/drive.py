"""The motions that turning one bar drives."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats, Mask, norms
from ..errors import InputError
from ..framework.framework import BarKey, Framework
from ..rigidity.neighbourhood import Neighbourhood
from ..steps import Steps
from .crank import CrankAngle, crank_ends, crank_plane
from .departures import departure, has_choice
from .loop import follow
from .path import End, Path
from .start import steady_neighbourhood

# A crank that turns this little stands still: a dead point is located no more exactly.
_NO_TURN = 1e-7
# To leave a dead point the crank must accelerate by more than the error of that position.
_NO_ACCELERATION = 1e-6
# A turn closes if it ends this near its start: far above tracing's error, far below a bar.
_BACK_AT_START = 1e-6


def drive_steps(framework: Framework, drive: BarKey) -> Steps[list[Path]]:
    """Return a path for each branch on which the crank turns, counterclockwise and evenly."""
    bar, pivot, tip = crank_ends(framework, drive)
    if framework.cells[bar].any():
        raise InputError(
            f"Bar {framework.bar_label(bar)} reaches into another cell.",
            "Drive a bar inside the cell.",
            bars=[bar],
        )
    label, paths = framework.bar_label(bar), []
    for ground in _grounds(framework, bar, pivot):
        local = steady_neighbourhood(framework, ground)
        if has_choice(local):
            raise InputError(
                f"Turning bar {label} does not settle the motion: the framework has "
                f"{local.flex_count} flexes.",
                "Add a bar or a pin, or trace a chosen direction.",
                bars=[bar],
            )
        for mixture in local.directions:
            if (path := (yield from _turn(local, mixture, pivot, tip))) is not None:
                paths.append(path)
        if paths:
            return paths
        if not len(local.directions) or local.equations is local.model.equations:
            break  # no other choice of ground could help
    raise InputError(
        f"Bar {label} cannot turn counterclockwise about {framework.names[pivot]} from here: it is "
        "held, or at a dead point, or the framework is rigid.",
        "Drive a bar that has one fixed end, or start from another pose.",
        bars=[bar],
    )


def _grounds(framework: Framework, crank: int, pivot: int) -> list[Mask]:
    """Return the bars to try as the ground if the pins give none, those at the pivot first."""
    numbers = np.arange(len(framework.bars))
    at_pivot = np.flatnonzero((framework.bars == pivot).any(axis=1) & (numbers != crank))
    at_pivot = at_pivot[np.argsort(-framework.lengths[at_pivot], kind="stable")]
    return [numbers == bar for bar in at_pivot] + [numbers != crank]


def _turn(local: Neighbourhood, mixture: Floats, pivot: int, tip: int) -> Steps[Path | None]:
    model, leaving = local.model, departure(local, mixture)
    bend = -local.inverse.solve(local.equations.curvature(leaving.tangent))
    crank = CrankAngle(
        model, crank_plane(model, local.x, leaving.tangent, bend, pivot, tip), pivot, tip
    )
    rate = (crank.vectors(leaving.tangent, moving=True) / crank.vectors(local.x)).imag
    if abs(rate) * local.equations.stride(leaving.tangent) < _NO_TURN:
        # At a dead point both ways along the curve turn the crank the same way, if at all.
        if (crank.vectors(bend, moving=True) / crank.vectors(local.x)).imag < _NO_ACCELERATION:
            return None
    elif rate < 0:
        leaving = replace(leaving, tangent=-leaving.tangent)
    chain, end = yield from follow(leaving, crank.advance)
    if crank.angles[-1] < _NO_TURN:
        return None

    def unknowns(fractions: Floats) -> Floats:
        return chain.at(crank.arcs_at(fractions * crank.angles[-1]))

    last = chain.pieces[-1]
    if end is End.FULL_TURN and norms(last.at(last.length) - local.x) < max(
        _BACK_AT_START, leaving.sameness
    ):
        end = End.CLOSED
    return Path(model, leaving.curve.equations, unknowns, chain.length, end)
