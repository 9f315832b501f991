"""Search without the moving parts that only the ground ties to the free bars, and put them back."""

from dataclasses import replace
from itertools import compress

import numpy as np

from ..arrays import Floats, Mask, norms
from ..framework.framework import Framework
from ..isometry import best_fit, shape_distance
from ..wording import listing, sentences
from .problem import Problem
from .results import SingularConfiguration

_IN_PLACE = 1e-6  # in mean bars, for a result's error; a folded base misses by about its size


class IdleParts:
    """Parts such as a second leg on the same base.

    They move without changing the energy, and so would make every critical point degenerate.

    whole: The problem as it was posed.
    problem: The problem without these parts.
    """

    def __init__(self, whole: Problem, idle: Mask) -> None:
        self.whole, self._idle = whole, idle
        framework, model = whole.framework, whole.model
        self._kept_bars = ~idle[framework.bars].any(axis=1)
        self._pose = model.in_units(model.points(whole.start))
        self._held = framework.pins.copy()
        for group in _tied_groups(framework):
            self._held[group] |= idle[group].any()
        self.problem = Problem(self._rest())

    @classmethod
    def of(cls, whole: Problem) -> "IdleParts | None":
        """Return the idle parts, if supports make a ground and any such part moves."""
        framework, model = whole.framework, whole.model
        if not model.supported or whole.freedom < 2 or framework.lattice is not None:
            return None
        moving = norms(model.velocities(whole.null)).max(axis=0) > model.tolerance
        # The flexes rule most frameworks out at less cost than finding the ground's joints.
        if not _apart_from_free_bars(framework, moving).any():
            return None
        idle = _apart_from_free_bars(framework, ~whole.structure.pinned_still)
        return cls(whole, idle) if (idle & moving).any() else None

    @property
    def note(self) -> str:
        names = listing(compress(self.whole.framework.names, self._idle))
        return (
            f"Only the ground ties {names} to the free bar, so that part stays as drawn. The kind "
            "and the proof are those of the rest."
        )

    def _rest(self) -> Framework:
        framework, joints, bars = self.whole.framework, ~self._idle, self._kept_bars
        numbers = np.cumsum(joints) - 1
        return Framework(
            framework.joints[joints],
            numbers[framework.bars[bars]],
            lengths=framework.given_lengths[bars],
            free=framework.free[bars],
            pins=framework.pins[joints],
            weights=framework.weights[bars],
            names=list(compress(framework.names, joints)),
            bar_names=list(compress(framework.bar_names, bars)),
            units=framework.units,
            constraints=[
                replace(each, joints=tuple(numbers[list(each.joints)].tolist()))
                for each in framework.constraints
                if joints[list(each.joints)].all()
            ],
            precision=framework.precision,
            supports=True,
        )

    def all_joints(self, kept: Floats) -> Floats | None:
        """Add the parts to the other joints. Return None if the base has folded under them."""
        rest = ~self._idle
        drawn, held = self._pose[rest], self._held[rest]
        allowed = _IN_PLACE * self.whole.model.scale

        def is_in_place(points: Floats) -> bool:
            return bool(np.abs(points - drawn)[held].max(initial=0.0) <= allowed)

        if not is_in_place(kept):  # the mirror image is the same result, and may fit
            base = held.all(axis=1)
            matrix, shift = best_fit(kept[base], drawn[base])
            kept = kept @ matrix + shift
            if not is_in_place(kept):
                return None
            kept = np.where(held, drawn, kept)
        joints = self._pose.copy()
        joints[rest] = kept
        return joints

    def put_back(self, result: SingularConfiguration) -> SingularConfiguration | None:
        """Return a result of `problem` as one of the whole framework, if the parts fit on it."""
        framework, joints = self.whole.framework, self.all_joints(result.joints)
        if joints is None:
            return None
        stress = np.zeros(len(framework.bars))
        stress[self._kept_bars] = result.stress
        return replace(
            result,
            joints=joints,
            stress=stress,
            distance=float(shape_distance(joints, framework.joints)),
            note=sentences(result.note, self.note),
            _drawing=framework,
        )


def _tied_groups(framework: Framework) -> list[list[int]]:
    """Return the joints of each bar and each constraint."""
    return [*framework.bars.tolist(), *(list(each.joints) for each in framework.constraints)]


def _apart_from_free_bars(framework: Framework, among: Mask) -> Mask:
    """Return those of these joints that no chain of them ties to a free bar."""
    neighbours: list[list[int]] = [[] for _ in framework.names]
    for group in _tied_groups(framework):
        for joint in group:
            neighbours[joint] += group
    apart, waiting = among.tolist(), framework.bars[framework.free].ravel().tolist()
    while waiting:
        joint = waiting.pop()
        if apart[joint]:
            apart[joint] = False
            waiting += neighbours[joint]
    return np.array(apart)
