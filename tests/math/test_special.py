import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special, stats

from gofaccessor._families.continuous.extreme_value import MINIMA
from gofaccessor._math import compiled_kernel, exp, jit
from gofaccessor._math.special import block_log, block_normal_tails, stirling_expansion


def compiled(function):
    @compiled_kernel
    def each(x):
        return function(x)

    return lambda x: np.reshape([each(value) for value in x.ravel()], x.shape)


block_exp = compiled(exp)


def test_exp_and_log_match_numpy_over_the_whole_range(rng):
    x = rng.uniform(-707, 709, (50, 401))
    assert_allclose(block_exp(x), np.exp(x), rtol=5e-16)
    positive = np.r_[np.exp(x), 1 + x * 1e-9, np.exp(x / 40) * 1e-315]
    assert_allclose(block_log(positive), np.log(positive), rtol=1e-15)


def test_special_values_survive():
    x = np.array([[0, -np.inf, np.inf, np.nan, -800, 800]])
    assert_array_equal(block_exp(x), [[1, 0, np.inf, np.nan, 0, np.inf]])
    x = np.array([[1, 0, np.inf, np.nan, -1]])
    assert_array_equal(block_log(x), [[0, -np.inf, np.inf, np.nan, np.nan]])


@pytest.mark.parametrize("is_compiled", [True, False])
def test_normal_tails_match_scipy_near_the_centre_and_far_from_it(is_compiled, rng):
    far = np.geomspace(4, 1e150, 200)
    y = rng.permutation(np.r_[np.linspace(-6, 6, 4801), far, -far, np.inf, -np.inf, np.nan])
    with jit.forcing(is_compiled):
        tails = block_normal_tails(y.reshape(4, -1))
    expected = special.log_ndtr(y), special.log_ndtr(-y)
    assert_allclose(np.reshape(tails, (2, -1)), expected, rtol=2e-15, atol=2e-15)


def test_gumbel_tails_match_scipy_near_the_centre_and_far_from_it(rng):
    y = rng.permutation(np.r_[np.linspace(-40, 6, 9201), -700, 700, np.inf, -np.inf, np.nan])
    expected = stats.gumbel_l.logcdf(y), stats.gumbel_l.logsf(y)
    assert_allclose(MINIMA.block_tails(y), expected, rtol=2e-15, atol=2e-15)


def test_stirling_expansion_matches_scipy():
    for k in np.geomspace(1e-3, 1e3, 30):
        expected = (
            k * np.log(k) - k - special.gammaln(k),
            np.log(k) - special.digamma(k),
            1 / k - special.polygamma(1, k),
        )
        assert_allclose(stirling_expansion(k), expected, rtol=1e-10)
