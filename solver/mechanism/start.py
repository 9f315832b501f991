"""The pose from which every motion starts: the drawing, closed and standing on its ground."""

import numpy as np

from ..arrays import NEGLIGIBLE, Floats, Mask, complement, norms, row_space
from ..model.closing import closed_drawing
from ..model.model import Model
from ..model.pins import anchor_joints
from ..rigidity.neighbourhood import Neighbourhood
from ..structure.structure import Structure
from ..wording import listing, sentences

# A direction in which the rigid motions move a joint this much less than in its best is not held.
_WEAK_HOLD = 1e-3


def standing(
    structure: Structure, note: str = "", bars: Mask | None = None, *, swinging: bool = False
) -> Neighbourhood:
    """Return the neighbourhood of the drawing, with all bars locked and every pin kept.

    Rigid motions that the pins leave are stopped by holding one of `bars`, which the model's note
    then adds to `note`. With `swinging` they count as motions, unless nothing is pinned at all.
    """
    framework, ground = structure.framework, structure.ground
    swinging = swinging and ground.swing > 0
    model = Model(framework, links=structure.thin_links, held=ground.held, swinging=swinging)
    x, holds = closed_drawing(model, model.equations), np.zeros((0, len(model.start)))
    if model.can_move_rigidly:
        pinned_link = ground.bars
        holds = _holds(model, x, pinned_link if bars is None or not pinned_link.all() else bars)
    model.note = note
    if len(holds) and ground.swing:
        still = np.flatnonzero(model.velocities(holds).any(axis=(0, 2)))
        model.note = sentences(
            f"The pins let the whole framework move, so it is held at "
            f"{listing(framework.names[joint] for joint in still)} to stop that. To choose "
            "the ground yourself, pin another joint.",
            note,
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
