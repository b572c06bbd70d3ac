import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import gofaccessor as gof
from gofaccessor._families import FAMILIES, Fit
from tests.helpers import CONTINUOUS, GENERAL, by_row, one, statistic

SCIPY = [
    ("exponential", 1, stats.expon()),
    ("weibull", 1, stats.weibull_min(1)),
    ("lognormal", 1, stats.lognorm(1)),
    ("normal", 1, stats.norm()),
    ("gumbel_min", 1, stats.gumbel_l()),
    ("gumbel_max", 1, stats.gumbel_r()),
    *(("gamma", shape, stats.gamma(shape)) for shape in (0.05, 1, 2.5, 40, 5000)),
]


def member(family, shapes):
    """The standard member with each of these shapes, which a family that has none ignores."""
    return family.simplest(Fit.of(0 * shapes, shapes=[shapes] * len(family.estimated_shapes)))


@pytest.mark.parametrize(("name", "shape", "peer"), SCIPY)
def test_tails_quantiles_and_draws_match_scipy(name, shape, peer, rng):
    family, small = FAMILIES[name], np.geomspace(1e-12, 0.5, 40)
    fit = member(family, np.array([shape], float))
    x = np.r_[peer.ppf(small), peer.isf(small)][None]
    tails = family.distribution.tails(family.distribution.standardize(x, fit), fit)
    assert_allclose(tails, [peer.logcdf(x), peer.logsf(x)], rtol=1e-9, atol=1e-11)
    assert_allclose(
        family.distribution.quantile(-np.log(small)[None], fit)[0], peer.isf(small), 1e-9, 1e-15
    )
    draws = family.distribution.draw(rng, 10, member(family, np.full(2000, shape, float)))
    assert (np.diff(draws) >= 0).all()
    assert stats.kstest(draws.ravel(), peer.cdf).pvalue > 1e-4


@pytest.mark.parametrize("lam", [0.01, 1.0, 20.0])
def test_akash_is_a_mixture_of_two_gammas(lam, rng):
    family, weight = FAMILIES["akash"], lam**2 / (lam**2 + 2)
    fit, y = member(family, np.array([lam])), np.geomspace(1e-9, 200, 60)[None]

    def cdf(y):
        return weight * stats.expon.cdf(y) + (1 - weight) * stats.gamma.cdf(y, 3)

    survival = weight * stats.expon.sf(y) + (1 - weight) * stats.gamma.sf(y, 3)
    assert_allclose(np.exp(family.distribution.tails(y, fit)), [cdf(y), survival], rtol=1e-11)
    assert_allclose(
        family.distribution.quantile(-np.log(survival[:, 30:]), fit), y[:, 30:] / lam, rtol=1e-6
    )
    assert stats.kstest(lam * family.distribution.draw(rng, 20_000, fit)[0], cdf).pvalue > 1e-4


def test_estimates_match_scipy_and_giles(kevlar):
    for name, peer in [("weibull", stats.weibull_min), ("gamma", stats.gamma)]:
        shape, _, scale = peer.fit(kevlar, floc=0)
        assert_allclose(
            one(kevlar, name)[["est_shape", "est_scale"]].tolist(), [shape, scale], 1e-5
        )
    for name, peer in [("gumbel_min", stats.gumbel_l), ("gumbel_max", stats.gumbel_r)]:
        assert_allclose(one(kevlar, name)[["est_loc", "est_scale"]].tolist(), peer.fit(kevlar))
    assert one(kevlar, "normal")["est_sigma"] == pytest.approx(kevlar.std(ddof=1))
    assert one(kevlar, "lognormal")["est_mu"] == pytest.approx(np.log(kevlar).mean())
    assert one(gof.datasets.load("ovarian")["days"], "akash")["est_lam"] == pytest.approx(
        0.005004, 1e-4
    )


@pytest.mark.parametrize("dist", [name for name in CONTINUOUS if name != "akash"])
@given(seed=st.integers(0, 2**32), exponent=st.sampled_from([-200, -37, 11, 200]))
def test_a_change_of_unit_changes_nothing(dist, seed, exponent):
    x = np.random.default_rng(seed).weibull(1.3, 17)
    result = by_row([x, x * 10.0**exponent], dist, GENERAL)
    assert_allclose(*result["statistic"], rtol=1e-9)
    assert_allclose(*result["pvalue"], atol=1e-8)


@given(seed=st.integers(0, 2**32), n=st.integers(3, 300), power=st.floats(0.01, 5))
def test_weibull_fit_solves_its_score_equations_on_wild_samples(seed, n, power):
    x = np.random.default_rng(seed).standard_cauchy((1, n))
    x = np.sort(np.sign(x) * np.abs(x) ** power)
    y = FAMILIES["gumbel_min"].fitter.closed_form(x)[1]
    assert_allclose([np.exp(y).mean(), (y * np.expm1(y)).mean()], 1, rtol=1e-9)


def test_tightly_clustered_values():
    assert one([1000, 1001, 1002, 1003, 1005], "weibull")["est_shape"] == pytest.approx(
        588.145, 1e-6
    )
    small = np.array([1.0, 2, 3, 5, 8])
    columns = ["statistic", "pvalue", "est_sigma"]
    assert one(1e9 + small, "normal")[columns].equals(one(small, "normal")[columns])
    # A gamma of shape 1e17 is normal.
    expected = stats.cramervonmises(small, "norm", (small.mean(), small.std())).statistic
    assert statistic(1e9 + small, "gamma", "cvm") == pytest.approx(expected, 1e-5)


def test_far_tails_of_a_frozen_distribution_stay_finite():
    assert statistic([-1, 0, 1, 40], stats.norm(), "ad") == pytest.approx(200.8977, abs=1e-4)


@pytest.mark.parametrize("offset", [1e5, 1e7, 1e9])
def test_a_gamma_of_huge_shape_has_the_normal_likelihood(offset):
    result = gof.compare(offset + np.arange(6.0), ["gamma", "normal"], n_sim=9)
    assert_allclose(*result["loglik"], rtol=1e-5)


def test_the_inverse_gaussian_s_far_tails():
    # With φ = 2, the logarithms of the density and of the tail tend to −y, or to −1/y.
    distribution, fit = FAMILIES["inverse_gaussian"].distribution, Fit.of(scale=[0.5], shapes=[[2]])
    x = np.array([[5e-301, 5e199, 5e299, 1.5e308]])
    with np.errstate(all="ignore"):
        tails, density = distribution.tails_at(x, fit), distribution.log_density(x[:, :3], fit)
    assert_allclose(tails, [[[-1e300, 0, 0, 0]], [[0, -1e200, -1e300, -np.inf]]])
    assert_allclose(density, [[-1e300, -1e200, -1e300]])
