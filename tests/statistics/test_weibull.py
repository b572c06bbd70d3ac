import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, stats
from statsmodels.tools.numdiff import approx_fprime, approx_hess

import gofaccessor as gof
from gofaccessor import distributions as d
from gofaccessor._statistics.spacings import _expected_gaps
from tests.helpers import one, quietly, statistic

#: By prefix: θ₀, and the family from θ, β and η.
FULL = {
    "ew": (1, lambda t, b, s: stats.exponweib(t, b, scale=s)),
    "gg": (1, lambda t, b, s: stats.gengamma(t, b, scale=s)),
    "pgw": (1, lambda t, b, s: d.power_generalized_weibull(t, b, scale=s)),
    "mo": (1, lambda t, b, s: d.marshall_olkin_weibull(t, b, scale=s)),
    "bgw": (0, lambda t, b, s: stats.burr12(b, 1 / t, scale=s * t ** (-1 / b))),
    "mw": (0, lambda t, b, s: d.modified_weibull(t * s, b, scale=s)),
    "aw": (0, lambda t, b, s: d.additive_weibull(t * s, b, scale=s)),
}


@pytest.mark.parametrize("prefix", FULL)
def test_full_tests_match_a_general_optimiser_and_numerical_derivatives(prefix):
    theta0, family = FULL[prefix]
    x = family(0.6, 2.0, 1.0).ppf((np.arange(60) + 0.5) / 60)
    fit = one(x, "weibull")
    scaled, null = x / fit["est_scale"], np.array([theta0, fit["est_shape"], 1])

    def loglik(point):
        return family(*point).logpdf(scaled).sum()

    start, tight = [0.6, 2, 1 / fit["est_scale"]], {"xatol": 1e-7, "fatol": 1e-12}
    best = optimize.minimize(lambda p: -loglik(p), start, method="Nelder-Mead", options=tight).x
    expected = {
        "lr": 2 * (loglik(best) - stats.weibull_min.logpdf(scaled, null[1]).sum()),
        "wald": (best[0] - theta0) ** 2 / np.linalg.inv(-approx_hess(best, loglik))[0, 0],
    }
    if theta0:  # central differences need both sides of θ₀
        slope = approx_fprime(null, loglik, centered=True)[0]
        expected["score"] = slope**2 * np.linalg.inv(-approx_hess(null, loglik))[0, 0]
    for form, value in expected.items():
        assert statistic(x, "weibull", f"{prefix}_{form}_full") == pytest.approx(value, 1e-4)


def test_gumbel_tests_are_weibull_tests_on_another_axis(fluid):
    x = fluid.query("voltage_kv == 34")["minutes"]
    tests = gof.list_tests("gumbel_min")["test"].tolist()
    expected = x.gof.test("weibull", tests, n_sim=19).set_index("test")["statistic"]
    assert_allclose(
        np.log(x).gof.test("gumbel_min", tests, n_sim=19)["statistic"], expected, 1e-6, 1e-9
    )
    # A mirror swaps the one-sided tests, and hazard runs from small values to large.
    mirrored = expected.drop("hazard").rename({"ks_plus": "ks_minus", "ks_minus": "ks_plus"})
    found = (-np.log(x)).gof.test("gumbel_max", mirrored.index.tolist(), n_sim=19)
    assert_allclose(found["statistic"], mirrored, 1e-6, 1e-9)


@pytest.mark.parametrize("unit", [1e-200, 1e200])
@pytest.mark.parametrize("dist", ["weibull", "exponential"])
def test_no_statistic_depends_on_the_unit(dist, unit, fluid):
    x, tests = fluid.query("voltage_kv == 30")["minutes"], gof.list_tests(dist)["test"].tolist()
    with quietly():
        plain, scaled = (v.gof.test(dist, tests, n_sim=19)["statistic"] for v in (x, x * unit))
    assert_allclose(scaled, plain, 1e-5, 1e-9)


def test_expected_gaps_match_quadrature():
    def mean(rank):
        density = stats.beta(rank, 13 - rank).pdf
        return integrate.quad(lambda u: np.log(-np.log1p(-u)) * density(u), 0, 1, epsabs=1e-11)[0]

    assert_allclose(_expected_gaps(12, 12), np.diff([mean(rank) for rank in range(1, 13)]), 1e-7)


def test_spacings_of_censored_maxima_use_mirrored_ranks(rng):
    x, rank = pd.Series(np.sort(rng.gumbel(size=20))[2:12]), pd.Series(range(3, 13))
    maxima = statistic(x, "gumbel_max", "tiku_singh", rank=rank, size=20)
    assert maxima == pytest.approx(
        statistic(-x, "gumbel_min", "tiku_singh", rank=21 - rank, size=20)
    )
