"""Confidence limits against references, exact limits, their own invariances, and coverage."""

import coverage_sweep
import levels
import limits
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import gofaccessor as gof
from gofaccessor._api.fitted import in_scipy
from gofaccessor._families import FAMILIES
from tests.families.test_fitting import MEMBERS
from tests.helpers import dataset, margin, quietly

NUMBERS = ["estimate", "lower", "upper"]


def numbers(data, dist, **arguments):
    return gof.estimate(data, dist, **arguments)[NUMBERS].to_numpy()


def censored(seed):
    lives, stops = np.random.default_rng(seed).weibull(1.5, (2, 40))
    return np.minimum(lives, 1.5 * stops), lives <= 1.5 * stops


@pytest.mark.parametrize(
    ("name", "dist", "arguments", "expected"),
    [
        ("generator_fans", "weibull", {"event": "failed"}, [1.058446, 0.58638, 1.62608]),
        (
            "generator_fans",
            "weibull",
            {"event": "failed", "quantile": 0.1},
            [3137.24, 1332.32, 5537.55],
        ),
        (
            "cracks",
            "weibull",
            {"upper": "by_days", "weights": "parts", "quantile": 0.1},
            [479.317, 348.292, 611.731],
        ),
        (
            "motorettes",
            "weibull",
            {
                "columns": "hours",
                "event": "failed",
                "covariates": "arrhenius",
                "quantile": 0.1,
                "at": {"arrhenius": 11604.518 / 403.15},
            },
            [22797.0, 12801.5, 37506.0],
        ),
        ("port_pirie", "gev", {"columns": "metres", "quantile": 0.99}, [4.68840, 4.49932, 5.32108]),
        (
            "port_pirie",
            "genextreme",
            {"columns": "metres", "quantile": 0.99},
            [4.68840, 4.49932, 5.32108],
        ),
    ],
)
def test_reference_limits(name, dist, arguments, expected):
    assert_allclose(numbers(dataset(name), dist, **arguments)[0], expected, 1e-4)


@pytest.mark.parametrize("n", [10, 25, 1000])
@pytest.mark.parametrize("confidence", [0.9, 0.95, 0.99])
def test_exact_limits(n, confidence, rng):
    x = rng.exponential(3, n)
    chi_square = 2 * x.sum() / np.array(stats.chi2(2 * n).interval(confidence))[::-1]
    student = stats.t.interval(confidence, n - 1, x.mean(), stats.sem(x))
    for dist, exact in (("exponential", chi_square), ("normal", student)):
        found = numbers(x, dist, mean=True, confidence=confidence)[0]
        assert_allclose(found, [x.mean(), *exact], atol=0.01 * np.ptp(exact))


@given(seed=st.integers(0, 2**32), dist=st.sampled_from(["weibull", "lognormal", "gamma"]))
def test_limits_nest_follow_the_unit_and_agree_between_cdf_and_quantile(seed, dist):
    x, failed = censored(seed)
    narrow, usual, wide = (
        numbers(x, dist, event=failed, quantile=0.2, confidence=c)[0] for c in (0.5, 0.95, 0.999)
    )
    assert (
        np.diff([wide[1], usual[1], narrow[1], usual[0], narrow[2], usual[2], wide[2]]) > 0
    ).all()
    assert_allclose(numbers(1e9 * x, dist, event=failed, quantile=0.2)[0], 1e9 * usual, 1e-4)
    shares = numbers(x, dist, event=failed, cdf=usual)
    assert_allclose([shares[0, 0], shares[1, 2], shares[2, 1]], 0.2, 1e-3)


@given(seed=st.integers(0, 2**32))
def test_weights_are_repeated_rows(seed):
    (x, failed), weights = censored(seed), np.random.default_rng(seed).integers(0, 4, 40)
    repeated = numbers(x.repeat(weights), "weibull", event=failed.repeat(weights))
    assert_allclose(numbers(x, "weibull", event=failed, weights=weights), repeated, 1e-6)


@pytest.mark.parametrize(
    "name", [name for name, family in FAMILIES.items() if not family.traits.nested]
)
def test_estimates_agree_with_test_and_fitted(name, rng):
    family = FAMILIES[name]
    x = in_scipy(
        family, **MEMBERS.get(name) or dict.fromkeys(family.distribution.parameters, 2.0)
    ).rvs(150, random_state=rng)
    row = gof.test(x, name, "hazard")
    frozen, point = gof.fitted(row), float(np.median(x))
    found = np.vstack([numbers(x, name), numbers(x, name, quantile=0.3, cdf=point, mean=True)])
    expected = [*row.filter(like="est_").iloc[0], frozen.ppf(0.3), frozen.cdf(point), frozen.mean()]
    assert_allclose(found[:, 0], expected, 1e-6)
    assert np.isfinite(found).all()
    assert ((found[:, 1] <= found[:, 0]) & (found[:, 0] <= found[:, 2])).all()


def test_limits_that_the_data_do_not_set_are_the_ends_of_the_range():
    heavy = stats.fisk(1.2).rvs(30, random_state=1)
    assert_allclose(
        np.isinf(numbers(heavy, ["loglogistic", "genpareto"], mean=True)), [[0, 0, 1]] * 2
    )
    heavier = stats.fisk(0.8).rvs(30, random_state=1)
    assert_allclose(np.isinf(numbers(heavier, "genpareto", mean=True)), [[1, 0, 1]])
    assert numbers(heavier, stats.invweibull, fixed={"loc": 0, "c": 0.4}, mean=True)[0, 0] == np.inf
    assert numbers(dataset("port_pirie")["metres"], stats.t)[0, 2] == np.inf
    assert numbers(heavy, "weibull", cdf=-1).tolist() == [[0, 0, 0]]
    with pytest.warns(gof.GofWarning, match="has no mean"):
        assert np.isnan(numbers(heavy, stats.cauchy, mean=True)).all()


def test_a_cdf_beyond_the_fitted_support_has_the_limits_of_the_quantiles():
    x = stats.genextreme(0.3).rvs(40, random_state=0)
    upper = numbers(x, "gev", quantile=0.9999)[0, 2]
    assert upper > gof.fitted(gof.test(x, "gev")).support()[1]
    assert_allclose(1 - numbers(x, "gev", cdf=upper)[0], [0, 1e-4, 0], 1e-2)


def test_irregular_fits_are_unreliable(rng):
    with pytest.warns(gof.GofWarning, match="uncorrected"):
        result = gof.estimate(-rng.lognormal(0, 1, 100), "weibull3").set_index("quantity")
    assert set(result["status"] + result["fitted_by"]) == {"unreliablelimit"}
    assert (result.loc["shape", "upper"], result.loc["loc", "lower"]) == (np.inf, -np.inf)
    assert 1 < result.loc["shape", "lower"] < 1e3
    x = rng.uniform(3, 5, 30)
    with quietly():
        start = gof.estimate(x, stats.uniform).iloc[0]
    assert (start["status"], start["fitted_by"]) == ("unreliable", "spacings")
    assert start["lower"] < 3 < start["upper"] < x.min()


@pytest.mark.parametrize(
    ("dist", "abrupt", "gentle"),
    [
        ("weibull3", stats.weibull_min(1.5, 5), stats.weibull_min(2.8, 5)),
        ("genpareto", stats.genpareto(-0.65), stats.genpareto(-0.3)),
        (stats.gamma, stats.gamma(1.5, 5), stats.gamma(3, 5)),
    ],
)
def test_an_abrupt_estimated_end_is_unreliable(dist, abrupt, gentle, rng):
    with pytest.warns(gof.GofWarning, match="ends abruptly"):
        row = gof.estimate(abrupt.ppf(rng.random(1000)), dist, quantile=0.5).iloc[0]
    assert (row["status"], row["fitted_by"]) == ("unreliable", "likelihood")
    assert gof.estimate(gentle.ppf(rng.random(1000)), dist, quantile=0.5)["status"].item() == "ok"


def test_an_end_that_is_known_or_unseen_is_no_trouble(rng):
    x = 5 + rng.gamma(1.5, size=500)
    known = gof.estimate(x, stats.gamma, quantile=0.5, fixed={"loc": 5})
    x = stats.genpareto(-0.8).ppf(rng.random(2000))
    unseen = gof.estimate(x.clip(max=1), "genpareto", quantile=0.5, event=x < 1)
    assert known["status"].item() == unseen["status"].item() == "ok"


def test_an_inverse_gaussian_s_far_tail():
    x = 1000 * np.exp(0.2 * np.random.default_rng(0).normal(size=30))
    lam = len(x) / (1 / x - 1 / x.mean()).sum()
    estimate, lower, upper = numbers(x, "inverse_gaussian", quantile=0.9)[0]
    assert estimate == pytest.approx(stats.invgauss(x.mean() / lam, scale=lam).ppf(0.9))
    assert_allclose([lower, upper], numbers(x, "lognormal", quantile=0.9)[0, 1:], rtol=0.01)


def test_a_quantity_that_rests_on_one_cluster_is_unreliable(rng):
    lots = pd.DataFrame({"x": rng.weibull(2, 200), "lot": np.arange(200) % 20})
    lots["marked"] = 1.0 * (lots["lot"] == 0)
    with pytest.warns(gof.GofWarning, match="one cluster"):
        result = lots.gof.estimate("weibull", columns="x", clusters="lot", covariates="marked")
    assert result.set_index("quantity")["status"]["coef_marked"] == "unreliable"
    lives = lots["x"] * np.where(lots["lot"] == 0, 0.01, 1)
    with pytest.warns(gof.GofWarning, match="one cluster"):
        gof.estimate(lives.clip(upper=0.1), "weibull", event=lives < 0.1, clusters=lots["lot"])


def test_undeclared_rounding_is_pointed_out(rng):
    x = np.ceil(rng.weibull(1.2, 500) * 3)
    with pytest.warns(gof.GofWarning, match="biased.*resolution"):
        assert set(gof.estimate(x, "weibull")["status"]) == {"ties"}
    shape = gof.estimate(x, "weibull", resolution=1, rounding="up").iloc[0]
    assert shape["status"] == "ok"
    assert shape["lower"] < 1.2 < shape["upper"]


def test_a_mixture_s_parameters_need_many_failures(rng):
    x = rng.weibull(3, 1500) * rng.choice([1, 6], 1500)
    with pytest.warns(gof.GofWarning, match="Ask for quantile="):
        assert set(gof.estimate(x[:200], "weibull_mixture")["status"]) == {"unreliable"}
    assert gof.estimate(x[:200], "weibull_mixture", quantile=0.1)["status"].item() == "ok"
    assert set(gof.estimate(x, "weibull_mixture")["status"]) == {"ok"}
    with pytest.warns(gof.GofWarning, match="barely show the modes"):
        gof.estimate(x[:25], "weibull_mixture", quantile=0.1)
    with pytest.warns(gof.GofWarning, match="with clusters"):
        gof.estimate(x, "weibull_mixture", clusters=np.arange(1500) % 50)


def test_a_mean_is_not_surely_infinite_if_every_unit_may_fail(rng):
    lives = rng.weibull(2, (40, 60))
    rows = [
        gof.estimate(x.clip(max=1.3), "weibull_limited", mean=True, event=x < 1.3).iloc[0]
        for x in lives
        if gof.test(x.clip(max=1.3), "weibull_limited", event=x < 1.3)["est_share"].item() < 0.99
    ]
    missed = [row["lower"] == np.inf for row in rows if row["status"] == "ok"]
    assert len(missed) > 5
    assert sum(missed) <= 40 * (0.025 + margin(0.025, 40))


def test_quantiles_of_counts_are_the_counts_whose_cdf_may_reach_the_probability(rng):
    x = rng.geometric(0.05, 30) - 1
    arguments = {"options": {"start": 0}}
    _, lower, upper = numbers(x, "geometric", quantile=0.8, **arguments)[0]
    assert lower % 1 == upper % 1 == 0
    shares = numbers(x, "geometric", cdf=[lower - 1, lower, upper - 1, upper], **arguments)
    assert shares[0, 2] < 0.8 <= shares[1, 2]
    assert shares[2, 1] < 0.8 <= shares[3, 1]


def test_normal_regression_has_student_s_limits(rng):
    data = pd.DataFrame({"z": rng.normal(size=40), "lot": list("abab") * 10})
    data["y"] = 2 * data["z"] + (data["lot"] == "b") + rng.normal(size=40)
    design = np.column_stack([np.ones(40), data["z"], data["lot"] == "b"])
    beta, (squares,), *_ = np.linalg.lstsq(design, data["y"], rcond=None)
    model = {"columns": "y", "covariates": "z", "factors": "lot"}
    found = (
        numbers(data, "normal", **model)[-1],
        numbers(data, "normal", **model, mean=True, at={"z": 3, "lot": "b"})[0],
    )
    for ours, point in zip(found, np.array([[0, 1, 0], [1, 3, 1]]), strict=True):
        error = np.sqrt(squares / 37 * point @ np.linalg.inv(design.T @ design) @ point)
        exact = stats.t.interval(0.95, 37, point @ beta, error)
        assert_allclose(ours, [point @ beta, *exact], atol=0.02 * np.ptp(exact))


@pytest.mark.parametrize(
    "case",
    [
        "The same, n = 30",
        "B10, 30 units randomly censored",
        "B10 at use stress, 40 censored units",
        "Lognormal mean, n = 20 with non-detects",
        "B10, 20 clusters of 10",
        "B10 at a level that 4 of the 20 clusters have",
        "Median, 100 failures only",
    ],
)
def test_each_end_misses_one_time_in_twenty(case):
    *missed, ok = limits.misses(limits.CASES[case], 1500)
    assert ok > 0.99
    assert_allclose(missed, 0.05, atol=margin(0.05, 1500))


@pytest.mark.parametrize("seed", [1, 5, 36, 41, 62])
def test_limits_hold_on_random_designs(seed):
    with quietly():
        found = coverage_sweep.misses(levels.draw_design(seed, 150))
    assert not any(coverage_sweep.is_too_often(*counts) for counts in found.values())
    assert max(ok for ok, *_ in found.values()) > 100
