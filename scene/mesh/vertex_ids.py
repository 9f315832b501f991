"""Tags: vertex ids that keep a joint's name and its pin with it through edits.

Blender gives a new vertex a blend of its neighbours' attributes (Subdivide) or a copy of one
vertex's (Extrude, Duplicate). A blend fails the tag's check digits. A copy is told from the
original because it has moved, or else by its edges. So a new vertex counts as untagged.
"""

from collections.abc import Callable

import numpy as np

from ...solver.arrays import Floats, Ints, Mask, norms

UNTAGGED = 0
# A vertex's pins are stored as the sum of these, for X, Y and Z.
AXIS_BITS = np.array([1, 2, 4])

_CHECK_BITS = 10
_SERIALS = 2**20
# A smaller move, relative to the largest coordinate, is only float32 rounding after Set Origin.
_UNMOVED = 1e-6


def unique_tags(stored: Ints, geometry: Callable[[], tuple[Floats, Ints, Floats]]) -> Ints:
    """Return the tag of each vertex, with `UNTAGGED` in place of every blended or copied one.

    `geometry` returns the vertices' positions, the edges, and the positions at the last tagging.
    It is called only if some tag has been copied.
    """
    tags = checked_tags(stored)
    if len(np.unique(tags[tags != UNTAGGED])) == np.count_nonzero(tags != UNTAGGED):
        return tags
    claims = _likeliest_originals_first(tags, *geometry())
    owners = claims[np.unique(tags[claims], return_index=True)[1]]
    owned = np.full_like(tags, UNTAGGED)
    owned[owners] = tags[owners]
    return owned


def checked_tags(stored: Ints) -> Ints:
    """Return the tags with `UNTAGGED` in place of every blended one. Copies keep theirs."""
    stored = stored.astype(np.int64)
    return np.where(stored == _with_check_digits(stored >> _CHECK_BITS), stored, UNTAGGED)


def with_new_tags(tags: Ints) -> Ints:
    """Return the tags with an unused one for each untagged vertex."""
    tags, new = tags.copy(), tags == UNTAGGED
    # They are random, so that the tags of two meshes stay apart when the meshes are joined.
    serials = _SERIALS + np.random.default_rng().choice(_SERIALS, len(tags), replace=False)
    candidates = _with_check_digits(serials)
    tags[new] = candidates[~np.isin(candidates, tags)][: np.count_nonzero(new)]
    return tags


def pinned_axes(stored_pins: Ints, tags: Ints) -> Mask:
    """Return whether each vertex is held along each axis. A new vertex inherits no pin."""
    return (np.where(tags == UNTAGGED, 0, stored_pins)[:, None] & AXIS_BITS) != 0


def _likeliest_originals_first(tags: Ints, points: Floats, ends: Ints, tagged_at: Floats) -> Ints:
    """Order the vertices: unmoved ones first, and then those with an edge to an uncopied one."""
    _, which, uses = np.unique(tags, return_inverse=True, return_counts=True)
    single, moves = (uses[which] == 1) & (tags != UNTAGGED), points - tagged_at
    shift = np.median(moves[single], axis=0) if single.any() else 0.0  # Set Origin moves them all
    moved = norms(moves - shift) > _UNMOVED * np.abs(points).max()
    attached = np.isin(np.arange(len(tags)), ends[single[ends[:, ::-1]]])
    return np.lexsort((~attached, moved))


def _with_check_digits(serials: Ints) -> Ints:
    """Append check digits. The result is odd, which a float32 blend of such numbers never is."""
    return (serials << _CHECK_BITS) + 2 * (serials * serials % 509) + 1
