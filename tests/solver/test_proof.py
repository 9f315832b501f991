"""The proof against 60-digit arithmetic, and against points that it must refuse."""

import mpmath
import numpy as np
import pytest

from frameworks import case, results_of
from saddleflex import Framework, search
from saddleflex.solver.search.kkt import KktSystem
from saddleflex.solver.search.newton import polish
from saddleflex.solver.search.problem import Problem
from saddleflex.solver.search.proof import prove
from slow_cases import slow


def exact_critical_point(framework, result):
    """Newton's method in 60 digits, on the equations as the paper states them."""
    loose, locked = np.flatnonzero(~framework.pins.ravel()), np.flatnonzero(~framework.free)
    exact = np.vectorize(mpmath.mpf, otypes=[object])

    def equations(*unknowns):
        joints, stress = exact(result.joints), exact(result.stress)
        joints.flat[loose], stress[locked] = unknowns[: len(loose)], unknowns[len(loose) :]
        forces, errors = 0 * joints, []
        for bar, (i, j) in enumerate(framework.bars):
            forces[i] += (joints[i] - joints[j]) * stress[bar]
            forces[j] -= (joints[i] - joints[j]) * stress[bar]
            errors.append(
                sum((joints[i] - joints[j]) ** 2) - mpmath.mpf(framework.lengths[bar]) ** 2
            )
        return [*forces.flat[loose], *(errors[bar] for bar in locked)]

    with mpmath.workdps(60):
        start = [*result.joints.flat[loose], *result.stress[locked]]
        root = mpmath.findroot(equations, start, tol=1e-70)
        return float(mpmath.norm([root[k] - start[k] for k in range(len(loose))]))


@pytest.mark.parametrize(
    "name", ["four-bar", "heptagon-2", *slow("heptagon-1-two-free", "spatial-8")]
)
def test_an_exact_critical_point_lies_within_the_radius(name):
    framework = case(name)
    for result in results_of(name)[::8]:
        assert exact_critical_point(framework, result) <= result.radius < 1e-8


def at(framework, joints):
    kkt = KktSystem(Problem(framework))
    model = kkt.problem.model
    x = model.configuration(model.shape_of(np.array(joints, float)))
    return kkt, kkt.with_multipliers(x[None], 1e-15)


def test_the_radius_covers_a_point_that_is_off_and_a_far_one_is_refused():
    kkt, z = at(case("heptagon-1"), case("heptagon-1-singular").joints)
    z, _ = polish(kkt, z)
    for size in (1e-12, 1e-9, 1e-6):
        offset = size * np.cos(np.arange(kkt.size))
        radius, index = prove(kkt, z + offset)
        assert np.linalg.norm(offset[: kkt.split]) <= radius[0] < 1e3 * size + 1e-10
        assert index[0] == 1
    assert prove(kkt, z + 0.05)[0][0] == np.inf


def crank_and_point(x):
    """A four-bar's coupler point, tied by the free bar to a pivot at (x, 1)."""
    joints = [[0, 0], [2, 0], [0.3, 0.9], [2.1, 1.5], [1.0, 2.0], [x, 1]]
    bars = [(0, 2), (2, 3), (3, 1), (2, 4), (3, 4), (4, 5)]
    return Framework(joints, bars, free=[5], pins=dict.fromkeys([0, 1, 5], "xy"))


def test_a_near_miss_is_refused():
    """Move a pivot until two critical points merge. Just before that, the point is proved; just
    past it, the residual is tiny and there is no critical point."""
    counts = {x: search(crank_and_point(x), unfolded=True).results for x in (0.5, 4.0)}
    assert len(counts[0.5]) > len(counts[4.0])
    folds = [follow_to_fold(result.joints) for result in counts[0.5]]
    x, joints, last_proof = next(fold for fold in folds if fold[0] < 4)
    assert np.isfinite(last_proof)
    joints[5, 0] = x + 1e-7
    kkt, ghost = at(crank_and_point(x + 1e-7), joints)
    assert np.abs(kkt.linearize(ghost)[0]).max() < 1e-6
    assert prove(kkt, ghost)[0][0] == np.inf


def follow_to_fold(joints):
    x, step, last_proof = joints[5, 0], 0.05, np.inf
    while step > 1e-9 and x < 4:
        kkt, near = at(crank_and_point(x + step), joints)
        z, converged = polish(kkt, near)
        if converged[0] and np.abs(z - near)[:, : kkt.split].max() < 2 * np.sqrt(step):
            model = kkt.problem.model
            x, joints = x + step, model.in_units(model.points(z[0, : kkt.split]))
            last_proof = prove(kkt, z)[0][0]
        else:
            step /= 2
    return x, joints, last_proof


def test_degenerate_points_are_refused():
    framework = case("heptagon-1-dangling")
    results = search(framework).results
    assert len(results) == 12
    for result in results:
        kkt, z = at(framework, result.joints)
        assert np.abs(kkt.linearize(z)[0]).max() < 1e-9
        assert prove(kkt, z)[0][0] == np.inf
