"""Branch points on a traced curve: zeros of the bordered Jacobian's least singular value."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, norms
from ..model.model import Model
from ..rigidity.neighbourhood import Neighbourhood
from .curve import Curve
from .pieces import Piece

# Branches that the gap would join leave a singular value of about its root; this share counts.
_CROSSING_MARGIN = 0.3
# A crossing may lie this share of a piece beyond its ends, so that none is lost between two pieces.
_END_SLACK = 1e-3
# The rank tolerance is this many times what is left of the lost singular values, so they drop.
_RANK_MARGIN = 3


@dataclass(frozen=True)
class BranchPoint:
    """A branch point, with its distance along a piece and the direction there."""

    arc: float
    local: Neighbourhood
    heading: Floats


def branch_points_on(model: Model, curve: Curve, piece: Piece) -> list[BranchPoint]:
    """Return the places where the rank drops and branches cross. The equations must be dense."""
    equations = curve.equations

    def margins(arcs: Floats) -> Floats:
        rows = [equations.jacobian(piece.at(arcs)), piece.tangent(arcs)[:, None]]
        return np.linalg.svd(np.concatenate(rows, 1), compute_uv=False)[:, -1]

    spacing, found = piece.length / 8, []
    arcs = spacing * np.arange(-1, 10)
    values = margins(arcs)
    left, middle, right = values[:-2], values[1:-1], values[2:]
    # The margin falls to zero in a V, so a dip must be deep beside its sides to be worth a look.
    dips = (middle <= left) & (middle < right) & (middle < np.maximum(left, right) / 2)
    for arc in arcs[1:-1][dips]:
        s, width = arc, spacing
        for _ in range(12):
            trials = s + np.linspace(-width, width, 13)
            lows = margins(trials)
            s, width = trials[np.argmin(lows)], width / 6
        slop = _END_SLACK * piece.length
        if lows.min() < _CROSSING_MARGIN * np.sqrt(curve.gap) and -slop < s < piece.length + slop:
            # Across a gap left by rounding, the piece's own direction is not quite a flex.
            stretch = norms(equations.jacobian(piece.at(s)) @ piece.tangent(s))
            tolerance = max(model.tolerance, _RANK_MARGIN * (lows.min() + stretch))
            local = Neighbourhood(model, equations, piece.at(s), tolerance)
            if local.branches:
                found.append(BranchPoint(float(s), local, piece.tangent(s)))
    return found
