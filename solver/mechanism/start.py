"""Where every motion starts: the exact machine, closed, standing on its ground."""

from collections.abc import Iterator

import numpy as np

from ..arrays import NEGLIGIBLE, Floats, Mask, complement, norms, row_space
from ..framework.framework import Framework
from ..model.closing import closed_drawing
from ..model.model import TYPED_PRECISION, Model
from ..model.pins import anchor_joints
from ..rigidity.neighbourhood import Neighbourhood
from ..rounding.exact import ExactFramework, exact, exact_if_overconstrained
from ..rounding.parametric import EXACT
from ..structure.precision import precision_of
from ..structure.structure import Structure
from ..wording import listing, sentences

# A direction in which the rigid motions move a joint this much less than in its best is not held.
_WEAK_HOLD = 1e-3
_MOST_GROUNDS = 8  # single bars that are tried as the ground


def steady_neighbourhood(
    framework: Framework, ground: Mask | None = None, *, swinging: bool = False
) -> Neighbourhood:
    """Return the neighbourhood of the drawing, with all bars locked and every pin kept.

    Rigid motions that the pins leave are stopped by holding a bar among `ground`, and the model's
    note says so. With `swinging` they count as motions, unless nothing is pinned at all.
    """
    rounded = exact(framework, motion=True)
    local = _standing(rounded, ground, swinging)
    # Arithmetic may have hidden the digits of a drawing that is singular only to its rounding.
    hidden = TYPED_PRECISION / 2 * local.model.scale
    inexact = local.stress_count and local.inverse.largest_dropped > EXACT
    if inexact and not rounded.moved and rounded.framework.precision < hidden:
        rounded = exact_if_overconstrained(framework, hidden)
        local = _standing(rounded, ground, swinging) if rounded.moved else local
    return local


def standings_apart_from(framework: Framework, joint: int) -> Iterator[Neighbourhood]:
    """Yield the usual neighbourhood, and if the pins give no ground, some that spare a joint."""
    yield (local := steady_neighbourhood(framework))
    if local.equations is local.model.equations:
        return
    distances = norms(framework.joints - framework.joints[joint])[framework.bars].min(axis=1)
    if (apart := distances > 0).any():
        yield steady_neighbourhood(framework, apart)
    for bar in np.argsort(-distances)[: min(apart.sum(), _MOST_GROUNDS)]:
        yield steady_neighbourhood(framework, np.arange(len(distances)) == bar)
    yield steady_neighbourhood(framework, swinging=True)


def neighbourhood_as_drawn(framework: Framework) -> Neighbourhood:
    """Do as `steady_neighbourhood` does, but leave the rounding and any shaky part as they are."""
    rounded = ExactFramework(framework.replace(precision=precision_of(framework)))
    return _grounded(rounded, None, swinging=False)


def _standing(rounded: ExactFramework, bars: Mask | None, swinging: bool) -> Neighbourhood:
    return _grounded(rounded, bars, swinging).stiffened()


def _grounded(rounded: ExactFramework, bars: Mask | None, swinging: bool) -> Neighbourhood:
    framework, structure = rounded.framework, Structure(rounded.framework)
    ground = structure.ground
    swinging = swinging and ground.swing > 0
    model = Model(framework, links=structure.thin_links, held=ground.held, swinging=swinging)
    x, holds = closed_drawing(model, model.equations), np.zeros((0, len(model.start)))
    if model.can_move_rigidly:
        pinned_link = ground.bars
        holds = _holds(model, x, pinned_link if bars is None or not pinned_link.all() else bars)
    model.note = rounded.note
    if len(holds) and ground.swing:
        still = np.flatnonzero(model.velocities(holds).any(axis=(0, 2)))
        model.note = sentences(
            f"The pins let the whole framework move, so it is held at "
            f"{listing(framework.names[joint] for joint in still)} to stop that. To choose "
            "the ground yourself, pin another joint.",
            rounded.note,
        )
    return Neighbourhood(model, model.equations.holding(holds, x), x, model.tolerance)


def _holds(model: Model, x: Floats, ground: Mask) -> Floats:
    """Return directions in which to hold anchor joints, against the rigid motions still left."""
    motions, holds = model.trivial_flexes(x), []
    if len(motions):
        framework, count = model.framework, len(model.drawing)
        if framework.lattice is None:
            anchors = anchor_joints(framework, ground, prefer=framework.pins.any(axis=1))
            anchors.sort(key=lambda joint: -model.held[joint].sum())
        else:  # a joint, and then the lattice's vectors, so that the tiling does not spin
            anchors = [int(np.argmax(model.held.sum(axis=1))), *range(count, len(model.pins))]
        while len(motions):
            velocities = model.velocities(motions, with_lattice=True)
            joint = anchors.pop(0) if anchors else int(np.argmax(norms(velocities).sum(axis=0)))
            directions = row_space(
                velocities[:, joint], _WEAK_HOLD * np.abs(velocities[:, joint]).max()
            )
            if np.abs(velocities[:, joint]).max() < NEGLIGIBLE:
                continue
            rows = np.zeros((len(directions), *model.pins.shape))
            rows[:, joint] = directions
            holds += list(model.unknowns(rows))
            motions = complement(directions @ velocities[:, joint].T, 0.0) @ motions
    return np.reshape(holds, (len(holds), len(x)))
