"""Shelf packing (first fit, by decreasing height) of parts on a printer's bed or a sheet."""

from typing import NamedTuple

import numpy as np

from ...solver.arrays import Floats

_SPACING = 3.0


class Layout(NamedTuple):
    """Packed boxes, with the lower left corner of each in `corners`.

    extent: the width and height of the whole layout.
    beds: how many beds the boxes fill, one after another along y. It is 0 if a box fits on none.
    """

    corners: Floats
    extent: Floats
    beds: int


def lay_out(boxes: Floats, bed: float) -> Layout:
    """Pack boxes, given by width and height, on beds of this side."""
    corners, top = np.zeros_like(boxes), _SPACING
    shelves: list[list[float]] = []  # where the next box on each would go
    for number in np.lexsort((-boxes[:, 0], -boxes[:, 1].round(3))):
        width, height = boxes[number] + _SPACING
        shelf = next((shelf for shelf in shelves if shelf[0] + width <= bed), None)
        if shelf is None:
            if top % bed + height > bed >= height + _SPACING:
                top = (top // bed + 1) * bed + _SPACING
            shelves.append(shelf := [_SPACING, top])
            top += height
        corners[number] = shelf
        shelf[0] += width
    fits = boxes.max() + 2 * _SPACING <= bed
    extent = (corners + boxes).max(axis=0) + _SPACING
    return Layout(corners, extent, int(np.ceil(top / bed)) if fits else 0)


def best_turn(points: Floats, spans: Floats, bed: float) -> complex:
    """Return the turn that lays one of the spans along x, and gives the points the least box.

    If that is too long for the bed, any turn that makes it fit is taken. All are complex numbers.
    """
    along = np.array([1.0, *(abs(span) / span for span in spans if span)], dtype=complex)
    turns = np.concatenate([along, np.exp(1j * np.radians(np.arange(0, 180, 3)))])
    turned = turns[:, None] * points
    widths, heights = np.ptp(turned.real, axis=1), np.ptp(turned.imag, axis=1)
    too_long = np.maximum(widths, heights) + 2 * _SPACING > bed
    areas, askew = (widths + 1) * heights, np.arange(len(turns)) >= len(along)
    return complex(turns[np.lexsort((areas.round(3), askew, too_long))[0]])
