import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from tests.helpers import one, statistic


def cell_by_cell(x, cells, cdf, sf):
    """Equations 4 to 6, summed directly. The tail probabilities are at the top of each cell."""
    n, mass = len(x), -np.diff(sf, prepend=1)
    gap = sf - (1 - np.searchsorted(np.sort(x), cells, "right") / n)
    inside = cdf * sf > 0
    weighted = (gap**2 * mass)[inside] / (cdf * sf)[inside]
    return np.sqrt(n) * abs(gap).max(), n * (gap**2 * mass).sum(), n * weighted.sum()


def distances(x, dist, **arguments):
    return [statistic(x, dist, test, **arguments) for test in ("ks", "cvm", "ad")]


@pytest.mark.parametrize("mean", [1.5, 20, 300, 10_000])
def test_geometric(mean, rng):
    x = rng.geometric(1 / mean, 100)
    k, fitted = np.arange(1, 40 * mean), stats.geom(1 / x.mean())
    assert_allclose(
        distances(x, "geometric"), cell_by_cell(x, k, fitted.cdf(k), fitted.sf(k)), 1e-6
    )


@pytest.mark.parametrize("frozen", [stats.poisson(3), stats.binom(9, 0.6), stats.skellam(40, 50)])
def test_frozen(frozen, rng):
    x, k = frozen.rvs(30, random_state=rng), np.arange(-80, 60)
    assert_allclose(distances(x, frozen), cell_by_cell(x, k, frozen.cdf(k), frozen.sf(k)), 1e-7)


def test_an_outlier_far_beyond_the_fitted_quantiles():
    x, k, frozen = np.array([1, 2, 3, 4, 35]), np.arange(100), stats.poisson(3)
    assert_allclose(distances(x, frozen), cell_by_cell(x, k, frozen.cdf(k), frozen.sf(k)), 1e-7)


@pytest.mark.parametrize(("step", "rtol"), [(2, 1e-7), (0.01, 1e-4)])
def test_rounded(step, rtol, rng):
    cells = np.rint(10 * rng.weibull(1.5, 80) / step)
    fit = one(cells * step, "weibull", resolution=step, n_sim=19)
    fitted, k = stats.weibull_min(fit["est_shape"], scale=fit["est_scale"]), np.arange(150 / step)
    expected = cell_by_cell(cells, k, fitted.cdf((k + 0.5) * step), fitted.sf((k + 0.5) * step))
    assert_allclose(distances(cells * step, "weibull", resolution=step), expected, rtol)


@pytest.mark.parametrize(
    ("x", "frozen"),
    [([0, 1, 1, 2, 2, 3, 4, 300], stats.poisson(2)), ([0, 990, 1000, 1030], stats.poisson(1000))],
)
def test_an_outlier_whose_tail_underflows_is_rejected(x, frozen):
    assert one(x, frozen, n_sim=99)["pvalue"] == 0.01


def test_distributions_without_a_cdf():
    x = np.array([1, 1, 1, 2, 3, 1, 7, 1, 2, 1])
    frozen, k = stats.betabinom(12, 1, 4), np.arange(13)
    survival = np.r_[frozen.sf(k[:-1]), 0]
    assert_allclose(distances(x, frozen), cell_by_cell(x, k, frozen.cdf(k), survival), 1e-7)
    assert one([*x, 10**9], stats.zipf(3), n_sim=99)["status"] == "ok"
    with pytest.raises(ValueError, match="too long to sum"):
        one(x, stats.zipf(1.5))
