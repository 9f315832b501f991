import numpy as np
import pytest

from frameworks import case
from saddleflex.solver.model.model import Model


@pytest.mark.parametrize("name", ["heptagon-1-grounded", "spatial-8", "net-1024"])
def test_derivatives_match_finite_differences(name):
    model, random = Model(case(name)), np.random.default_rng(0)
    x, u, v = (
        model.start + 0.1 * random.normal(size=len(model.start)),
        *random.normal(size=(2, len(model.start))),
    )
    equations = model.equations.holding(random.normal(size=(1, len(x))), model.start)
    values, weights = equations.values, random.normal(size=equations.count)
    assert np.allclose(equations.jacobian(x) @ u, (values(x + u) - values(x - u)) / 2)
    assert np.allclose(equations.curvature(u), values(x + u) - 2 * values(x) + values(x - u))
    mixed = weights @ (values(x + u + v) - values(x + u) - values(x + v) + values(x))
    assert equations.hessian_between(weights, np.array([u, v]))[0, 1] == pytest.approx(mixed)
    assert (equations.magnitudes(x) >= np.abs(values(x))).all()
