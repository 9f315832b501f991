"""The rotation of each link along a branch, as keyframed quaternions.

A solid link is fitted to its joints (Kabsch). A straight one is parallel-transported.
"""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats, Ints, norms, unit
from ..isometry import best_fit
from .keyframes import Keyframes

# Between keys a link may miss a joint by this share of the way to it: a tenth of what is promised.
_MISS = 1e-5
# Each halving gains a factor of 16, and the joints' own keys are already close.
_MOST_HALVINGS = 3


def link_rotations(
    branch: Keyframes, links: Sequence[Ints], noise: float, *, closed: bool
) -> tuple[Keyframes, Keyframes]:
    """Return the branch with as many keys as its links need, and the links' turns since its start.

    The joints are in 3D, and `noise` is how far rounding may have moved one. The second result
    has a quaternion (w, x, y, z) for each link in place of joints.
    """
    rest = branch.joints[0]
    owners = np.repeat(np.arange(len(links)), [len(link) for link in links])
    members, heads = np.concatenate(links), np.array([link[0] for link in links])[owners]
    arms = rest[members] - rest[heads]
    turns = _turns(branch, links, noise, closed)
    for _ in range(_MOST_HALVINGS):
        joints, halfway = branch.sampled(2)[1::2], unit(turns.sampled(2)[1::2])
        misses = norms(rotated(halfway[:, owners], arms) - joints[:, members] + joints[:, heads])
        loose = (misses > _MISS * norms(arms) + noise).any(axis=1)
        if not loose.any():
            break
        branch = branch.halved(loose)
        turns = _turns(branch, links, noise, closed)
    return branch, turns


def rotated(quaternions: Floats, vectors: Floats) -> Floats:
    twice = 2 * np.cross(quaternions[..., 1:], vectors)
    return vectors + quaternions[..., :1] * twice + np.cross(quaternions[..., 1:], twice)


def _turns(branch: Keyframes, links: Sequence[Ints], noise: float, closed: bool) -> Keyframes:
    curves = np.array([branch.joints, branch.arriving, branch.leaving])
    values = np.empty((len(branch.frames), len(links), 4))
    spins = np.empty((2, len(branch.frames), len(links), 3))
    rods, spans = [], []
    for number, link in enumerate(links):
        arms = curves[:, :, link] - curves[:, :, link[:1]]
        longest = np.argmax(norms(arms[0, 0]))
        if norms(np.cross(arms[0, 0], unit(arms[0, 0, longest]))).max() <= noise:
            rods.append(number)
            spans.append(arms[:, :, longest])
        else:
            values[:, number], spins[:, :, number] = _solid_turns(arms)
    if rods:
        along = np.stack(spans, axis=2)
        values[:, rods], spins[:, :, rods] = _rod_turns(branch.frames, along, closed)
    slopes = _product(np.insert(spins, 0, 0.0, axis=-1), values) / 2
    return Keyframes(branch.frames, values, slopes[0], slopes[1], 0.0)


def _solid_turns(arms: Floats) -> tuple[Floats, Floats]:
    """Return the quaternions and angular velocities of a link whose joints are not in line."""
    from scipy.spatial.transform import Rotation

    places, *rates = arms
    matrices = best_fit(places[0], places, handedness=1.0)[0]
    values = np.roll(Rotation.from_matrix(matrices.swapaxes(1, 2)).as_quat(), 1, axis=1)
    # q and -q are the same turn, but a curve from one to the other is a whole revolution.
    agreement = np.append(values[0, 0], (values[1:] * values[:-1]).sum(axis=1))
    values *= np.cumprod(np.copysign(1, agreement))[:, None]
    moments = places.swapaxes(1, 2) @ places
    inertia = np.trace(moments, axis1=1, axis2=2)[:, None, None] * np.eye(3) - moments
    momentum = np.cross(places, np.array(rates)).sum(axis=2)
    return values, np.linalg.solve(inertia[None], momentum[..., None])[..., 0]


def _rod_turns(progress: Floats, spans: Floats, closed: bool) -> tuple[Floats, Floats]:
    """Return the same for straight links, which are free to roll and are kept from it."""
    directions = unit(spans[0])
    before, after = directions[:-1], directions[1:]
    steps = unit(np.insert(np.cross(before, after), 0, 1 + (before * after).sum(axis=2), axis=2))
    values = np.zeros((*directions.shape[:2], 4))
    values[0, :, 0] = 1
    for key, step in enumerate(steps):
        values[key + 1] = _product(step, values[key])
    spins = np.cross(directions, spans[1:]) / norms(spans[0])[..., None]
    if closed:
        # In space a rod comes back from a loop rolled. Undo that evenly, so that the loop closes.
        real, about = values[-1, :, 0], (values[-1, :, 1:] * directions[0]).sum(axis=1)
        roll = -2 * np.arctan2(about * np.copysign(1, real), np.abs(real))
        halves = np.outer(progress, roll / 2)[..., None]
        rolls = np.concatenate([np.cos(halves), np.sin(halves) * directions[0]], axis=2)
        values, spins = _product(values, rolls), spins + roll[:, None] * directions
    return values, spins


def _product(first: Floats, second: Floats) -> Floats:
    (a, u), (b, v) = np.split(first, [1], axis=-1), np.split(second, [1], axis=-1)
    real = a * b - (u * v).sum(axis=-1, keepdims=True)
    return np.concatenate([real, a * v + b * u + np.cross(u, v)], axis=-1)
