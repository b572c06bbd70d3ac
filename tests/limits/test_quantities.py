"""Identities among the quantities, and forecasts."""

import numpy as np
import pandas as pd
import pytest
from forecasts import coverage
from numpy.testing import assert_allclose
from scipy import stats

import gofaccessor as gof
from gofaccessor._quantities import Quantity
from tests.helpers import NUMBERS, dataset, margin, numbers, quietly
from tests.plots.drawn import band, line

# Two searches each stop within 3e-4 standard errors of a limit.
SEARCH = 1e-3


@pytest.mark.parametrize("dist", ["weibull", "gamma", "lognormal", "poisson"])
@pytest.mark.parametrize("n", [8, 40])
def test_sf_mirrors_cdf(dist, n, rng):
    x = rng.poisson(30, n) if dist == "poisson" else rng.gamma(30, size=n)
    below, above = numbers(x, dist, cdf=33.5, sf=33.5)
    assert_allclose(above, 1 - below[[0, 2, 1]], SEARCH)


def test_sf_is_accurate_far_into_the_tail(kevlar):
    estimate, lower, upper = numbers(kevlar, "weibull", sf=1e5)[0]
    assert estimate == pytest.approx(gof.fitted(kevlar.gof.test("weibull")).sf(1e5), rel=1e-6)
    assert 0 < lower < estimate < min(upper, 1e-20)


def test_rows_and_return_periods(fans):
    asked = {"failures_within": 9, "return_period": [10, 100], "sf": 5, "mean": True, "cdf": 5}
    found = fans.gof.estimate("weibull", event="failed", quantile=0.99, **asked)
    assert found["quantity"].tolist() == [
        "quantile 0.99", "cdf 5", "mean", "sf 5", "return period 10", "return period 100",
        "failures within 9",
    ]  # fmt: skip
    assert found["point"][5] == 100
    assert_allclose(found[NUMBERS].iloc[5], found[NUMBERS].iloc[0])


@pytest.mark.parametrize(
    ("dist", "censored"), [("exponential", 0), ("exponential", 1), ("geometric", 1)]
)
def test_no_memory(dist, censored, fans):
    described = {"columns": "hours"} | ({"event": "failed"} if censored else {})
    with quietly():
        new = numbers(fans, dist, quantile=0.1, cdf=2000, mean=True, **described)
        old = fans.gof.estimate(dist, quantile=0.1, cdf=8000, mean=True, survived=6000, **described)
    assert old["quantity"][1] == "cdf 8000 given 6000"
    assert_allclose(old[NUMBERS].to_numpy() - [[6000], [0], [6000]], new, SEARCH)


@pytest.mark.parametrize("dist", ["weibull", "lognormal", "gamma", "gev", "normal", "poisson"])
def test_a_survivor_s_quantities_are_the_fit_s_conditional_ones(dist, rng):
    x = rng.poisson(30, 50) if dist == "poisson" else rng.gamma(30, size=50)
    fit = gof.fitted(gof.test(x, dist, "hazard"))
    found = numbers(x, dist, quantile=0.5, cdf=[20, 40], mean=True, survived=33)
    mean = fit.expect(lb=33 + (dist == "poisson"), conditional=True)
    expected = [fit.isf(fit.sf(33) / 2), 0, 1 - fit.sf(40) / fit.sf(33), mean]
    assert_allclose(found[:, 0], expected, 1e-6)
    assert found[1].tolist() == [0, 0, 0]


@pytest.fixture
def parts(rng):
    supplier = np.repeat(list("ABC"), 15)
    lives = rng.weibull(2, 45) * np.repeat([1, 2, 1.5], 15)
    return pd.DataFrame({"x": lives.clip(max=2), "failed": lives < 2, "supplier": supplier})


@pytest.mark.parametrize("dist", ["weibull", "lognormal"])
@pytest.mark.parametrize("event", ["failed", None])
def test_a_ratio_of_lives_is_the_exponential_of_a_coefficient(parts, dist, event):
    dummies = [(parts["supplier"] == level).astype(float).rename(level) for level in "BC"]
    places = {"at": {"supplier": ["B", "C"]}, "versus": {"supplier": "A"}}
    with quietly():
        expected = np.exp(numbers(parts, dist, columns="x", event=event, covariates=dummies)[2:])
        found = parts.gof.estimate(
            dist, columns="x", event=event, factors="supplier", quantile=0.1, mean=True, **places
        )
    assert found["quantity"].tolist() == ["quantile 0.1 ratio", "mean ratio"] * 2
    assert found["at_supplier"].tolist() == list("BBCC")
    assert_allclose(found[NUMBERS], np.repeat(expected, 2, axis=0), SEARCH)


@pytest.mark.parametrize(
    ("dist", "asked"),
    [
        ("weibull", {"cdf": 0.5}),
        ("weibull", {"quantile": 0.5, "survived": 1}),
        ("weibull", {"quantile": 0.5, "fixed": {"loc": -1}}),
        ("gumbel_min", {"quantile": 0.5}),
    ],
)
def test_other_ratios_invert_when_the_levels_swap(parts, dist, asked):
    def at(level, versus=None):
        places = {"at": {"supplier": level}, "versus": versus and {"supplier": versus}}
        return numbers(parts, dist, event="failed", factors="supplier", **asked, **places)[0]

    assert at("B", "A")[0] == pytest.approx(at("B")[0] / at("A")[0])
    assert_allclose(at("B", "A"), 1 / at("A", "B")[[0, 2, 1]], SEARCH)
    assert at("A", "A").tolist() == [1, 1, 1]


def test_an_exponential_s_hazard_is_the_inverse_of_its_scale(fans):
    for data, described in ((fans, {"event": "failed"}), (fans["hours"], {})):
        with quietly():
            scale = numbers(data, "exponential", **described)[0]
            found = numbers(data, "exponential", hazard=[0, 10, 1e5], **described)
        assert_allclose(found, np.tile(1 / scale[[0, 2, 1]], (3, 1)), SEARCH)


@pytest.mark.parametrize("fixed", [None, {"shape": 2}])
def test_a_weibull_s_ratio_of_hazards_is_a_power_of_its_ratio_of_lives(parts, fixed):
    described = {"event": "failed", "factors": "supplier", "fixed": fixed}
    shape = parts.gof.test("weibull", **described)["est_shape"].item()
    places = {"at": {"supplier": "B"}, "versus": {"supplier": "A"}}
    lives, *hazards = numbers(
        parts, "weibull", quantile=0.1, hazard=[0.5, 2], **described, **places
    )
    assert_allclose(hazards[0], hazards[1], SEARCH)
    assert hazards[0][0] == pytest.approx(lives[0] ** -shape)
    if fixed:
        assert_allclose(hazards[0], lives[[0, 2, 1]] ** -shape, SEARCH)


def test_a_hazard_at_the_ends_of_the_support(kevlar):
    assert numbers(kevlar, "weibull", hazard=-1).tolist() == [[0, 0, 0]]
    assert numbers(kevlar, "weibull", hazard=10, survived=20).tolist() == [[0, 0, 0]]
    with pytest.warns(gof.GofWarning, match="Ask for an age in between"):
        assert np.isnan(numbers(kevlar, "weibull", hazard=[0, 1e30])).all()
    with pytest.raises(ValueError, match="cdf=k with survived=k - 1"):
        gof.estimate([1, 2, 5], "geometric", hazard=2)


def test_with_no_failure_a_hazard_has_a_limit_only_if_it_moves_one_way():
    below = {"below": [1, 1, 1], "hazard": 6}
    estimate, lower, upper = numbers([4.0, 5, 6], "logistic", fixed={"scale": 2}, **below)[0]
    assert 0 < lower < 1 / 2 < estimate == upper
    # A Cauchy's hazard rises and then falls as its location moves past the age.
    with pytest.warns(gof.GofWarning, match="sets no limit"):
        assert np.isnan(numbers([4.0, 5, 6], "cauchy", fixed={"scale": 2}, **below)).all()


def test_a_limit_past_its_estimate_shows_unless_bias_explains_it(kevlar, monkeypatch):
    # With one failure, a one-sided 60% lower limit of the mean life is 1.09 times the estimate.
    assert numbers([5.0], "exponential", confidence=0.2)[0, :2].tolist() == [5, 5]
    search = Quantity.limits

    def doubled(*arguments):
        found = search(*arguments)
        return found._replace(value=2 * found.value)

    monkeypatch.setattr(Quantity, "limits", doubled)
    for dist in ("normal", "gamma"):
        with pytest.warns(gof.GofWarning, match="wrong side of its estimate"):
            row = kevlar.gof.estimate(dist, mean=True).iloc[0]
        assert row["lower"] > row["estimate"]
        assert row["status"] == "unreliable"


def test_lists_in_at_repeat_single_calls_and_versus_borrows_from_at(parts, rng):
    parts["z"] = rng.normal(size=45)
    described = {"event": "failed", "factors": "supplier", "covariates": "z", "cdf": [0.5, 1]}
    found = parts.gof.estimate("weibull", at={"z": [0, 1], "supplier": "B"}, **described)
    alone = [
        parts.gof.estimate("weibull", at={"z": z, "supplier": "B"}, **described) for z in (0, 1)
    ]
    pd.testing.assert_frame_equal(found, pd.concat(alone, ignore_index=True))
    assert found.columns[-2:].tolist() == ["at_z", "at_supplier"]
    ratio = numbers(parts, "weibull", at={"z": 1, "supplier": "B"}, versus={"z": 0}, **described)
    assert_allclose(ratio[:, 0], alone[1]["estimate"] / alone[0]["estimate"])


def test_the_forecast_of_the_fans_matches_the_reference(fans):
    found = numbers(fans, "weibull", event="failed", failures_within=2000, confidence=0.9)
    assert_allclose(found, [[4.11469, 1, 9]], 1e-5)


@quietly()
def test_each_survivor_keeps_its_own_regressors():
    motors = dataset("motorettes")
    described = {"columns": "hours", "event": "failed", "covariates": "arrhenius"}
    expected = sum(
        numbers(
            motors, "weibull", cdf=age + 3000, survived=age, at={"arrhenius": stress}, **described
        )[0, 0]
        * count
        for (age, stress), count in motors.query("failed == 0")
        .value_counts(["hours", "arrhenius"])
        .items()
    )
    assert numbers(motors, "weibull", failures_within=3000, **described)[0, 0] == pytest.approx(
        expected
    )


def test_with_no_failure_the_forecast_is_the_exact_geometric_one():
    # With equal exposure past and future, the chance of k more failures is 2^−(k + 1).
    found = numbers([10.0], "exponential", event=[0], weights=[1e6], failures_within=10)
    assert found.tolist() == [[0, 0, stats.geom(0.5, loc=-1).ppf(0.975)]]


@pytest.mark.parametrize(
    "design", ["forecast, 7 failures", "forecast, most fail", "ratio of risks", "survived, mean"]
)
def test_coverage(design, rng):
    with quietly():
        ok, *missed = coverage(design, 400, rng)
    assert ok > 0.9
    assert max(missed) < 0.05 + margin(0.05, 400)


def test_a_forecast_needs_survivors_and_independent_ones(fans):
    with pytest.raises(ValueError, match="these data have none"):
        fans["hours"].gof.estimate("weibull", failures_within=9)
    with pytest.warns(gof.GofWarning, match="no survivors"):
        found = fans.assign(failed=1).gof.estimate("weibull", failures_within=9, event="failed")
    assert found["status"].item() == "no_fit"
    with pytest.warns(gof.GofWarning, match="fail together"):
        fans.gof.estimate("weibull", failures_within=9, event="failed", clusters=fans.index % 35)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"return_period": 1}, "above 1"),
        ({"survived": 1}, "does not apply to parameters"),
        ({"failures_within": 1, "at": {"supplier": "A"}}, "does not go with at="),
        ({"cdf": 1, "versus": {"supplier": "D"}}, "versus: no unit has the level 'D'"),
        ({"cdf": 1, "at": {"supplier": ["A", "D"]}}, "at: no unit has the level 'D'"),
        ({"cdf": 1, "at": {"supplier": ["A", "B"], "z": [1, 2, 3]}}, "different lengths"),
        ({"cdf": 1, "versus": {"z": [1, 2]}}, "put the list in at="),
        ({"sf": pd.Timedelta("1h")}, "holds durations"),
    ],
)
def test_wrong_calls(parts, arguments, message):
    described = {"event": "failed", "factors": "supplier", "covariates": "z"}
    with pytest.raises((ValueError, TypeError), match=message):
        parts.assign(z=np.arange(45.0)).gof.estimate("weibull", **described, **arguments)


def test_the_return_plot_draws_the_levels_of_estimate():
    metres = dataset("port_pirie")["metres"]
    (axes,) = metres.gof.plot("gev", "return", resolution=0.01, test="hazard").axes
    assert (axes.get_xscale(), axes.get_ylabel()) == ("log", "metres")
    expected = numbers(metres, "gev", return_period=1000, resolution=0.01)[0]
    periods, low, high = band(axes)
    assert periods[-1] == pytest.approx(1000)
    assert_allclose([line(axes, "fitted")[-1, 1], low[-1], high[-1]], expected, SEARCH)
    assert line(axes, "data")[-1, 0] == pytest.approx(2 * 65)


@pytest.mark.parametrize("reference", [-0.1, 0.2, 3.0])
def test_a_ratio_of_normal_means_has_fiellers_limits(reference):
    z = stats.norm.ppf((np.arange(15) + 0.5) / 15)
    levels = {"factors": "g", "at": {"g": "B"}, "versus": {"g": "A"}}
    frame = pd.DataFrame({"g": ["A"] * 15 + ["B"] * 15, "y": np.r_[z + reference, z + 2]})
    margin_squared = stats.t.ppf(0.975, 28) ** 2 * z.var(ddof=1) / 15
    fieller = [-np.inf, np.inf]
    if reference**2 > margin_squared:
        quadratic = [reference**2 - margin_squared, -4 * reference, 4 - margin_squared]
        fieller = np.sort(np.roots(quadratic))
    # Fieller's limits are exact, and r* has a relative error of the order of 1/n.
    assert_allclose(numbers(frame, "normal", mean=True, **levels)[0, 1:], fieller, 1 / 30)


@pytest.mark.parametrize(
    ("dist", "truth"), [(stats.t, stats.t(3)), ("pearson3", stats.pearson3(1))]
)
def test_the_mean_of_survivors_needs_no_far_quantile_from_scipy(dist, truth):
    x = truth.rvs(200, random_state=0)
    fit = gof.fitted(gof.test(x, dist, "hazard"))
    estimate = numbers(x, dist, mean=True, survived=0)[0, 0]
    assert estimate == pytest.approx(fit.expect(lb=0, conditional=True), rel=1e-5)


def test_the_mean_of_survivors_is_unbounded_where_the_tail_may_have_no_mean():
    x = stats.t(2).rvs(50, random_state=2)
    assert gof.estimate(x, stats.t)["lower"].iloc[0] < 1
    assert numbers(x, stats.t, mean=True, survived=0)[0, 2] == np.inf


def test_nothing_of_a_survivor_lies_below_its_age():
    x = stats.genpareto(-0.3, scale=10).rvs(60, random_state=1)
    assert (numbers(x, "genpareto", quantile=0.5, mean=True, survived=28) >= 28).all()
    zeros = numbers([0] * 30, "poisson", quantile=0.9, mean=True, survived=2.5)
    assert zeros[:, :2].tolist() == [[3, 3], [3, 3]]


@pytest.mark.parametrize(("dist", "age"), [("gamma", 500), ("gumbel_max", 5000), ("norm", 500)])
def test_a_survivor_so_old_that_its_survival_underflows(dist, age):
    x = np.random.default_rng(0).gamma(400, 0.25, 30)
    frozen = gof.fitted(gof.test(x, dist, "hazard"))
    # So far out the hazard is all but constant, and is minus the slope of the log-density.
    life = 0.02 / (frozen.logpdf(age - 0.01) - frozen.logpdf(age + 0.01))
    found = numbers(x, dist, quantile=0.5, mean=True, survived=age) - age
    assert_allclose(found[:, 0], [np.log(2) * life, life], 2e-3)
    assert ((found[:, 1] > 0) & (found[:, 2] < 3 * life)).all()


def test_a_survivor_with_next_to_no_life_left_is_at_its_age():
    x = np.random.default_rng(0).gamma(400, 0.25, 30)
    assert_allclose(numbers(x, "weibull", quantile=0.5, survived=500), 500)


def test_a_return_period_is_no_duration(kevlar):
    with pytest.raises(TypeError, match="return_period must be a number"):
        kevlar.gof.estimate("gev", return_period=np.timedelta64(100, "ns"))
