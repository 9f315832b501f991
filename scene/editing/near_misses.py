"""Find doubled joints, islands, and joints that lie just off a plane. This needs no `bpy`."""

from contextlib import suppress

import numpy as np

from ...formats.drawings import merge_points
from ...solver.arrays import Floats, Ints, Mask, components, norms
from ...solver.errors import InputError
from ...solver.geometry import heights_off_plane, usual_length
from ..mesh.correspondence import Correspondence, correspondence_of
from ..mesh.drawing import drawing_of
from ..mesh.placement import DISTANCE_ROUNDING, space_of
from ..mesh.snapshot import Snapshot

# Joints nearer than this share of a mean bar look like one.
_SAME_PLACE = 1e-3
# A drawing less deep than this share of a usual bar looks flat.
_LOOKS_FLAT = 1e-2


def doubled_joints(snapshot: Snapshot) -> list[list[int]]:
    """Return the groups of joints that are in one place.

    A singular configuration may fold joints onto each other. So joints that a file or the solver
    put together do not count, as long as the framework is in one piece.
    """
    matched = correspondence_of(snapshot)
    drawn = snapshot.positions @ snapshot.matrix[:3, :3].T
    if not np.isfinite(drawn).all():
        return []
    # A guide's vertex has no bar, and a slider may well pass over it.
    guides = np.setdiff1d(_constrained(matched), matched.bars)
    joints = np.setdiff1d(np.arange(len(matched.vertices)), guides)
    mean_bar = norms(drawn[matched.ends[:, 0]] - drawn[matched.ends[:, 1]]).mean()
    reach = _SAME_PLACE * mean_bar + DISTANCE_ROUNDING * np.abs(drawn).max()
    firsts = joints[merge_points(drawn[matched.vertices[joints]], reach)]
    groups: dict[int, list[int]] = {}
    for first, joint in zip(firsts[firsts != joints], joints[firsts != joints], strict=True):
        groups.setdefault(int(first), [int(first)]).append(int(joint))
    if not groups or loose_bars(matched).any():
        return list(groups.values())
    recorded = snapshot.record.exact_points(matched.rows)
    spans = norms(recorded[matched.bars[:, 0]] - recorded[matched.bars[:, 1]])
    recorded_reach = 2 * _SAME_PLACE * np.nan_to_num(spans).mean()
    return [
        group
        for group in groups.values()
        if not norms(recorded[group] - recorded[group[0]]).max() <= recorded_reach
    ]


def loose_bars(matched: Correspondence) -> Mask:
    """Return whether each bar is cut off from the main piece of the framework.

    Bars, constraints and the ground all connect. The main piece is the one with a free bar, or else
    the one with the most bars.
    """
    pieces = _pieces(matched)[matched.bars[:, 0]]
    candidates = pieces[matched.free] if matched.free.any() else pieces
    return pieces != candidates[np.bincount(pieces)[candidates].argmax()]


def slight_heights(snapshot: Snapshot) -> Floats | None:
    """Return each joint's offset from the drawing's plane, in the mesh's coordinates.

    The answer is None unless the drawing looks flat and is not.
    """
    matched = correspondence_of(snapshot)
    if matched.spatial or matched.lattice is not None:
        return None
    try:
        stretch = snapshot.stretch
    except InputError:
        return None
    drawn = snapshot.positions @ stretch.T
    joints, bar = drawn[matched.vertices], usual_length(np.subtract(*drawn[matched.ends.T]))
    if not np.isfinite(joints).all() or space_of(joints, bar, 0, spatial=False).normal is not None:
        return None
    with suppress(InputError):
        if drawing_of(snapshot).framework.dimension == 2:  # flat but for its digits
            return None
    heights = heights_off_plane(joints)
    return heights @ np.linalg.inv(stretch).T if norms(heights).max() < _LOOKS_FLAT * bar else None


def _constrained(matched: Correspondence) -> Ints:
    return np.array([joint for each in matched.constraints for joint in each.joints], int)


def _pieces(matched: Correspondence) -> Ints:
    """Return the number of each joint's connected piece. The ground connects all pinned joints."""

    pinned = np.flatnonzero(matched.pins.any(axis=1)).tolist()
    held = [pinned, *(list(each.joints) for each in matched.constraints)]
    pairs = np.array([(group[0], joint) for group in held for joint in group], int).reshape(-1, 2)
    return components(len(matched.vertices), np.concatenate([matched.bars, pairs]))
