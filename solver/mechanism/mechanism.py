"""The one reading of a drawing as a machine, which every command and operator shares."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from copy import copy
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from ..arrays import Floats, Ints, Mask, norms
from ..assur.closed_form import AssurLinkage
from ..assur.groups import Decomposition
from ..assur.regular_turn import MOST_JOINTS, RegularTurn, is_well_scaled, regular_turn
from ..continuation.departures import freedom_of
from ..continuation.motion import TracedMotion
from ..errors import InputError
from ..framework.framework import Framework
from ..model.closing import close
from ..model.model import TYPED_PRECISION
from ..rigidity.neighbourhood import Neighbourhood
from ..rounding.exact import ExactFramework, exact, exact_if_overconstrained
from ..rounding.parametric import EXACT
from ..structure.structure import Structure
from .cranks import Crank, cranks_on
from .links import keeps_shape, merged, sample_poses, still_tolerance
from .start import standing

_MOST_SAMPLED = 250  # joints; sampling the motion of more would hold up Dress
# A drawing with a larger relative error in a bar has to be closed before it can move.
_DRAWN_TRUE = 1e-12
_CRANK_FRAMES = 360  # of each branch, to see how far each crank turns


class Mechanism:
    """A framework with all its bars locked, standing on its ground.

    It never changes, and works out each fact when that is first asked for. Get one from
    `mechanism_of`, and pass it down.

    drawing: The framework as it was given.
    swings: Whether the rigid motions that its pins leave count as motions.
    """

    def __init__(
        self, drawing: Framework, held_bars: Mask | None = None, *, swings: bool = False
    ) -> None:
        self.drawing, self._held_bars, self.swings = drawing, held_bars, swings
        self._whole_turns: dict[Crank, tuple[AssurLinkage | None, RegularTurn | None]] = {}

    # The exact framework, and the pose from which it moves.

    @cached_property
    def rounded(self) -> ExactFramework:
        """The drawing with its rounding undone, and a note on that."""
        return exact(self.drawing, motion=True)

    @property
    def framework(self) -> Framework:
        return self.rounded.framework

    @cached_property
    def structure(self) -> Structure:
        return Structure(self.framework)

    @cached_property
    def start(self) -> Neighbourhood:
        """The closed pose with its equations, its flexes, and the directions in which it moves."""
        start = self._standing(self.structure, self.rounded.note)
        # Arithmetic may have hidden the digits of a drawing that is singular only to its rounding.
        hidden = TYPED_PRECISION / 2 * start.model.scale
        inexact = start.stress_count and start.inverse.largest_dropped > EXACT
        if inexact and not self.rounded.moved and self.framework.precision < hidden:
            special = exact_if_overconstrained(self.drawing, hidden)
            if special.moved:
                return self._standing(Structure(special.framework), special.note)
        return start

    def _standing(self, structure: Structure, note: str) -> Neighbourhood:
        return standing(structure, note, self._held_bars, swinging=self.swings).stiffened()

    @property
    def pose(self) -> Floats:
        """The joints at the start."""
        return self.start.model.in_units(self.start.model.points(self.start.x))

    @cached_property
    def freedom(self) -> int:
        """The degrees of freedom of its widest motion, and so the number of motors it needs."""
        return freedom_of(self.start)

    # Links, ground and cranks.

    @cached_property
    def poses(self) -> Floats:
        """The start and poses along each motion from it, with any lattice's vectors last."""
        model, shapes = self.start.model, sample_poses(self.start)
        lattices = model.lattice_in_units(shapes)
        joints = model.in_units(shapes)
        return joints if lattices is None else np.concatenate([joints, lattices], axis=1)

    @cached_property
    def _can_be_sampled(self) -> bool:
        """A drawing that is very large or cannot close is read from its graph of bars alone."""
        if len(self.drawing.joints) <= _MOST_SAMPLED:
            with suppress(InputError):
                return len(self.poses) > 0
        return False

    @property
    def _has_sampled_links(self) -> bool:
        """A sheet's links are its faces, and no sample covers all the ways in which it folds."""
        return not self.drawing.faces and self._can_be_sampled

    @cached_property
    def _drawn_structure(self) -> Structure:
        """Undoing a large sheet's rounding is slow, and would not change its graph."""
        return Structure(self.drawing) if self.drawing.faces else self.structure

    @property
    def clusters(self) -> list[set[int]]:
        """The parts of links that stay rigid whatever the lengths of their bars are."""
        return self._drawn_structure.graph.clusters

    @cached_property
    def links(self) -> list[Ints]:
        """The joints of each link, in the order of the bars. The ground is one of them."""
        links = [np.array(sorted(cluster)) for cluster in self.clusters]
        if self._has_sampled_links:
            ground = [np.flatnonzero(self.ground)] if self.ground.sum() > 1 else []
            groups: list[Collection[int]] = [*ground, *self.clusters, *self.constrained_groups]
            links = merged(groups, self.poses[:, : len(self.ground)], self._still)
        return sorted(links, key=self._drawn_structure.graph.first_bar)

    @cached_property
    def constrained_groups(self) -> list[list[int]]:
        """For each constraint, its joints that move as one: all, or all but one that slides."""
        found, poses = [], self.poses
        for joints in (list(constraint.joints) for constraint in self.drawing.constraints):
            groups = [joints, *([n for n in joints if n != slider] for slider in joints)]
            found += [group for group in groups if keeps_shape(poses, group, self._still)][:1]
        return found

    def links_across_cells(self, joints: Ints, cells: Ints, bars: Ints) -> list[Ints]:
        """Return the links among copies of a lattice's joints, which these bars join.

        The copies lie in these cells, and begin with the joints themselves.
        """
        groups, count = [*self.links, *bars], len(self.drawing.joints)
        if self.drawing.lattice is None or not self._has_sampled_links:
            return [*self.links, *bars[bars.max(axis=1) >= count]]
        poses = self.poses[:, joints] + cells @ self.poses[:, count:]
        return merged(groups, poses, self._still)

    def on_one_link(self, joints: Collection[int]) -> bool:
        return any(np.isin(list(joints), link).all() for link in self.links)

    @cached_property
    def ground(self) -> Mask:
        """Which joints stand still."""
        if not self._can_be_sampled:
            return self._drawn_structure.pinned_still
        poses = self.poses[:, : len(self.drawing.joints)]
        return norms(poses - poses[0]).max(axis=0) < self._still

    @property
    def pinned_ground(self) -> Mask:
        """The ground, without any link that is held only because the pins leave it loose."""
        structure = self._drawn_structure
        placed = self.drawing.pins.any() and self.drawing.lattice is None
        if placed and not structure.ground.swing and self._has_sampled_links:
            return self.ground
        return structure.pinned_still

    @property
    def _still(self) -> float:
        return still_tolerance(self.start.model.framework)

    @cached_property
    def cranks(self) -> list[Crank]:
        """The bars that have one end on the ground."""
        return cranks_on(self.drawing, self.ground)

    def possible_grounds(self, links: Sequence[Collection[int]]) -> list[Collection[int]]:
        """Return which of these links could be the ground: several, if the pins leave it open."""
        pins = self.drawing.pins
        pinned = set(np.flatnonzero(pins.any(axis=1)).tolist())
        if grounds := [link for link in links if pinned <= set(link)]:
            return grounds
        # Some pins slide, and the others are on the ground.
        fixed = set(np.flatnonzero(self.ground).tolist()) & pinned
        return [next((link for link in links if len(fixed) > 1 and fixed <= set(link)), fixed)]

    def about_ground(self, crank: Crank) -> Crank:
        """Return the crank with its ends swapped if its tip is the one that stands still."""
        swapped = self.ground[crank.tip] and not self.ground[crank.pivot]
        return Crank(crank.bar, crank.tip, crank.pivot) if swapped else crank

    def default_crank(self, branches: Sequence[TracedMotion]) -> Crank | None:
        """Return the first crank that goes round on any of the branches, or else the first."""
        runs = [branch.frames(_CRANK_FRAMES) for branch in branches]
        going_round = (crank for crank in self.cranks if any(map(crank.goes_round, runs)))
        return next(going_round, self.cranks[0] if self.cranks else None)

    # Assur groups.

    def regular_turn(self, crank: Crank, angle: float) -> RegularTurn | None:
        """Return a turn by this angle in closed form, unless it has none or may be singular."""
        if crank not in self._whole_turns:
            linkage = self._assur_linkage(crank)
            whole = regular_turn(linkage, 2 * np.pi) if linkage else None
            self._whole_turns[crank] = linkage, whole
        linkage, whole = self._whole_turns[crank]
        if linkage and not whole and abs(angle) < 2 * np.pi:
            return regular_turn(linkage, angle)
        return whole

    def _assur_linkage(self, crank: Crank) -> AssurLinkage | None:
        drawing, pivots = self.drawing, np.flatnonzero(self.drawing.pins.all(axis=1)).tolist()
        planar = drawing.dimension == 2 and drawing.lattice is None
        if not (planar and pivots and len(drawing.joints) <= MOST_JOINTS):
            return None
        framework = self.framework
        grounded = Decomposition(framework, self.clusters, pivots)
        decomposition = grounded.with_crank(crank.pivot, crank.tip)
        if grounded.complete or not decomposition.complete or self.structure.ground.swing:
            return None
        pose = framework.joints
        errors = np.abs(framework.measure(pose) / framework.lengths - 1)
        if framework.constraints or errors.max() > _DRAWN_TRUE:
            model, x = self.start.model, close(self.start.equations, self.start.x)
            if model.equations.misfit(x) > _DRAWN_TRUE * model.lengths.min():
                return None
            pose = model.in_units(model.points(x))
        linkage = AssurLinkage(decomposition.groups, pose @ np.array([1, 1j]))
        return linkage if is_well_scaled(linkage, framework.precision) else None

    # The same drawing, read in another way.

    def inversion(self, held_bars: Mask) -> "Mechanism":
        """Return it with one of these bars for its ground, where the pins leave that open."""
        return self._sharing(Mechanism(self.drawing, held_bars))

    def swinging(self, held_bars: Mask | None = None) -> "Mechanism":
        """Return it free to turn or slide as a whole, as far as its pins allow if it has any."""
        return self._sharing(Mechanism(self.drawing, held_bars, swings=True))

    def inversions_for(self, cranks: Sequence[Crank], motors: int) -> Iterator["Mechanism"]:
        """Yield it on each ground that these cranks' motors could stand on, likeliest first."""
        framework, swing = self.drawing, self.structure.ground.swing
        if framework.pins.any() and not swing:
            yield self
            return
        on_pivot = swing > 0 and all(framework.pins[crank.pivot].all() for crank in cranks[:1])
        numbers = np.arange(len(framework.bars))
        idle, beside = ~np.isin(numbers, [crank.bar for crank in cranks]), []
        for _, pivot, tip in cranks[:1]:
            beside = np.flatnonzero(idle & (framework.bars == pivot).any(axis=1)).tolist()
            if on_pivot or framework.dimension == 2:  # the crank's own link is no ground for it
                tied = self.structure.graph.in_one_cluster
                beside = [bar for bar in beside if not tied({*framework.bars[bar].tolist(), tip})]
        grounds = [numbers == bar for bar in sorted(beside, key=lambda n: -framework.lengths[n])]
        if on_pivot and (motors > 1 or not grounds):
            yield self.swinging()
        for bars in grounds if on_pivot else [*grounds, idle | ~idle.any()]:
            yield (inversion := self.inversion(bars))
            if not (len(inversion.start.directions) and inversion.is_held):
                return  # no other choice of ground could help

    @property
    def is_held(self) -> bool:
        """Whether anything but its pins holds it at the start."""
        return self.start.equations is not self.start.model.equations

    def _sharing(self, other: "Mechanism") -> "Mechanism":
        other.rounded, other.structure = self.rounded, self.structure
        return other

    def without(self, bars: Mask) -> "Mechanism":
        """Return it with these bars taken out, as when their lengths may change."""
        if not bars.any() or bars.all():
            return self
        drawing, kept = self.drawing, np.flatnonzero(~bars)
        return Mechanism(
            drawing.replace(
                bars=drawing.bars[kept],
                lengths=drawing.given_lengths[kept],
                free=drawing.free[kept],
                cells=None if drawing.lattice is None else drawing.cells[kept],
                creases=[drawing.creases[bar] for bar in kept],
                weights=None,
                bar_names=None,
            )
        )


_known: WeakKeyDictionary[Framework, Mechanism] = WeakKeyDictionary()


def mechanism_of(framework: Framework) -> Mechanism:
    """Return the framework's mechanism, which is kept for as long as the framework lives."""
    if (mechanism := _known.get(framework)) is None:
        # With the framework itself in it, the entry would keep its own key alive.
        mechanism = _known[framework] = Mechanism(copy(framework))
    return mechanism
