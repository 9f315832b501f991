"""Measure what the filters ask about each assembly, a short step at a time."""

import numpy as np

from ...solver.arrays import Floats, Ints, Mask, norms
from ...solver.framework.framework import Framework, can_turn
from ...solver.framework.periodic import tiled
from ...solver.geometry import closest_approach, count_crossings, least_joint_distance
from ...solver.search.problem import Problem
from ...solver.search.results import Search, SingularConfiguration
from ...solver.steps import Progress, Steps

# An assembly's traits: whether it is unfolded, its least distance, and whether any bars cross.
TRAITS = 3
# Up to this size, all the assemblies of a design are measured in one step.
_MOST_JOINTS_TOGETHER = 150
# Crossings among this many bars of the first assembly are looked for again in the others.
_MOST_BARS_PAIRED, _MOST_SUSPECTS = 120, 64
# A plain crossing is this far inside both bars and misses by this little, as shares of a bar.
_WELL_INSIDE, _PLAIN_HIT = 1e-3, 1e-10


def trait_steps(search: Search, drawing: Framework) -> Steps[list[Floats]]:
    """Return for each result a row of traits for each assembly after its first."""
    problem, traits = None, []
    for number, result in enumerate(search.results):
        progress = Progress(1.0, f"Measuring {number + 1} of {len(search.results)}")
        yield progress
        _ = result.least_distance, result.crossings  # cached now, while Esc still works
        others = np.array(result._assemblies[1:])
        traits.append(rows := np.zeros((len(others), TRAITS)))
        if not len(others):
            continue
        problem = problem or Problem(drawing)
        unfolded, gaps, crossed = rows.T
        unfolded[:] = _unfolded(problem, others)
        if drawing.lattice is None and len(drawing.joints) <= _MOST_JOINTS_TOGETHER:
            gaps[:], crossed[:] = _least_distances(others), _keep_a_crossing(result, others)
        for row in np.flatnonzero(crossed == 0):
            yield progress
            joints, bars = others[row], drawing.bars
            if drawing.lattice is not None:
                joints, bars = tiled(result.framework.replace(joints=joints), 3)
            gaps[row] = least_joint_distance(joints)
            crossed[row] = count_crossings(joints, bars) > 0
    return traits


def _least_distances(joints: Floats) -> Floats:
    first, second = np.triu_indices(joints.shape[1], 1)
    return norms(joints[:, first] - joints[:, second]).min(axis=1)


def _unfolded(problem: Problem, joints: Floats) -> Mask:
    model = problem.model
    handedness = problem.links.handedness((joints - model.origin) / model.scale)
    mirror_counts = model.supported or not can_turn(problem.framework)
    return (handedness != 0) & ~((handedness < 0) & mirror_counts)


def _keep_a_crossing(result: SingularConfiguration, others: Floats) -> Mask:
    """Return the other assemblies that keep a crossing of the first, and so need no full count."""
    bars = result._drawing.bars[:_MOST_BARS_PAIRED]
    pairs = bars[np.column_stack(np.triu_indices(len(bars), 1))]
    suspects = pairs[_plainly_cross(result.joints, pairs)]
    spread = suspects[:: len(suspects) // _MOST_SUSPECTS + 1]
    return _plainly_cross(others, spread).any(axis=1)


def _plainly_cross(joints: Floats, pairs: Ints) -> Mask:
    segments = joints[..., pairs, :]
    distance, s, t = closest_approach(segments[..., 0, :, :], segments[..., 1, :, :])
    shorter = norms(segments[..., 1, :] - segments[..., 0, :]).min(axis=-1)
    inside = np.maximum(np.abs(s - 0.5), np.abs(t - 0.5)) < 0.5 - _WELL_INSIDE
    return inside & (distance < _PLAIN_HIT * shorter)
