"""Every family's fit against scipy, with and without fixed parameters."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import gofaccessor as gof
from gofaccessor._api.fitted import in_scipy
from gofaccessor._families import FAMILIES
from tests.helpers import by_row, dataset, margin, one, quietly

MEMBERS = {
    "logistic": {"loc": 3, "scale": 2},
    "loglogistic": {"shape": 2, "scale": 5},
    "frechet": {"shape": 3, "scale": 5},
    "weibull3": {"shape": 2.5, "loc": 10, "scale": 4},
    "gev": {"shape": 0.2, "loc": 10, "scale": 2},
    "genpareto": {"shape": -0.2, "scale": 3},
    "inverse_gaussian": {"mu": 4, "lam": 6},
    "lindley": {"theta": 0.6},
    "geometric": {"p": 0.2},
    "poisson": {"mu": 4},
    "negative_binomial": {"mu": 5, "size": 2},
    "discrete_weibull": {"q": 0.9, "beta": 1.4},
}


def log_density(frozen, x):
    return frozen.logpmf(x) if hasattr(frozen, "pmf") else frozen.logpdf(x)


def assert_is_maximum(row, family, loglik, free):
    estimates = {name: row[f"est_{name}"] for name in family.distribution.parameters}

    def cost(values):
        return -loglik(in_scipy(family, **estimates | dict(zip(free, values, strict=True))))

    best = np.array([estimates[name] for name in free])
    assert row["loglik"] == pytest.approx(-cost(best), 1e-9)
    assert_allclose(optimize.approx_fprime(best, cost, 1e-9), 0, atol=2e-3)


def fitted_row(x, dist, **arguments):
    return pd.Series(x).gof.compare([dist], "hazard", **arguments).iloc[0]


@pytest.mark.parametrize("name", MEMBERS)
def test_tails_quantiles_and_draws_match_scipy(name, rng):
    family = FAMILIES[name]
    frozen, fit = in_scipy(family, **MEMBERS[name]), family.member(1, **MEMBERS[name])
    assert not type(frozen.dist).__module__.endswith("wrapper"), "it would be compared with itself"
    levels = np.r_[np.geomspace(1e-6, 0.49, 15), 1 - np.geomspace(1e-6, 0.49, 15)]
    x = frozen.ppf(levels)[None]
    with np.errstate(all="ignore"):
        assert_allclose(
            family.distribution.tails_at(x, fit), [frozen.logcdf(x), frozen.logsf(x)], 1e-7, 1e-11
        )
        assert_allclose(family.distribution.quantile(-np.log1p(-levels)[None], fit), x, 1e-7)
        draws = family.distribution.draw(rng, 10, family.member(2000, **MEMBERS[name]))
    assert (np.diff(draws) >= 0).all()
    for point in frozen.ppf([0.1, 0.5, 0.9]):
        share = frozen.cdf(point)
        assert np.mean(draws <= point) == pytest.approx(share, abs=margin(share, draws.size))


@pytest.mark.parametrize("name", MEMBERS)
def test_complete_and_censored_fits_maximise_scipy_likelihood(name, rng):
    family = FAMILIES[name]
    x = in_scipy(family, **MEMBERS[name]).rvs(60, random_state=rng)
    row = fitted_row(x, name)
    assert_is_maximum(
        row, family, lambda f: log_density(f, x).sum(), family.distribution.parameters
    )

    low, high = np.quantile(x, [0.2, 0.8], method="lower")
    row = fitted_row(x.clip(low, high), name, event=pd.Series(x <= high), below=pd.Series(x < low))

    def loglik(f):
        censored = np.where(x < low, f.logcdf(low - family.distribution.discrete), f.logsf(high))
        return np.where((x < low) | (x > high), censored, log_density(f, x)).sum()

    assert_is_maximum(row, family, loglik, family.distribution.parameters)


@pytest.mark.parametrize("name", [*MEMBERS, "weibull", "gamma", "normal"])
def test_each_parameter_can_be_fixed(name, rng):
    family = FAMILIES[name]
    member = MEMBERS.get(name) or dict.fromkeys(family.distribution.parameters, 2.0)
    x = in_scipy(family, **member).rvs(60, random_state=rng)
    for fixed, value in member.items():
        row = fitted_row(x, name, fixed={fixed: value})
        free = [other for other in member if other != fixed]
        assert row[f"est_{fixed}"] == value
        assert row["aic"] == pytest.approx(2 * len(free) - 2 * row["loglik"])
        if free:
            assert_is_maximum(row, family, lambda f: log_density(f, x).sum(), free)


def test_a_fixed_parameter_changes_the_null(kevlar):
    rayleigh = one(kevlar, "weibull", fixed={"shape": 2})
    squares = one(kevlar**2, "exponential")
    assert (rayleigh["method"], rayleigh["statistic"]) == (
        "monte-carlo",
        pytest.approx(squares["statistic"]),
    )
    assert rayleigh["pvalue"] == pytest.approx(squares["pvalue"], abs=margin(0.5, 9999))
    assert one(kevlar, "gamma", fixed={"scale": 3000}, n_sim=99)["method"] == "bootstrap"
    assert one(kevlar, "weibull3", fixed={"shape": 0.8}, n_sim=199)["n_sim"] == 199
    with quietly():
        assert one(kevlar, "weibull3", fixed={"loc": 2000})["status"] == "out_of_support"


def test_port_pirie_matches_coles():
    row = fitted_row(dataset("port_pirie")["metres"], "GEV")
    found = row[["est_loc", "est_scale", "est_shape", "loglik"]].tolist()
    assert_allclose(found, [3.87475, 0.19805, -0.0501, 4.33906], atol=2e-5)


@pytest.mark.parametrize(
    ("name", "source", "known"),
    [
        ("weibull3", stats.weibull_min(0.6, loc=5), {}),
        ("genpareto", stats.genpareto(-1.5), {"loc": (0, 0)}),
    ],
)
def test_with_no_regular_maximum_the_spacings_are_maximised(name, source, known, rng):
    x = np.sort(source.rvs(40, random_state=rng))
    row = one(x, name, n_sim=19)
    estimates = {key: row[f"est_{key}"] for key in FAMILIES[name].distribution.parameters}

    def cost(values):
        frozen = in_scipy(FAMILIES[name], **dict(zip(estimates, values, strict=True)))
        return -np.log(np.diff(frozen.cdf(x), prepend=0, append=1).clip(min=1e-300)).sum()

    start = [*estimates.values()]
    assert optimize.minimize(cost, start, method="Nelder-Mead").fun > cost(start) - 1e-7
    assert np.isfinite(row["statistic"])


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("weibull3", stats.weibull_min(0.5)),
        ("weibull3", stats.weibull_min(1.2)),
        ("gev", stats.genextreme(0.9)),
        ("genpareto", stats.uniform()),
    ],
)
def test_a_fit_never_fails_or_puts_a_value_on_the_edge(name, source, rng):
    x = source.rvs((300, 20), random_state=rng)
    for values in (x, np.c_[x, x.min(axis=1), x.max(axis=1)]):  # and with tied extremes
        assert np.isfinite(by_row(values, name, n_sim=1)["statistic"]).all()


def test_the_limits_of_a_family_are_fits(rng):
    skewed = -rng.lognormal(0, 1, 100)
    limit, gumbel = fitted_row(skewed, "weibull3"), fitted_row(skewed, "gumbel_min")
    assert limit["est_shape"] == pytest.approx(1e7)
    assert limit["loglik"] == pytest.approx(gumbel["loglik"], abs=1e-4)
    narrow = rng.binomial(10, 0.5, 100)
    for x, arguments in ((narrow, {}), (narrow.clip(max=6), {"event": pd.Series(narrow <= 6)})):
        limit, poisson = (fitted_row(x, d, **arguments) for d in ("negative_binomial", "poisson"))
        assert limit["est_size"] > 1e6
        assert limit["loglik"] == pytest.approx(poisson["loglik"], abs=1e-4)


def test_the_poisson_null_is_conditional_and_exact():
    # Three units in three cells: all in one has chance 3/27, and is the most dispersed.
    row = one([0, 0, 3], "poisson", "dispersion")
    assert (row["method"], row["statistic"]) == ("conditional", 3)
    assert row["pvalue"] == pytest.approx(2 / 9, abs=2 * margin(1 / 9, 9999))


def test_a_count_far_in_the_lower_tail_keeps_a_finite_likelihood():
    x = np.array([0, 2000, 2100, 1900, 2050, 3000])
    assert fitted_row(x, "poisson")["loglik"] == pytest.approx(
        stats.poisson(x.mean()).logpmf(x).sum()
    )


def test_one_sided_tests_swap_in_a_mirror(kevlar):
    weibull = kevlar.gof.test("weibull", ["ks_plus", "ks_minus"])
    frechet = (1 / kevlar).gof.test("frechet", ["ks_minus", "ks_plus"])
    assert_allclose(frechet[["statistic", "pvalue"]], weibull[["statistic", "pvalue"]])
    assert set(frechet["method"]) == {"table"}
    assert gof.critical_values("gev", "ad", 50, param=-0.2)["upper"] < 0.75


def test_the_generalised_pareto_null_allows_for_the_bias_of_its_shape(rng):
    x = stats.genpareto(0.2).rvs((20_000, 30), random_state=rng)
    result = by_row(x, "genpareto", "ks", n_sim=99)
    assert result["est_shape"].mean() == pytest.approx(0.2 - 3 / 30, abs=0.01)
    assert result["reject"].mean() == pytest.approx(0.05, abs=margin(0.05, 20_000, 50_000))
