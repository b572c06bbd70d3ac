import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special

from gofaccessor._math import compiled_kernel, exp, log
from gofaccessor._math.special import stirling_expansion


def compiled(function):
    @compiled_kernel
    def each(x):
        return function(x)

    return lambda x: np.reshape([each(value) for value in x.ravel()], x.shape)


block_exp, block_log = compiled(exp), compiled(log)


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


def test_stirling_expansion_matches_scipy():
    for k in np.geomspace(1e-3, 1e3, 30):
        expected = (
            k * np.log(k) - k - special.gammaln(k),
            np.log(k) - special.digamma(k),
            1 / k - special.polygamma(1, k),
        )
        assert_allclose(stirling_expansion(k), expected, rtol=1e-10)
