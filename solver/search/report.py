"""From critical points to results: proved if possible, placed on the pins, in the user's units."""

from dataclasses import replace
from itertools import compress

import numpy as np

from ..arrays import NEGLIGIBLE, UNIT_ROUNDING, Floats, Mask
from ..framework.framework import can_turn
from ..isometry import rigid_velocities, rms, shape_distance
from ..linalg.matrices import MOST_DENSE_UNKNOWNS
from ..model.forces import bar_stress
from ..model.model import Model
from ..structure.thin_links import links_in_words
from ..wording import listing, sentences
from .critical_point import CriticalPoint
from .kkt import KktSystem
from .problem import Problem
from .proof import prove
from .results import SingularConfiguration

_PLACING_ROUNDINGS = 64  # placing and scaling round each coordinate by fewer operations
_ON_PINS = 1e-12  # in mean bars; a fit that can meet the pins does so to rounding
_DEAD_PINS = 1e-3  # pins that hold a rigid motion more weakly let a fit end visibly turned


def describe(
    problem: Problem, kkt: KktSystem | None, points: list[CriticalPoint]
) -> list[SingularConfiguration]:
    """Turn critical points into results. `kkt` is None if the framework is too large to prove."""
    proofs = [kkt] * len(points)
    if kkt is not None:
        points = _proved(kkt, points)
        for row, point in enumerate(points if problem.rank < problem.constraints.count else ()):
            # The bars that were independent in the drawing may not be so here.
            if point.provable and not np.isfinite(point.radius):
                proofs[row] = own = KktSystem(problem, problem.rows_independent_at(point.x))
                points[row : row + 1] = _proved(own, [point])
    model, framework = problem.model, problem.framework
    x = np.array([point.x for point in points])
    poses, count = model.shape(x), len(framework.joints)
    handedness = problem.links.handedness(poses)
    if not can_turn(framework):  # then a mirror image is another configuration
        handedness = np.where(handedness < 0, 0, handedness)
    placed = _placed(problem, poses, handedness)
    if model.supported:  # supports can rule out the mirror image, as three fixed pivots do
        handedness = np.where(problem.links.handedness(placed) < 0, 0, handedness)
    joints, lattices = model.in_units(placed), model.lattice_in_units(placed)
    lengths = problem.free_lengths(x) * model.scale
    multipliers = np.array([point.multipliers for point in points])
    stresses = bar_stress(model, multipliers, x) * problem.stress_unit
    stresses[:, framework.free] = framework.weights[framework.free]
    distances = shape_distance(poses[:, :count], model.drawing) * model.scale
    rounding = _PLACING_ROUNDINGS * UNIT_ROUNDING * poses[0].size ** 0.5
    rounding *= np.abs(joints).max(axis=(1, 2)) + model.scale * np.abs(poses).max(axis=(1, 2))
    results = []
    for row, point in enumerate(points):
        certified = bool(np.isfinite(point.radius))
        loose_names = _loose_joints(model, point)
        result = SingularConfiguration(
            kind=point.kind,
            index=point.index,
            free_lengths=lengths[row],
            joints=joints[row],
            stress=stresses[row],
            certified=certified,
            radius=float(point.radius * model.scale + rounding[row]) if certified else None,
            distance=float(distances[row]),
            unfolded=bool(handedness[row] != 0),
            loose_joints=loose_names,
            note=_note(problem, proofs[row], point, loose_names),
            lattice=None if lattices is None else lattices[row],
            _drawing=framework,
        )
        results.append(result)
    return results


def joints_of(problem: Problem, poses: Floats) -> tuple[Floats, ...]:
    """Return poses in the user's units, placed as results are."""
    if not len(poses):
        return ()
    return tuple(problem.model.in_units(_placed(problem, poses, problem.links.handedness(poses))))


def _loose_joints(model: Model, point: CriticalPoint) -> tuple[str, ...]:
    if point.loose is None:
        return ()
    pivots = model.framework.pins.all(axis=1) & model.supported
    return tuple(compress(model.framework.names, point.loose & ~pivots))


def _proved(kkt: KktSystem, points: list[CriticalPoint]) -> list[CriticalPoint]:
    rows = [row for row, point in enumerate(points) if point.provable]
    if not rows:
        return list(points)
    x = np.array([points[row].x for row in rows])
    redundant = kkt.constraints is not kkt.problem.constraints
    if not redundant:
        z = np.concatenate([x, [points[row].multipliers[kkt.rows] for row in rows]], axis=1)
    else:
        z = kkt.with_multipliers(x, 1e-15)
        z[:, kkt.split :] += kkt.newton_step(z)[0][:, kkt.split :]
    proved = list(points)
    for row, radius, index in zip(rows, *prove(kkt, z), strict=True):
        point = points[row]
        if np.isfinite(radius):  # the proof's findings outrank those of floating point
            proved[row] = replace(point, radius=radius, index=int(index), degeneracy="", loose=None)
        elif not (redundant or point.degeneracy):
            proved[row] = replace(point, degeneracy="It is too near a singularity to be verified.")
    return proved


def _placed(problem: Problem, poses: Floats, handedness: Floats) -> Floats:
    """Choose each pose or its mirror image: by the pins, then handedness, then distance."""
    model, pins, count = problem.model, problem.model.pins, len(poses)
    signs = np.array([1.0, -1.0]).repeat(count)
    both = model.placed(np.concatenate([poses, poses]), signs)
    if model.supported and not model.can_move_rigidly:
        stalled = np.tile(_pins_at_dead_point(model, poses), 2)
        both[stalled] = np.concatenate([poses, _mirrored_in_an_axis(model, poses)])[stalled]
    off_pins = np.abs(both - model.drawn_shape)[:, pins].max(axis=1, initial=0.0) > _ON_PINS
    distance = rms(both - model.drawn_shape)
    mirrored_links = (handedness == -signs.reshape(2, count)).ravel()
    cost = (4 * off_pins + 2 * mirrored_links + distance / (1 + distance)).reshape(2, count)
    choice = np.arange(count) + count * (cost[1] < cost[0] - NEGLIGIBLE)
    # Supports are met as computed, even where the fit above has not found its way back to them.
    if model.supported:
        return np.where(off_pins[choice, None, None], poses, both[choice])
    return both[choice]


def _pins_at_dead_point(model: Model, poses: Floats) -> Mask:
    """Return the poses that a small turn leaves on the pins, so that no fit can place them."""
    slopes = rigid_velocities(poses)[:, :, model.pins]
    return np.linalg.svd(slopes, compute_uv=False)[:, -1] < _DEAD_PINS


def _mirrored_in_an_axis(model: Model, poses: Floats) -> Floats:
    """Mirror the poses across an axis along which the pins all agree, if there is one."""
    axes = zip(model.drawn_shape.T, model.pins.T, strict=True)
    spreads = [np.ptp(at[held]) if held.any() else 0 for at, held in axes]
    axis, mirrored = int(np.argmin(spreads)), poses.copy()
    centre = model.drawn_shape[np.argmax(model.pins[:, axis]), axis]
    mirrored[..., axis] = 2 * centre - poses[..., axis]
    return mirrored


def _note(
    problem: Problem, kkt: KktSystem | None, point: CriticalPoint, loose: tuple[str, ...]
) -> str:
    framework = problem.framework
    if point.degeneracy:
        if not loose:
            return point.degeneracy
        return f"One of a family in which {listing(loose)} can move without changing the free bar."
    if kkt is None:
        most = MOST_DENSE_UNKNOWNS // framework.dimension
        return f"Checked in floating point only: proofs take up to {most} joints."
    if not np.isfinite(point.radius):
        return "Checked in floating point only: the independent subset of bars is singular here."
    links = problem.model.links
    stiff = f"The proof takes {links_in_words(links, framework)}." if links else ""
    moved = "It is proved for the drawing with its rounding undone." * bool(problem.rounded.moved)
    return sentences(stiff, moved, _left_out(problem, kkt))


def _left_out(problem: Problem, kkt: KktSystem) -> str:
    framework = problem.framework
    redundant, bars = ~(kkt.rows | problem.free_rows), problem.model.bar_of_row
    left_out = bars[redundant[: len(bars)]]
    if redundant[len(bars) :].any():
        return "The proof covers an independent subset of the bars and other constraints."
    if len(left_out):
        return (
            "The proof covers an independent subset of the bars. Redundant bar "
            f"{listing(framework.bar_label(bar) for bar in left_out)} is checked in floating point."
        )
    return ""
