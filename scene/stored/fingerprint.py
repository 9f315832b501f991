"""Fingerprint a framework, to tell later whether what was worked out from it still holds."""

import json
from hashlib import sha256

import numpy as np
from bpy.types import Object

from ...solver.arrays import Floats, Ints
from ...solver.framework.framework import Framework
from ...solver.isometry import best_fit
from ..schema.saved import pack, saved, unpack

# Turning an object jitters its float32 matrix, and with it the lengths, by less than this.
_SAME_GEOMETRY = 2e-6
# An edit of less than this share of the size cannot be seen, and Apply rounds by far less.
_SAME_SHAPE = 2e-5


def fingerprint(obj: Object, framework: Framework) -> str:
    return json.dumps([_structure(obj, framework), pack(_geometry(framework))])


def matches(obj: Object, stored: str, framework: Framework) -> bool:
    """Return whether the stored fingerprint is that of this framework, up to rounding."""
    if not stored:
        return False
    structure, packed = json.loads(stored)
    if structure != _structure(obj, framework):
        return False
    geometry = unpack(packed)
    change = np.abs(_geometry(framework) - geometry).max()
    return bool(change <= _SAME_GEOMETRY * np.abs(geometry).max())


def is_similar(obj: Object, stored: str, framework: Framework) -> bool:
    """Return whether the fingerprint is that of this framework, moved, turned or evenly scaled."""
    structure, packed = json.loads(stored)
    if structure != _structure(obj, framework):
        return False
    joints, lengths = framework.joints, framework.lengths
    old_joints, old_lengths, _ = np.split(unpack(packed), np.cumsum([joints.size, len(lengths)]))
    scale = lengths.sum() / old_lengths.sum()
    old_joints = scale * old_joints.reshape(joints.shape)
    turn, shift = best_fit(old_joints, joints)
    moved = np.abs(old_joints @ turn + shift - joints).max()
    change = max(moved, np.abs(scale * old_lengths - lengths).max())
    return bool(change <= _SAME_SHAPE * max(np.abs(joints).max(), lengths.max()))


def moved_joints(obj: Object, stored: str, framework: Framework) -> Ints:
    """Return the joints that have moved since the fingerprint, or none if more has changed."""
    if not stored or json.loads(stored)[0] != _structure(obj, framework):
        return np.zeros(0, int)
    before = unpack(json.loads(stored)[1])[: framework.joints.size]
    change = np.abs(framework.joints - before.reshape(framework.joints.shape)).max(axis=1)
    return np.flatnonzero(change > _SAME_GEOMETRY * np.abs(before).max())


def _structure(obj: Object, framework: Framework) -> str:
    parts = (framework.bars, framework.free, framework.pins, framework.weights)
    described = [part.tolist() for part in parts]
    if framework.lattice is not None:
        described += [framework.cells.tolist(), framework.free_lattice]
    described += [(each.type, each.joints, each.degrees) for each in framework.constraints]
    # These count only if they are set, so that fingerprints from before they existed still match.
    if framework.supports:
        described.append("supports")
    if precision := saved(obj).precision:
        described.append(("precision", precision))
    return sha256(repr(described).encode()).hexdigest()


def _geometry(framework: Framework) -> Floats:
    lattice = () if framework.lattice is None else framework.lattice.ravel()
    return np.concatenate([framework.joints.ravel(), framework.lengths, lattice])
