"""Making a drawing obey the constraints that have just been added to it."""

from collections.abc import Sequence

import numpy as np

from ..closing import closed_drawing
from ..constraints import Constraint
from ..framework import Framework
from ..model import Model


def obeying(framework: Framework, added: Sequence[Constraint]) -> Framework:
    """Moved as little as meets these of its constraints. Free bars give way."""
    Model(framework)  # refuses a guide, an angle or a panel that is degenerate
    for constraint in added:
        if guided := constraint.type in ("on-line", "on-plane"):
            framework = _put_on_guide(framework, *constraint.joints)
        if guided or constraint.degrees:
            model = Model(framework)
            x = closed_drawing(model, model.equations.subset(~model.rows_of(framework.free)))
            framework = framework.replace(**model.pose(model.shape(x), on_pins=True))
    return framework


def _put_on_guide(framework: Framework, slider: int, origin: int, *ends: int) -> Framework:
    """Only the slider moves, as in an edit. If it is pinned, the guide must come to it."""
    if framework.pins[slider].any():
        return framework
    joints = framework.joints.copy()
    spans = joints[list(ends)] - joints[origin]
    shares = (joints[slider] - joints[origin]) @ np.linalg.pinv(spans)
    joints[slider] = joints[origin] + shares @ spans
    return framework.replace(joints=joints)
