from itertools import islice

import numpy as np
import pytest

from saddleflex.solver.linalg.least_squares import find_root, levenberg_marquardt
from saddleflex.solver.linalg.solve import damped_solve


def rosenbrock(x):
    a, b = x.T
    values = np.stack([10 * (b - a**2), 1 - a], axis=-1)
    jacobian = np.stack([-20 * a, 10 + 0 * a, -1 + 0 * a, 0 * a], axis=-1)
    return (values**2).sum(axis=-1), (jacobian.reshape(*x.shape, 2), values)


def descent(start, steps):
    states = levenberg_marquardt(
        rosenbrock,
        lambda state: state.x - damped_solve(*state.model, state.damping),
        start,
        np.full(start.shape[:-1], 1e-2),
        lambda damping, accepted: damping * np.where(accepted, 0.5, 4.0),
    )
    return list(islice(states, steps))


def test_a_batch_takes_the_steps_that_each_of_its_problems_takes_alone():
    starts = np.array([(-1.2, 1.0), (0.5, 0.0), (3.0, -2.0)])
    together = descent(starts, 80)
    assert any(0 < state.accepted.sum() < len(starts) for state in together[1:])
    assert (np.diff([state.cost for state in together], axis=0) <= 0).all()
    assert np.allclose(together[-1].x, 1)
    for row, start in enumerate(starts):
        alone = [state.x for state in descent(start, 80)]
        assert np.allclose(alone, [state.x[row] for state in together])


@pytest.mark.parametrize(("offset", "end"), [(-1.0, (0.6, 0.8)), (1.0, (0.0, 0.0))])
def test_root_finding_stops_at_the_nearest_root_or_where_it_stalls(offset, end):
    points = []

    def residuals(x):
        points.append(x)
        return np.array([x @ x + offset])

    found = find_root(residuals, lambda x: 2 * x[None], np.array([3.0, 4.0]), 1000, 1e-14)
    assert found == pytest.approx(end, abs=1e-12 if offset < 0 else 0.05)
    assert len(points) < 50
