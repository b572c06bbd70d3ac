"""Limits that users check against tables."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import gofaccessor as gof
from tests.helpers import numbers


def chi_square_limits(total, failures, confidence):
    return 2 * total / np.array(stats.chi2(2 * failures).interval(confidence))[::-1]


@pytest.mark.parametrize("n", [1, 10, 1000])
@pytest.mark.parametrize("confidence", [0.9, 0.99])
def test_the_exponential_s_mean(n, confidence, rng):
    x = rng.exponential(3, n)
    found = numbers(x, "exponential", mean=True, confidence=confidence)[0]
    assert_allclose(found, [x.mean(), *chi_square_limits(x.sum(), n, confidence)])


@pytest.mark.parametrize(
    ("x", "described", "expected"),
    [
        ([40, 100] + [100] * 8, {"event": [1] * 2 + [0] * 8}, [470, 198.15, 2645.2]),
        ([40, 100, 100], {"event": [1, 1, 0], "weights": [1, 1, 8]}, [470, 198.15, 2645.2]),
        ([40, 100], {"rank": [1, 2], "size": 10}, [470, 198.15, 2645.2]),
        ([100] * 10, {"event": [1] + [0] * 9}, [1000, 333.81, 19496]),
    ],
)
def test_an_exponential_test_that_stops_at_a_failure(x, described, expected):
    found = numbers(x, "exponential", mean=True, confidence=0.9, **described)[0]
    assert_allclose(found, expected, 1e-4)


def test_a_known_shape_makes_a_weibull_exponential():
    x, failed = np.array([3.0, 3, 5, 9, 9]), [1, 0, 1, 1, 0]
    found = numbers(x, "weibull", event=failed, fixed={"shape": 2})[0, 1:]
    assert_allclose(found**2, chi_square_limits((x**2).sum(), 3, 0.95), 1e-6)
    on_logs = numbers(np.log(x), "gumbel_min", event=failed, fixed={"scale": 0.5})[0, 1:]
    assert_allclose(np.exp(on_logs), found, 1e-6)


def test_the_sum_of_counts_lies_on_the_edge_of_a_tail_at_either_limit():
    mu = numbers([3, 3, 3], "poisson")[0]
    assert mu[0] == 3
    assert_allclose([stats.poisson.sf(8, 3 * mu[1]), stats.poisson.cdf(9, 3 * mu[2])], 0.025)
    p = numbers([1, 4, 9], "geometric")[0]
    assert_allclose([stats.nbinom.cdf(11, 3, p[1]), stats.nbinom.sf(10, 3, p[2])], 0.025)
    clopper_pearson = stats.binomtest(4, 30).proportion_ci()
    assert_allclose(numbers([0, 1, 3], "binom", fixed={"n": 10})[0, 1:], clopper_pearson, 1e-6)
    assert_allclose(numbers([1, 0], "bernoulli", weights=[4, 26])[0, 1:], clopper_pearson, 1e-6)


def test_equal_values_still_cannot_show_a_spread():
    with pytest.warns(gof.GofWarning, match="all values are equal"):
        assert set(gof.estimate([3, 3, 3], "weibull")["status"]) == {"constant"}
