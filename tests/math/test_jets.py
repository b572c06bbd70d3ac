import numpy as np
import pytest
from numpy.testing import assert_allclose

from gofaccessor._math import compiled_kernel, formula, special, variable
from gofaccessor._math.differences import differentiate


@formula
def everything(a, b, c):
    first = (
        special.log1p_ratio(a * b) + special.exprel(c - a) / special.sqrt(b) - special.softplus(a)
    )
    return first + special.stirling_gap(b) * special.normal_tails(2.0 / c)[0]


def test_a_formula_is_the_same_on_arrays_and_in_a_kernel_and_has_its_derivatives():
    @compiled_kernel
    def compiled(a, b, c):
        return 1.0 - everything(variable(a, 0), variable(b, 1), variable(c, 2))

    for point in np.array([[[0.01, 0.7, 0.05]], [[0.8, 14.0, -1.5]]]):
        jet = compiled(*point[0])
        value, gradient, hessian = differentiate(
            lambda _, points: 1 - everything(*points.T), np.arange(1), point, np.full((1, 3), 1e-5)
        )
        assert_allclose(jet[:4], [*value, *gradient[0]], 1e-6)
        assert_allclose(jet[4:], hessian[0][np.triu_indices(3)], 1e-4, 1e-3)


def test_a_formula_that_branches_says_what_to_use():
    branching = formula(lambda x: x if x > 0 else -x)
    with pytest.raises(Exception, match=r"use where\(condition"):
        compiled_kernel(lambda x: branching(x))(1.0)
