"""Tags that follow each vertex through edits, so that its name and its pin stay with it.

Blender gives a new vertex a blend of its neighbours' attributes (Subdivide) or a copy of one's
(Extrude, Duplicate). A blend fails the tag's check digits, and a copy is told from the original
by having moved, or else by its edges. So a new vertex reads as untagged.
"""

import numpy as np
from bpy.types import Object

from ...solver.arrays import Ints, norms
from .attributes import Attribute
from .elements import edge_ends, positions

UNTAGGED = 0

_TAG = Attribute("saddleflex_tag", "POINT")
_TAGGED_AT = Attribute("saddleflex_tagged_at", "POINT", vector=True)
_CHECK_BITS = 10
_SERIALS = 2**20


def read_tags(obj: Object) -> Ints:
    """One tag for each vertex, none used twice."""
    stored = _TAG.read(obj).astype(np.int64)
    tags = np.where(stored == _sealed(stored >> _CHECK_BITS), stored, UNTAGGED)
    claims = np.arange(len(tags))
    if len(np.unique(tags[tags != UNTAGGED])) < np.count_nonzero(tags != UNTAGGED):
        claims = _likeliest_originals_first(obj, tags)
    owners = claims[np.unique(tags[claims], return_index=True)[1]]
    owned = np.full_like(tags, UNTAGGED)
    owned[owners] = tags[owners]
    return owned


def tag_all(obj: Object) -> Ints:
    """Tag the vertices that have no tag, and return all the tags."""
    tags = read_tags(obj)
    new = tags == UNTAGGED
    # Random, so that the tags of two meshes stay apart when the meshes are joined.
    serials = _SERIALS + np.random.default_rng().choice(_SERIALS, len(tags), replace=False)
    unused = _sealed(serials)[~np.isin(_sealed(serials), tags)]
    tags[new] = unused[: np.count_nonzero(new)]
    _TAG.write(obj, tags)
    _TAGGED_AT.write(obj, positions(obj))
    return tags


def _likeliest_originals_first(obj: Object, tags: Ints) -> Ints:
    """Those that stand where they were tagged, then those with an edge to an uncopied vertex."""
    _, which, uses = np.unique(tags, return_inverse=True, return_counts=True)
    single, ends, points = (uses[which] == 1) & (tags != UNTAGGED), edge_ends(obj), positions(obj)
    moves = points - _TAGGED_AT.read(obj)
    shift = np.median(moves[single], axis=0) if single.any() else 0.0  # as Set Origin makes
    moved = norms(moves - shift) > 1e-6 * np.abs(points).max()
    attached = np.isin(np.arange(len(tags)), ends[single[ends[:, ::-1]]])
    return np.lexsort((~attached, moved))


def _sealed(serials: Ints) -> Ints:
    # Odd, which a blend of such large numbers in float32 never is.
    return (serials << _CHECK_BITS) + 2 * (serials * serials % 509) + 1
