"""Prepare a FOLD crease pattern for folding: find its faces, open its cuts, join its panels."""

from dataclasses import dataclass, replace

import numpy as np

from ..solver.arrays import Floats, components
from ..solver.origami.sheet import faces_beside, regions, sides_of


@dataclass(frozen=True)
class CreasePattern:
    """FOLD's arrays. For each edge, `marks` has its assignment and `lengths` its given length."""

    points: Floats
    edges: list[list[int]]
    marks: list[str | None]
    lengths: list[float]
    faces: list[list[int]]

    def marked(self, mark: str) -> set[frozenset[int]]:
        pairs = zip(self.edges, self.marks, strict=True)
        return {frozenset(edge) for edge, own in pairs if own == mark}


def enclosed_faces(pattern: CreasePattern, rounding: float) -> list[list[int]]:
    """Return the faces that the edges enclose, if any. One with only borders round it is a hole."""
    found = regions(pattern.points, np.array(pattern.edges), rounding) or []
    borders = pattern.marked("B")
    paper = [face for face in found if not set(map(frozenset, sides_of(face))) <= borders]
    return paper or found


def with_all_sides(pattern: CreasePattern) -> CreasePattern:
    """Return the pattern with an edge for each side of a face that the file does not list."""
    listed = set(map(frozenset, pattern.edges))
    more = [sorted(side) for side in faces_beside(pattern.faces) if side not in listed]
    more = [side for side in more if len(side) == 2]
    return replace(
        pattern,
        edges=pattern.edges + more,
        marks=pattern.marks + [None] * len(more),
        lengths=pattern.lengths + [np.nan] * len(more),
    )


def cut_open(pattern: CreasePattern) -> CreasePattern:
    """Give each lip of a cut ("C") its own edge and vertices. The copies come after the rest."""
    cuts, beside = pattern.marked("C"), faces_beside(pattern.faces)
    if not cuts:
        return pattern
    on_cut = frozenset[int]().union(*cuts)
    corners = [(n, vertex) for n, face in enumerate(pattern.faces) for vertex in face]
    numbers = {corner: number for number, corner in enumerate(corners)}
    adjacent = [
        (numbers[faces[0], vertex], numbers[other, vertex])
        for side, faces in beside.items()
        if side not in cuts
        for other in faces[1:]
        for vertex in side
    ]
    fans = components(len(corners), np.array(adjacent, dtype=int).reshape(-1, 2)).tolist()
    sources, copies = list(range(len(pattern.points))), dict[int, dict[int, int]]()
    vertex_at = {}
    for (face, vertex), fan in zip(corners, fans, strict=True):
        own = copies.setdefault(vertex, {fan: vertex})
        if vertex in on_cut and fan not in own:
            own[fan] = len(sources)
            sources.append(vertex)
        vertex_at[face, vertex] = own.get(fan, vertex)

    edges, lips = [], []
    for row, edge in enumerate(pattern.edges):
        faces = beside.get(frozenset(edge), [])
        first, *others = [[vertex_at[face, end] for end in edge] for face in faces] or [edge]
        edges.append(first)
        lips += [(row, other) for other in others if other != first]
    return CreasePattern(
        pattern.points[sources],
        edges + [lip for _, lip in lips],
        pattern.marks + [pattern.marks[row] for row, _ in lips],
        pattern.lengths + [pattern.lengths[row] for row, _ in lips],
        [[vertex_at[n, vertex] for vertex in face] for n, face in enumerate(pattern.faces)],
    )


def panels_of(pattern: CreasePattern) -> list[list[int]]:
    """Return the vertices of each panel. Faces that meet at a join edge ("J") form one panel.

    A triangle needs none, because its bars make it rigid.
    """
    panels = pattern.faces
    if seams := pattern.marked("J"):
        beside = faces_beside(panels)
        adjacent = [(beside[seam][0], face) for seam in seams for face in beside.get(seam, ())]
        pieces = components(len(panels), np.array(adjacent, dtype=int).reshape(-1, 2))
        joined: dict[int, dict[int, None]] = {}
        for piece, face in zip(pieces.tolist(), panels, strict=True):
            joined.setdefault(piece, {}).update(dict.fromkeys(face))
        panels = [list(panel) for panel in joined.values()]
    return [panel for panel in panels if len(panel) > 3]
