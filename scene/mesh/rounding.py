"""How far rounding may have moved a mesh's coordinates.

This is judged along the mesh's axes and in the record's units: scaling and turning hide digits.
"""

import numpy as np

from ...solver.arrays import Floats, norms
from ...solver.geometry import usual_length
from ...solver.structure.precision import digit_precision
from .snapshot import Snapshot

# Grids and Subdivide give numbers such as 0.375, which have decimals but were never rounded.
_FINEST_HALVING = 2.0**-10


def own_rounding(
    points: Floats, spans: Floats, recorded_spans: Floats, recorded: float | None, stored: float
) -> float:
    """Return the rounding that the digits show, or that the record remembers of them.

    `stored` is what float32 has added since the record was written.
    """
    if recorded == 0 or not np.isfinite(points).all():
        return stored
    halved = not (points % _FINEST_HALVING).any()
    digits = 0.0 if halved else digit_precision(points, usual_length(spans))
    then = norms(recorded_spans)
    known = then > 0
    if not recorded or not known.any():
        return digits + stored
    # Scaling the vertices, as Apply Scale does, scales their rounding too.
    growth = float(np.median(norms(spans)[known] / then[known]))
    return max(digits + stored, recorded * growth)


def stated_rounding(snapshot: Snapshot) -> float:
    """Return the Precision setting, without the digits that a change of units has added."""
    return float(f"{snapshot.precision / snapshot.record.unit_size:.7g}")
