"""Vertex separators: the sets of joints about which a framework can be folded, held as bits."""

from itertools import combinations, islice

import numpy as np

from ..arrays import Ints, Mask
from ..framework.framework import Framework

_MOST_TRIALS = 3000


def find_separators(framework: Framework, supported: bool) -> tuple[Ints, Mask]:
    """Return the sets of d joints that cut the locked bars apart, each with a piece cut off."""
    count, dimension = framework.joints.shape
    neighbours = [0] * count
    for first, second in framework.bars[~framework.free].tolist():
        neighbours[first] |= 1 << second
        neighbours[second] |= 1 << first
    pivots = np.flatnonzero(framework.pins.any(axis=1) & supported).tolist()
    ground = sum(1 << joint for joint in pivots)
    for joint in pivots:
        neighbours[joint] |= ground
    cuts, sides = [], []
    for cut in islice(combinations(range(count), dimension), _MOST_TRIALS):
        pieces = _pieces(neighbours, (1 << count) - 1 - sum(1 << joint for joint in cut))
        pieces.sort(key=lambda piece: (bool(piece & ground), piece.bit_count()))
        for piece in pieces[:-1]:
            cuts.append(cut)
            sides.append([piece >> joint & 1 for joint in range(count)])
    return np.array(cuts, int).reshape(-1, dimension), np.array(sides, bool).reshape(-1, count)


def _pieces(neighbours: list[int], joints: int) -> list[int]:
    """Return the connected components of a set of joints."""
    pieces = []
    while joints:
        piece = frontier = joints & -joints
        while frontier:
            joint = frontier.bit_length() - 1
            fresh = neighbours[joint] & joints & ~piece
            piece, frontier = piece | fresh, frontier ^ (1 << joint) | fresh
        pieces.append(piece)
        joints &= ~piece
    return pieces
