"""Plan a motion from the drawing to another configuration, in which only the free bars change.

The method is a bidirectional rapidly-exploring random tree (RRT-Connect), with each step projected
back onto the constraints.
"""

import numpy as np

from ..arrays import Floats, norms, unit
from ..continuation.motion import End, TracedMotion
from ..framework.framework import Framework
from ..linalg.solve import damped_solve, spectrum
from ..model.closing import close, closed_drawing
from ..model.equations import Equations
from ..model.model import TYPED_PRECISION, Model
from ..rounding.exact import exact
from ..steps import Progress, Steps
from ..structure.structure import Structure

_MOST_STEPS = 6000
_STEP = 0.15  # radians
# A singular value below half of the digits belongs to a flex, and corrections leave it alone.
_FLEX_RANK = 1e-8
# If the bars allow less than this share of a wanted direction, a step would only go sideways.
_LEAST_FLEX_SHARE = 0.05
# A waypoint may have this misfit, which rounded lengths can force. It is closed again later.
_LANDED = 1e-6
# A step that closing moves by more than this share of its length may have changed branch.
_MOST_DRIFT = 0.15
# The trees meet within this many mean bars, a small part of a step, which smoothing bridges.
_MET = 1e-3
# A step that leaves this share of the way has stalled: 200 such steps would not arrive.
_STALLED = 0.995
# Every step counts as this much longer, so that arc length rises even between equal waypoints.
_LEAST_ARC = 1e-12


def approach_steps(
    framework: Framework, joints: Floats, lattice: Floats | None = None
) -> Steps[TracedMotion | None]:
    """Return a smooth motion to `joints`, or None if none is found, as when a part must fold."""
    reached = framework.pins & np.isclose(
        joints, framework.joints, 0, TYPED_PRECISION * framework.lengths.mean()
    )
    framework = exact(framework, free_bars_out=True).framework
    links = Structure(framework, free_bars_out=True).thin_links
    model = Model(framework, links=links, held=reached)
    equations = model.equations.subset(~model.rows_of(framework.free))
    start = close(equations, closed_drawing(model, equations), least_damping=1e-3)
    goal = model.configuration(model.shape_of(joints, lattice))
    trees, random = [_Tree(equations, start), _Tree(equations, goal)], np.random.default_rng(0)
    most = _MOST_STEPS // (20 if equations.sparse else 1)
    for attempt in range(most // 4):
        own, other = trees[attempt % 2], trees[1 - attempt % 2]
        if attempt > 1:
            own.wander(random)
        if other.reach(own.points[-1]):
            waypoints = np.array(trees[0].lineage()[::-1] + trees[1].lineage())
            return (yield from _smoothed(model, equations, waypoints))
        spent = sum(len(tree.points) for tree in trees) / most
        if spent > 1:
            break
        yield Progress(spent, "Looking for a way from the drawing")
    return None


class _Tree:
    def __init__(self, equations: Equations, root: Floats) -> None:
        self._equations, self.points, self._parents, self._last = equations, [root], [-1], 0

    def _step(self, parent: int, toward: Floats, longest: float = np.inf) -> bool:
        equations, x = self._equations, self.points[parent]
        null = spectrum(equations.jacobian(x), _FLEX_RANK).null
        flex = (null @ toward) @ null
        if norms(flex) < _LEAST_FLEX_SHARE * norms(toward):
            return False
        length = min(_STEP * equations.stride(unit(flex)), longest)
        for size in (length, length / 3, length / 9):
            aim = x + size * unit(flex)
            landing = close(equations, aim, 8)
            if equations.misfit(landing) < _LANDED and norms(landing - aim) < _MOST_DRIFT * size:
                self._last = len(self.points)
                self.points.append(landing)
                self._parents.append(parent)
                return True
        return False

    def wander(self, random: np.random.Generator) -> None:
        """Take a few steps onward from an outlying point."""
        aim = self.points[0] + 3 * random.standard_normal(len(self.points[0]))
        parent = int(np.argmin(norms(np.array(self.points) - aim)))
        toward: Floats = aim - self.points[parent]
        for _ in range(6):
            if not self._step(parent, toward):
                break
            parent, toward = self._last, self.points[self._last] - self.points[parent]
        self._last = len(self.points) - 1

    def reach(self, target: Floats) -> bool:
        self._last = int(np.argmin(norms(np.array(self.points) - target)))
        for _ in range(200):
            toward = target - self.points[self._last]
            if norms(toward) < _MET:
                return True
            if not self._step(self._last, toward, float(norms(toward))):
                return False
            if norms(target - self.points[self._last]) > _STALLED * norms(toward):
                return False
        return False

    def lineage(self) -> list[Floats]:
        """Return the points from the last one reached back to the root."""
        points, number = [], self._last
        while number >= 0:
            points.append(self.points[number])
            number = self._parents[number]
        return points


def _projected(equations: Equations, x: Floats, rounds: int) -> Floats:
    """Take a fixed number of Newton steps, so that the result is smooth in `x`."""
    if equations.sparse and x.ndim > 1:
        return np.array([_projected(equations, row, rounds) for row in x])
    for _ in range(rounds):
        x = x - damped_solve(
            equations.jacobian(x), equations.values(x), np.full(x.shape[:-1], _FLEX_RANK)
        )
    return x


def _smoothed(model: Model, equations: Equations, waypoints: Floats) -> Steps[TracedMotion]:
    """Pull the waypoints taut, and lay a spline through them."""
    from scipy.interpolate import CubicSpline

    count, rounds = 2 * len(waypoints) + 2, 3 if equations.sparse else 60
    for done in range(rounds):
        arcs = np.cumsum([0.0, *norms(np.diff(waypoints, axis=0)) + _LEAST_ARC])
        places = np.interp(np.linspace(0, arcs[-1], count), arcs, np.arange(len(arcs)))
        before = np.minimum(places.astype(int), len(arcs) - 2)
        waypoints = (
            waypoints[before] + (places - before)[:, None] * np.diff(waypoints, axis=0)[before]
        )
        middles = (waypoints[:-2] + 2 * waypoints[1:-1] + waypoints[2:]) / 4
        waypoints[1:-1] = _projected(equations, middles, 3)
        yield Progress(done / rounds, "Smoothing the way from the drawing")
    spline = CubicSpline(np.linspace(0, 1, count), waypoints)

    def unknowns(fractions: Floats) -> Floats:
        return _projected(equations, spline(fractions), 3)

    return TracedMotion(model, equations, unknowns, float(arcs[-1]), End.BRANCH_POINT)
