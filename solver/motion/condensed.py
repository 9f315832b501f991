"""A large planar framework with few links is traced in a few unknowns.

A link's joints are linear in any two of them, so the whole motion lies in a small flat space. An
orthogonal basis of that space keeps arc length, and one bar of each link keeps the link's size.
"""

from dataclasses import replace

import numpy as np

from ..arrays import Floats, Ints, complement, norms, unit
from ..continuation.curve import Curve
from ..continuation.departures import Departure, has_choice
from ..continuation.following import go_round
from ..continuation.motion import End, TracedMotion
from ..model.equations import ONE, Equations
from ..model.model import Model
from ..rigidity.neighbourhood import Neighbourhood
from ..steps import Steps
from ..structure.graph import ConstraintGraph

_FEWEST_JOINTS = 200  # a smaller framework is traced quickly as it is
_MOST_LINKS = 40  # with more, the condensed equations are no longer small
# Links keep the shape that they start with, so that must be true to well within a series' error.
_TRUE_START = 2e-11
# A unit flex that is further than this from the flat space bends a link.
_IN_SPACE = 1e-4
_CHECKS = 16  # poses at which all the bars are checked


class Condensed:
    """The poses near a start in which every link keeps its shape, if not its size."""

    def __init__(self, local: Neighbourhood, links: list[Ints], rows: list[int]) -> None:
        self._local, self._rows = local, rows
        self._axes = _flat_space(local.model, local.x, links)
        # One unit moves the joints by about one mean bar, which tolerances take for granted.
        self._unit = float(np.sqrt(len(local.model.drawing)))

    def round_trip(self, leaving: Departure) -> Steps[TracedMotion | None]:
        """Return the motion once round. One that does not close is left to the whole framework."""
        model, start, whole = self._local.model, self._local.x, leaving.curve.equations
        tangent, basis = self._axes @ leaving.tangent, self._unit * self._axes
        if norms(leaving.tangent - tangent @ self._axes) > _IN_SPACE:
            return None
        curve = Curve(model, self._equations(whole, basis), np.zeros(len(basis)))
        traced, end = yield from go_round(
            Departure(curve, unit(tangent), leaving.clearance, leaving.offset / self._unit)
        )

        def unknowns(fractions: Floats) -> Floats:
            return start + traced.at(fractions * traced.length) @ basis

        misfit = whole.misfit(unknowns(np.linspace(0, 1, _CHECKS))).max()
        if end is not End.CLOSED or misfit > leaving.curve.gap:
            return None
        return TracedMotion(model, whole, unknowns, traced.length * self._unit, end)

    def _equations(self, whole: Equations, basis: Floats) -> Equations:
        """Return one bar of each link, and whatever holds the ground, in the few unknowns."""
        keep = np.arange(whole.count) >= self._local.model.equations.count
        keep[self._rows] = True
        terms, size = whole.in_unknowns().subset(keep), len(basis)
        table = np.zeros((whole.unknowns + 1, size + 1))
        table[:-1, :-1], table[:-1, ONE], table[ONE, ONE] = basis.T, self._local.x, 1.0
        factors = np.einsum("stw,stwu->stu", terms.factors, table[terms.slots])
        slots = np.broadcast_to(np.append(np.arange(size), ONE), factors.shape)
        terms = replace(terms, slots=slots, factors=factors)
        return Equations(terms, np.zeros(size), np.ones(size, dtype=bool))


def condensed(local: Neighbourhood) -> Condensed | None:
    """Return the framework condensed to its links, if it is large and they are few."""
    model, framework = local.model, local.model.framework
    plain = framework.dimension == 2 and framework.lattice is None and not framework.constraints
    if not (plain and model.joints_only and len(framework.joints) >= _FEWEST_JOINTS):
        return None
    if has_choice(local) or local.equations.misfit(local.x) > _TRUE_START:
        return None
    groups = ConstraintGraph(framework, np.ones(len(framework.bars), dtype=bool)).clusters
    if len(groups) > _MOST_LINKS:
        return None
    links, rows = [np.array(sorted(group)) for group in groups], []
    ends, lengths = framework.bars[model.bar_of_row], model.lengths[model.bar_of_row]
    for link in links:
        rows.append(int(np.argmax(lengths * np.isin(ends, link).all(axis=1))))
    return Condensed(local, links, rows)


def _flat_space(model: Model, x: Floats, links: list[Ints]) -> Floats:
    """Return orthonormal changes of the unknowns that only shift, turn and scale each link."""
    points = model.points(x)
    moves = np.zeros((*points.shape, 4 * len(links)))
    placed, conditions = np.zeros(len(points), dtype=bool), []
    for number, link in enumerate(links):
        arms = points[link] - points[link].mean(axis=0)
        arms /= np.abs(arms).max()
        own = np.zeros((len(link), *moves.shape[1:]))
        block = own[..., 4 * number : 4 * number + 4]
        block[..., :2], block[..., 2], block[..., 3] = np.eye(2), arms, arms[:, ::-1] * [-1, 1]
        shared = placed[link]
        conditions.append((own[shared] - moves[link[shared]]).reshape(-1, moves.shape[2]))
        moves[link[~shared]], placed[link] = own[~shared], True
    allowed = complement(np.concatenate([*conditions, moves[model.held]]))
    return np.linalg.qr(moves[~model.held] @ allowed.T)[0].T
