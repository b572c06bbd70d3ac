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
from tests.helpers import NUMBERS, dataset, margin, numbers, quietly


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
@quietly()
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


def test_a_limit_that_runs_to_the_edge_of_the_family_is_the_end_of_its_range():
    late = stats.gamma(2, scale=4).isf(0.5 * np.random.default_rng(1).random(40))
    shape, scale = numbers(late, "gamma", entry=stats.gamma(2, scale=4).median())
    assert shape[1] == 0
    assert scale[2] < 20
    assert (
        numbers(stats.nbinom(10, 2 / 3).rvs(30, random_state=3), "negative_binomial")[1, 2]
        == np.inf
    )


def test_a_quantity_that_stops_changing_has_its_last_value_as_its_limit(rng):
    x = rng.weibull(2, 200)
    arguments = {"event": x < 1, "fixed": {"shape": 2, "scale": 1}, "quantile": 0.1}
    with quietly():
        lower = numbers(x.clip(max=1), "weibull_limited", **arguments)[0, 1]
    assert lower == pytest.approx(np.sqrt(-np.log(0.9)), 1e-3)


def test_a_threshold_may_lie_beyond_the_fit_s_own_low_quantiles():
    design = levels.draw_design(1039, 200, hard=True)
    assert design.words == "weibull3, n = 30, limits, entry, shape fixed"
    with quietly():
        ok, _, too_low = coverage_sweep.misses(design)["loc"]
    assert too_low / ok < 0.025 + margin(0.025, ok)


def test_limits_do_not_depend_on_the_order_of_rows_or_on_an_offset():
    x = np.random.default_rng(2).weibull(2, 60) * 10 + 0.5
    with quietly():
        forwards, backwards = (
            numbers(y.clip(max=12), "weibull_mixture", event=y < 12, quantile=0.1)
            for y in (x, x[::-1])
        )
    assert_allclose(forwards, backwards, 1e-12)
    assert forwards[0, 1] < numbers(x.clip(max=12), "weibull", event=x < 12, quantile=0.1)[0, 1]
    assert_allclose(
        numbers(x + 1e12, "gev", mean=True) - 1e12, numbers(x, "gev", mean=True), atol=1e-3
    )
    with pytest.warns(gof.GofWarning, match="rough search"):
        assert np.isnan(numbers(x + 1e14, "lognormal", mean=True)[0, 1:]).all()


def test_an_offset_moves_a_location_and_not_a_shape_of_the_same_name(rng):
    x = stats.invgauss(0.5).rvs(200, random_state=rng)
    moved = numbers(x + 1000, "invgauss") - np.array([[0], [1000], [0]])
    assert_allclose(moved, numbers(x, "invgauss"), 1e-2, 1e-3)
    assert 0 < moved[0, 1] < moved[0, 0] < moved[0, 2] < 2


def test_a_level_top_is_a_kink():
    samples = stats.laplace().rvs((150, 10), random_state=np.random.default_rng(1))[[14, 56, 58]]
    found = gof.estimate(samples.T, "laplace")
    assert set(found["status"]) == {"ok"}
    assert np.abs(found[NUMBERS].to_numpy()).max() < 4


def test_the_mean_of_competing_modes_is_the_integral_of_their_survival():
    family = FAMILIES["weibull_competing"]
    for member in ([0.3, 50, 4, 12], [60, 3, 1, 2], [2, 1e-3, 2, 1e4]):
        fit = family.member(1, **dict(zip(family.estimated, member, strict=True)))
        first, second = (stats.weibull_min(member[i], scale=member[i + 1]) for i in (0, 2))
        x = np.geomspace(1e-14, 1e3, 400_001)
        expected = (x * first.sf(x) * second.sf(x)).sum() * np.log(x[1] / x[0])
        assert family.distribution.mean(fit).item() == pytest.approx(expected, 1e-8)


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


def test_rounding_up_is_pointed_out_where_half_a_step_would_matter(rng):
    x = np.ceil(100 * rng.weibull(1.2, 200) / 5) * 5
    with pytest.warns(gof.GofWarning, match="rounding='up'"):
        assert gof.estimate(x, "weibull", quantile=[0.1, 0.9])["status"].tolist() == ["ok", "ok"]
    assert gof.estimate(x, "weibull", quantile=0.9)["status"].item() == "ok"
    fine = np.ceil(1000 * rng.weibull(1.2, 200))
    assert gof.estimate(fine, "weibull", quantile=0.1)["status"].item() == "ok"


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
    groups = pd.DataFrame({"x": lives.ravel().clip(max=1.3), "failed": lives.ravel() < 1.3})
    groups = groups.groupby(np.arange(lives.size) // 60)
    with quietly():
        rows = groups.gof.estimate("weibull_limited", mean=True, event="failed")
    missed = rows["lower"][(rows["status"] == "ok") & (rows["estimate"] == np.inf)] == np.inf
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


@pytest.mark.parametrize(
    "case",
    [
        "Weibull B10, 1,000 units stopped at the 2nd failure",
        "B1, 300 units stopped at the 60th",
        "Gamma B1, 20 units stopped at the 3rd",
        "B10 at use, 3 stresses, each stopped at the 3rd of 10",
        "A slope with one far covariate, n = 15",
        "A level with one unit of 21",
        "Gamma shape, 40 units entered at the median",
        "Negative binomial size of 10, n = 30",
        "`weibull3` median, shape 1.5, n = 30",
        "Normal σ, 10 clusters of 10",
        "`genpareto` 99th percentile, 50 clusters of 3",
    ],
)
def test_hard_designs_are_mostly_ok_and_hold_their_coverage(case):
    *missed, ok = limits.misses(limits.HARD_CASES[case], 1500, confidence=0.95)
    assert ok > 0.8
    assert max(missed) < 0.025 + margin(0.025, 1500 * ok)


@pytest.mark.parametrize("seed", [1, 5, 36, 41, 62])
def test_limits_hold_on_random_designs(seed):
    with quietly():
        found = coverage_sweep.misses(levels.draw_design(seed, 150))
    assert not any(coverage_sweep.is_too_often(*counts) for counts in found.values())
    assert max(ok for ok, *_ in found.values()) > 100
