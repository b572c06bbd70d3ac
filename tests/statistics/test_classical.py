"""The tests that people ask for by name, against scipy."""

import numpy as np
import pytest
from scipy import integrate, stats

from gofaccessor._catalogue import find_test
from gofaccessor._families import FAMILIES
from tests.helpers import margin, one, statistic


@pytest.mark.parametrize("n", [3, 4, 5, 6, 11, 12, 50, 3000])
def test_shapiro_and_jarque_bera(n, rng):
    x = rng.lognormal(0, 0.1, n)
    for dist, axis in (("normal", x), ("lognormal", np.log(x))):
        assert statistic(x, dist, "shapiro") == pytest.approx(stats.shapiro(axis).statistic, 1e-6)
        assert statistic(x, dist, "jarque_bera") == pytest.approx(stats.jarque_bera(axis).statistic)


def test_shapiro_is_exact_at_three():
    expected = stats.shapiro([1, 2, 9]).pvalue
    assert one([1, 2, 9], "normal", "shapiro")["pvalue"] == pytest.approx(
        expected, abs=margin(expected, 400_000)
    )


@pytest.mark.parametrize(
    ("dist", "peer", "axis"),
    [
        ("normal", stats.norm, np.asarray),
        ("exponential", stats.expon, np.asarray),
        ("gumbel_max", stats.gumbel_r, np.asarray),
        ("weibull", stats.gumbel_l, np.log),
        ("loglogistic", stats.logistic, np.log),
    ],
)
def test_filliben(dist, peer, axis, kevlar):
    expected = stats.goodness_of_fit(peer, axis(kevlar), statistic="filliben", n_mc_samples=1)
    assert statistic(kevlar, dist, "filliben") == pytest.approx(expected.statistic)


@pytest.mark.parametrize(("test", "side"), [("ks_plus", "greater"), ("ks_minus", "less")])
@pytest.mark.parametrize("n", [7, 45, 20_000])
def test_one_sided_ks(test, side, n, rng):
    x = rng.normal(size=n)
    row, expected = one(x, stats.norm(), test), stats.kstest(x, "norm", alternative=side)
    assert (row["statistic"], row["method"]) == (pytest.approx(expected.statistic), "table")
    assert row["pvalue"] == pytest.approx(expected.pvalue, abs=margin(expected.pvalue, 400_000))


@pytest.mark.parametrize("n", [12, 80, 1000])
@pytest.mark.parametrize("rounded", [False, True])
def test_pearson_is_chisquare_on_the_documented_classes(n, rounded, rng):
    x = rng.poisson(6, n)
    if rounded:
        row = one(x, "normal", "pearson", resolution=1, n_sim=9)
        cdf = stats.norm(row["est_mu"], row["est_sigma"]).cdf(np.arange(40) + 0.5)
    else:
        row, cdf = one(x, "poisson", "pearson", n_sim=9), stats.poisson(x.mean()).cdf(range(40))
    tops, taken, least = [], 0, min(5, n / 4)
    for k, so_far in enumerate(n * cdf):
        if so_far - taken >= least and n - so_far >= least:
            tops, taken = [*tops, k], so_far
    observed = np.bincount(np.searchsorted(tops, x), minlength=len(tops) + 1)
    expected = n * np.diff(cdf[tops], prepend=0, append=1)
    assert row["statistic"] == pytest.approx(stats.chisquare(observed, expected).statistic)


def test_gini_and_dispersion(kevlar, rng):
    x, n = kevlar.to_numpy(), len(kevlar)
    gini = np.abs(x[:, None] - x).sum() / (2 * n * (n - 1) * x.mean())
    assert statistic(x, "exponential", "gini") == pytest.approx(gini)
    counts = rng.poisson(3, 30)
    assert statistic(counts, "poisson", "dispersion") == pytest.approx(
        counts.var(ddof=1) / counts.mean()
    )


def test_the_limits_of_the_recommended_weibull_tests():
    """Each factor is the variance of the score, less its estimated part, over the information."""

    def mean(f):
        return integrate.quad(
            lambda y: f(y, np.exp(y)) * np.exp(y - np.exp(y)), -60, 5, points=[0]
        )[0]

    scores = [lambda y, z: 2 * z - z * z, lambda y, z: 1 - z, lambda y, z: 1 + y - y * z]
    fisher = [[mean(lambda *at, f=f, g=g: f(*at) * g(*at)) for f in scores] for g in scores]
    modified = 1 / np.linalg.inv(fisher)[0, 0] / fisher[0][0]

    def score(y, z):
        return z * np.log1p(z) - 1

    def slope(y, z):
        return z * np.log1p(z) + z * z / (1 + z)

    shift, stretch = mean(slope), mean(lambda y, z: slope(y, z) * (y + np.euler_gamma))

    def with_moment_estimates(y, z):
        centred = y + np.euler_gamma
        return score(y, z) - shift * centred - stretch * (6 * centred**2 / np.pi**2 - 1) / 2

    power = mean(lambda *at: with_moment_estimates(*at) ** 2) / mean(lambda *at: score(*at) ** 2)
    for name, expected in (("mw_wald", modified), ("pgw_wald_me", power)):
        limit = find_test(FAMILIES["weibull"], name).scaling.limit
        assert limit.factor(np.inf, 1) == pytest.approx(expected, abs=1e-6)
