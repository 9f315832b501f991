"""Analyse the configuration on show while the user works."""

# If evaluated, `Deferred[...]` stays in typing's cache, holding bpy, and Blender 4 crashes at exit.
from __future__ import annotations

from functools import cached_property
from operator import attrgetter

import numpy as np

from ..solver.arrays import Floats
from ..solver.errors import InputError
from ..solver.framework.framework import Framework
from ..solver.mechanism.mechanism import mechanism_of
from ..solver.motion.choice import undriven_steps
from ..solver.rigidity.analysis import Analysis, analyze, representative_stress
from ..solver.statics.tolerance import Tolerance, tolerance_steps
from ..solver.steps import Progress, Steps
from .deferred import Deferred

_MOST_JOINTS = 20_000
# Above this an analysis would make an edit stutter, so it waits for a pause.
_MOST_JOINTS_AT_ONCE = 150
_MOST_JOINTS_FITTED_AT_ONCE = 5
# The cost grows with the flexes, and an ordinary mesh has thousands.
_MOST_FLEXES = 300
# Their bases are dense.
_MOST_FLEXES_DRAWN = _MOST_STRESSES_DRAWN = 24
_PATH_POINTS = 360
_EXACT = 1e-12  # of a mean bar; a smaller rounding is that of float64


class LiveAnalysis:
    """The analysis, branches and tolerance of one configuration, each worked out at most once.

    too_large: whether the framework is beyond what is analysed without being asked.
    """

    def __init__(self, framework: Framework) -> None:
        self.framework = framework
        joints, least_flexes = len(framework.joints), framework.joints.size - len(framework.bars)
        at_once = joints <= _MOST_JOINTS_AT_ONCE
        self.too_large = not at_once and (joints > _MOST_JOINTS or least_flexes > _MOST_FLEXES)
        self._analysing = None if self.too_large else Deferred(_analysis_steps(framework))
        self._tracing: Deferred[list[Floats]] | None = None
        self._tolerancing: Deferred[Tolerance] | None = None
        if joints <= _MOST_JOINTS_FITTED_AT_ONCE or (at_once and not _may_need_fitting(framework)):
            self._analysing.finish()

    @property
    def analysis(self) -> Analysis | None:
        """Return the analysis, or None if it is under way, too large to make, or refused."""
        return self._analysing.value if self._analysing else None

    @property
    def problem(self) -> InputError | None:
        return self._analysing.problem if self._analysing else None

    @property
    def stress(self) -> Floats | None:
        """Return a self-stress in which a free bar, or else the most stressed, is in tension."""
        analysis = self.analysis
        if not analysis or not 0 < analysis.stresses <= _MOST_STRESSES_DRAWN:
            return None
        return self._signed_stress if len(analysis.stress_basis) else None

    @property
    def flexes(self) -> Floats | None:
        analysis = self.analysis
        drawn = analysis and 0 < analysis.flexes <= _MOST_FLEXES_DRAWN
        return analysis.realizable_flexes if drawn else None

    def tracing(self) -> Deferred[list[Floats]]:
        """Return the work that traces the frames of each branch. The first call starts it."""
        self._tracing = self._tracing or Deferred(_branch_steps(self.framework))
        return self._tracing

    def tolerance(self) -> Deferred[Tolerance]:
        """Return the work that judges errors at this branch point. The first call starts it."""
        if self._tolerancing is None:
            self._tolerancing = Deferred(tolerance_steps(self.framework, None, None, None))
        return self._tolerancing

    def branches(self) -> list[Floats]:
        """Return the traced branches, in the order of the flexes that start them."""
        branches, flexes = self.tracing().value or [], self.flexes
        if flexes is None or not len(flexes):
            return branches
        return sorted(
            branches,
            key=lambda frames: np.abs(np.tensordot(flexes, frames[1] - frames[0])).argmax(),
        )

    def describes(self, framework: Framework) -> bool:
        """Return whether this analysis also holds for that framework."""
        listed = attrgetter("constraints", "creases", "faces")
        return listed(self.framework) == listed(framework) and all(
            np.array_equal(getattr(self.framework, name), getattr(framework, name))
            for name in (
                "joints",
                "bars",
                "lengths",
                "pins",
                "free",
                "lattice",
                "cells",
                "free_lattice",
                "supports",
                "precision",
            )
        )

    def abandon(self) -> None:
        for work in (self._analysing, self._tracing, self._tolerancing):
            if work:
                work.abandon()

    @cached_property
    def _signed_stress(self) -> Floats:
        return representative_stress(self.analysis, self.framework.free)


def _may_need_fitting(framework: Framework) -> bool:
    """Return whether it is rounded, and rigid by count. Undoing its rounding is then slow."""
    if framework.lattice is not None or framework.precision < _EXACT * framework.lengths.mean():
        return False
    rigid_motions = 3 * (framework.dimension - 1)
    held = max(np.count_nonzero(framework.pins), rigid_motions)
    others = sum(len(each.joints) - 2 for each in framework.constraints)
    moving = np.count_nonzero(~framework.pins[framework.bars].all(axis=(1, 2)))
    return bool(moving + held + others >= framework.joints.size)


def _analysis_steps(framework: Framework) -> Steps[Analysis]:
    yield Progress(0.0, "Analysing")
    return analyze(framework)


def _branch_steps(framework: Framework) -> Steps[list[Floats]]:
    motions = yield from undriven_steps(mechanism_of(framework), direction=0)
    return [motion.frames(_PATH_POINTS) for motion in motions]
