"""Where to start Newton's method: anywhere, near the drawing, or next to what is known."""

from functools import cached_property

import numpy as np

from ..arrays import TINY, Floats, Ints, Mask, Random, norms, unit
from .critical_point import CriticalPoint
from .problem import Problem
from .separators import find_separators


class Starts:
    """Generators of starts. Each method returns unknowns, with one start in each row."""

    def __init__(self, problem: Problem, random: Random) -> None:
        self._problem, self._model, self._random = problem, problem.model, random

    def _sizes(self, count: int, least: float, most: float) -> Floats:
        return least * (most / least) ** self._random.random((count, 1))

    def anywhere(self, count: int) -> Floats:
        """Lay out a spanning tree of bars at their lengths and in random directions.

        Joints scattered at random reach stretched-out poses several times less often.
        """
        model, (ancestors, lengths, roots) = self._model, self._random_tree()
        directions = unit(self._random.standard_normal((count, *model.drawing.shape)))
        points = ancestors @ (directions * lengths[:, None] + roots)
        lattice = model.drawn_shape[len(ancestors) :] - model.drawing[0]
        if model.framework.free_lattice:
            strains = 0.4 * self._random.standard_normal((count, *lattice.shape))
            lattice = lattice @ (np.eye(len(lattice)) + strains)
        return model.configuration(np.concatenate([points, points[:, :1] + lattice], axis=1))

    def _random_tree(self) -> tuple[Floats, Floats, Floats]:
        """Return each joint's ancestors, its distance to its parent, and the roots' positions."""
        model, framework = self._model, self._problem.framework
        count = len(framework.joints)
        placed = framework.pins.all(axis=1) & model.supported
        ancestors, lengths, roots = np.eye(count), np.zeros(count), model.drawing * placed[:, None]
        order = (self._random.random(len(framework.bars)) + framework.free).argsort().tolist()
        ends, reached = framework.bars.tolist(), placed.tolist()
        while not all(reached):  # Prim's algorithm
            for bar in order:
                first, second = ends[bar]
                if reached[first] != reached[second]:
                    break
            else:
                root = reached.index(False)
                reached[root], roots[root] = True, model.drawing[root]
                continue
            parent, child = (first, second) if reached[first] else (second, first)
            ancestors[child] += ancestors[parent]
            lengths[child] = model.lengths[bar]
            if framework.lattice is not None:
                shift = framework.cells[bar] @ framework.lattice / model.scale
                roots[child] = shift if child == first else -shift
            reached[child] = True
        return ancestors, lengths, roots

    def near_drawing(self, count: int, reach: float) -> Floats:
        """Return the drawing, and steps away from it along its flexes."""
        problem = self._problem
        moves = self._random.standard_normal((count, problem.freedom)) @ problem.flexes
        sizes = np.arange(count)[:, None] * (reach / (count - 1))
        moves *= sizes / np.abs(moves).max(axis=1, keepdims=True)
        return problem.start + moves

    def along_axes(self, points: list[CriticalPoint]) -> Floats:
        """Step along the Hessian's axes, where critical points that are about to merge lie."""
        random, sizes = self._random, self._sizes(len(points), 0.05, 1.5)
        axes = np.array([point.axes[random.integers(len(point.axes))] for point in points])
        signs = random.choice([-1, 1], (len(points), 1))
        return np.array([point.x for point in points]) + signs * sizes * axes

    def perturbed(self, x: Floats) -> Floats:
        """Move a few joints at random, which finds the other ways to assemble them."""
        random, points = self._random, self._model.shape(x)
        draws = random.random(points.shape[:2])
        moved = (draws < self._sizes(len(x), 0.1, 0.6)) | (draws == draws.min(1, keepdims=True))
        noise = random.standard_normal(points.shape) * self._sizes(len(x), 0.3, 1.2)[..., None]
        return self._model.configuration(points + noise * moved[..., None])

    def flipped(self, x: Floats) -> Floats:
        """Mirror one joint in some of its neighbours."""
        random, (count, dimension) = self._random, self._model.drawing.shape
        joints = random.integers(count, size=len(x))
        draws = random.random((len(x), count)) + self._not_adjacent[joints]
        mirrors = np.argsort(draws, axis=1)[:, :dimension]
        return self._mirrored(x, mirrors, np.arange(count) == joints[:, None])

    @cached_property
    def _not_adjacent(self) -> Floats:
        table = 1 + np.eye(len(self._model.drawing))
        first, second = self._problem.framework.bars.T
        table[first, second] = table[second, first] = 0
        return table

    def folded(self, x: Floats) -> Floats:
        """Mirror each piece of each x, one at a time, in the joints that it hangs from.

        That changes no locked bar, and leads from a critical point to another or close to one.
        """
        mirrors, sides = (np.tile(table, (len(x), 1)) for table in self._separators)
        return self._mirrored(x.repeat(len(self._separators[0]), axis=0), mirrors, sides)

    def _mirrored(self, x: Floats, mirrors: Ints, sides: Mask) -> Floats:
        points = self._model.shape(x)
        corners = points[np.arange(len(x))[:, None], mirrors]
        edges = corners[:, 1:] - corners[:, :1]
        if edges.shape[2] == 2:
            normal = edges[:, 0, ::-1] * [1, -1]
        else:
            normal = np.cross(edges[:, 0], edges[:, -1])
        normal = (normal / (norms(normal)[:, None] + TINY))[:, None]
        heights = ((points - corners[:, :1]) * normal).sum(axis=-1)
        heights[:, : sides.shape[1]] *= sides
        heights[:, sides.shape[1] :] = heights[:, :1]  # the lattice stays as it is
        return self._model.configuration(points - 2 * heights[..., None] * normal)

    @cached_property
    def _separators(self) -> tuple[Ints, Mask]:
        return find_separators(self._problem.framework, self._model.supported)
