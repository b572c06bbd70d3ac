"""Fits at the edges say how they ended."""

import warnings
from dataclasses import replace

import fits
import numpy as np
import pandas as pd
import pytest
from numpy.random import default_rng
from numpy.testing import assert_allclose
from scipy import stats

import gofaccessor as gof
from gofaccessor._families import FAMILIES
from gofaccessor._families.base import POSITIVE, Family, Fit, Fitter, Traits, by_moments
from gofaccessor._families.continuous import Continuous, StandardForm
from gofaccessor._math.special import log_complement
from tests.helpers import by_row, compared, quietly


def test_compare_says_how_each_fit_ended(kevlar):
    dists = {
        "a": "weibull",
        "b": stats.uniform,
        "c": stats.norm(9e3, 5e3),
        "d": ("normal", {"mu": 9e3, "sigma": 5e3}),
    }
    result = kevlar.gof.compare(dists, "hazard")
    assert result["fitted_by"].tolist() == ["likelihood", "spacings", "", ""]
    cells = kevlar.to_xarray().gof.compare(dists, "hazard", dim="index")
    assert cells["fitted_by"].values.tolist() == result["fitted_by"].tolist()


@pytest.mark.parametrize("seed", range(3))
def test_a_new_family_s_shape_does_not_run_to_infinity_unnoticed(seed, monkeypatch):
    lomax = Family(
        "my_lomax",
        Continuous(
            StandardForm(
                lambda y, shape: (log_complement(-shape * np.log1p(y)), -shape * np.log1p(y)),
                lambda y, shape: np.log(shape) - (shape + 1) * np.log1p(y),
                lowest=0.0,
            ),
            {"shape": POSITIVE, "scale": POSITIVE},
        ),
        Fitter(by_moments(lambda moments: Fit.of(scale=2 * moments.mean, shapes=[3.0]))),
    )
    x = default_rng(seed).weibull(2, 50)
    monkeypatch.setitem(FAMILIES, "my_lomax", lomax)
    with pytest.warns(gof.GofWarning, match="runs to zero or infinity"):
        assert compared(x, "my_lomax")["status"] == "no_fit"
    monkeypatch.setitem(FAMILIES, "my_lomax", replace(lomax, traits=Traits(runs_to_limits=True)))
    at_limit = compared(x, "my_lomax")
    assert at_limit["fitted_by"] == "limit"
    assert at_limit["loglik"] == pytest.approx(compared(x, "exponential")["loglik"], abs=1e-3)


def test_a_fit_at_a_bound_is_tested_as_the_limit_that_it_is():
    x = -stats.genextreme(-0.25).rvs(200, random_state=0)
    limit, gumbel = compared(x, "weibull3"), compared(x, "gumbel_min")
    assert (limit["fitted_by"], limit["pvalue"]) == ("limit", pytest.approx(gumbel["pvalue"], 1e-3))
    counts = default_rng(0).binomial(10, 0.5, 100)
    limit, poisson = compared(counts, "negative_binomial"), compared(counts, "poisson")
    assert (limit["fitted_by"], limit["pvalue"]) == (
        "limit",
        pytest.approx(poisson["pvalue"], 1e-3),
    )


@pytest.mark.parametrize("dist", ["genpareto", "gev"])
def test_no_pareto_sample_is_fitted_with_a_scale_lost_in_rounding(dist, rng):
    with pytest.warns(gof.GofWarning, match="no_fit"):
        result = gof.test(10 * rng.random((60, 100)) ** -0.7, dist, entry=10)
    assert result["est_scale"].min() > 1e-4
    assert 20 < result["est_scale"].count() < 80  # about half have a maximum inside the family


@pytest.mark.parametrize("n", [200, 50_000])
def test_a_scale_that_runs_to_zero_points_to_a_threshold(n):
    excesses = stats.genpareto(0.3, scale=5).rvs(n, random_state=0)
    with pytest.warns(gof.GofWarning, match=r"runs to zero.*subtract each row's entry"):
        assert compared(100 + excesses, "genpareto", entry=100)["status"] == "no_fit"
    columns = ["est_shape", "est_scale", "pvalue"]
    advised = compared(100 + excesses, "genpareto", fixed={"loc": 100})
    assert_allclose(
        advised[columns].tolist(), compared(excesses, "genpareto")[columns].tolist(), 1e-6
    )


def test_a_spike_on_a_tie_gives_way_to_a_regular_maximum(rng):
    lives = np.rint(130 * rng.weibull(4, 300))
    lives[:15] = 80
    x, failed = np.minimum(lives, 104), lives < 104
    with quietly():
        row, lognormal = (compared(x, d, event=failed) for d in (stats.johnsonsu, stats.lognorm))
    assert gof.fitted(row).pdf(x).max() < 1
    assert row["loglik"] > lognormal["loglik"] - 1e-3  # which is one of its limits


@pytest.mark.parametrize(("family", "shapes"), [(stats.beta, (3, 5)), (stats.triang, (0.3,))])
def test_a_fit_is_no_lower_than_scipy_s_from_the_truth(family, shapes, rng):
    for x in family(*shapes, 20, 7).rvs((6, 120), random_state=rng):
        with np.errstate(all="ignore"):
            theirs = family.logpdf(x, *family.fit(x, *shapes, loc=19.9, scale=7.2)).sum()
        assert compared(x, family)["loglik"] > theirs - 1e-3


@pytest.mark.parametrize(
    "x", [[1, 2, 3, 4, 101_000], [10**6, 10**6 + 3000, 998_000, 10, 2 * 10**6]]
)
def test_counts_far_from_their_mean_keep_their_likelihood(x):
    assert compared(x, "poisson")["loglik"] == pytest.approx(
        stats.poisson(np.mean(x)).logpmf(x).sum(), 1e-8
    )


def test_pearson3_is_the_gamma_whose_end_scipy_does_not_tell():
    x = stats.gamma(1.2).rvs(50, random_state=1)
    theirs, gamma = compared(x, stats.pearson3), compared(x, stats.gamma)
    assert theirs["fitted_by"] == gamma["fitted_by"] == "spacings"
    assert theirs["est_skew"] == pytest.approx(2 / np.sqrt(gamma["est_a"]), 1e-4)
    floods = stats.pearson3(2).rvs((30, 50), random_state=0)
    assert (by_row(floods, stats.pearson3, "hazard")["status"] == "ok").all()


@pytest.mark.parametrize(
    ("family", "limit", "x"),
    [
        (stats.beta, stats.gamma, 0.15 + default_rng(2).lognormal(-2.3, 0.35, 100)),
        (stats.lognorm, "normal", default_rng(1).normal(size=100)),
        (stats.t, "normal", default_rng(0).normal(size=100)),
    ],
)
def test_a_shape_that_runs_to_a_limit_is_a_fit(family, limit, x):
    row, simpler = compared(x, family), compared(x, limit)
    assert row["fitted_by"] == "limit"
    assert row["loglik"] == pytest.approx(simpler["loglik"], abs=1e-3)
    assert row["pvalue"] == pytest.approx(simpler["pvalue"], abs=0.01)


def test_limits_with_an_edge_are_fits(rng):
    for family, x in (
        (stats.skewnorm, np.abs(rng.normal(size=(10, 100)))),
        (stats.pareto, 3 + rng.exponential(size=(10, 100))),
    ):
        assert (by_row(x, family, "hazard")["status"] == "ok").all()


def test_an_interval_likelihood_may_peak_at_a_kink(rng):
    months = np.maximum(np.rint(0.5 + 140 * rng.weibull(0.6, 1000)), 1)
    ours, theirs = (compared(months, d, resolution=1) for d in ("weibull3", stats.weibull_min))
    assert (ours["status"], ours["est_loc"]) == ("ok", pytest.approx(0.5, abs=1e-3))
    assert ours["loglik"] == pytest.approx(theirs["loglik"], abs=1e-3)
    x = default_rng(0).uniform(100, 105, 50)
    assert compared(x.round(1), "genpareto", resolution=0.1)["est_shape"] < -1
    assert compared(x, "genpareto")["fitted_by"] == "spacings"


def test_a_value_on_a_fixed_edge_where_the_density_is_finite(rng):
    x = stats.pareto(3, scale=7).rvs(50, random_state=rng)
    fixed = {"loc": 0, "scale": x.min()}
    row = compared(x, stats.pareto, fixed=fixed)
    assert (row["status"], row["est_b"]) == ("ok", pytest.approx(50 / np.log(x / x.min()).sum()))
    with pytest.warns(gof.GofWarning, match="not those of cvm"):
        assert compared(x, stats.pareto, "ad", fixed=fixed)["est_b"] == row["est_b"]
    assert compared(x, stats.pareto, "cvm", fixed=fixed, n_sim=19)["status"] == "ok"


@pytest.mark.parametrize(
    ("data", "dist", "arguments", "cause"),
    [
        ([1, 2, 3, 4], "weibull", {"event": [0, 0, 0, 0]}, "no unit has failed"),
        ([1, 2, 3, 4], "weibull", {"upper": [9, 8, 7, 6]}, "no spread"),
        ([2**52, 2**52 + 8, 2**51], "poisson", {}, r"below 2\^53"),
        # No exponential has a rising density, and no gamma one that grows exponentially.
        (np.log(np.linspace(1.1, 20, 50)), "gamma", {"cutoff": 3}, "cutoffs may be too early"),
        (np.linspace(0.01, 1, 50) ** 0.5, "exponential", {"cutoff": 1}, "cutoffs may be too early"),
    ],
)
def test_no_fit_gives_its_cause(data, dist, arguments, cause):
    with pytest.warns(gof.GofWarning, match=cause):
        assert gof.test(data, dist, **arguments)["status"].item() == "no_fit"


def test_threads_leave_the_warning_filters_alone(rng):
    data = pd.DataFrame({"g": np.repeat(np.arange(12), np.arange(20, 32))})
    data["x"], before = rng.gamma(5, size=len(data)), list(warnings.filters)
    with gof.set_options(threads=4):
        data.groupby("g").gof.test(stats.fatiguelife, "hazard")
    assert warnings.filters == before


@pytest.mark.parametrize("seed", [*range(1, 200, 13), 74])  # in the last, a climb's step is NaN
def test_no_fit_is_below_an_independent_optimiser_s(seed):
    case, row, shortfall, _ = fits.check(seed)
    assert row["status"] != "no_fit" or not case.is_own
    assert row["status"] != "ok" or shortfall < fits.TOLERANCE
