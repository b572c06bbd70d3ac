import numpy as np
from numpy.testing import assert_allclose

from gofaccessor._math import maximize_profile
from gofaccessor._math.jit import forcing


def ridge(centres):
    """−(a − centre)² − 10(b − a²)², whose top follows a parabola."""

    def objective(at):
        points, _, value, gradient, hessian = at
        a, b = points.T
        value[:] = -((a - centres) ** 2) - 10 * (b - a**2) ** 2
        gradient[:] = np.c_[-2 * (a - centres) + 40 * a * (b - a**2), -20 * (b - a**2)]
        hessian[:, 0, 0], hessian[:, 1, 0], hessian[:, 1, 1] = -2 + 40 * b - 120 * a**2, 40 * a, -20

    return objective


def test_follows_a_curved_ridge_and_lands_exactly_on_bounds():
    best = maximize_profile(ridge(np.array([1.5, -2, 7])), np.zeros((3, 2)), 0.0, 3.0)
    assert_allclose(best.position, [[1.5, 2.25], [0, 0], [3, 9]], atol=1e-10)
    assert best.position[1:, 0].tolist() == [0, 3]
    assert_allclose(best.information, 2, rtol=1e-6)


def test_rows_that_advance_together_end_where_compiled_ones_do():
    objective, start = ridge(np.array([1.5, -2, 7, np.nan, 0.1, 2.9])), np.zeros((6, 2))
    compiled = maximize_profile(objective, start, 0.0, 3.0)
    with forcing(compiled=False):
        together = maximize_profile(objective, start, 0.0, 3.0)
    assert_allclose(together.position, compiled.position, atol=1e-12)
    assert np.isnan(together.value).sum() == 1


def test_an_unbounded_or_undefined_row_fails_alone():
    best = maximize_profile(ridge(np.array([1.0, np.nan, 1e9])), np.zeros((3, 2)))
    assert np.isnan(best.value).tolist() == [False, True, True]
