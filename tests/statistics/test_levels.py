"""The likelihood ratios `equal_location`, `linear` and `equal_shape`."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import gofaccessor as gof
from tests.helpers import assert_level, by_row, dataset, margin, quietly

TESTS = ["equal_location", "linear", "equal_shape"]
FLUID = {"columns": "minutes", "covariates": "log_kv"}
MOTORS = {"columns": "hours", "event": "failed"}
#: scipy's family, and its arguments for a location and the other parameters on the whole line.
IN_SCIPY = {
    "weibull": (stats.weibull_min, lambda at, shape: (np.exp(shape), 0, np.exp(at))),
    "lognormal": (stats.lognorm, lambda at, sigma: (np.exp(sigma), 0, np.exp(at))),
    "gamma": (stats.gamma, lambda at, shape: (np.exp(shape), 0, np.exp(at))),
    "logistic": (stats.logistic, lambda at, scale: (at, np.exp(scale))),
    "gev": (stats.genextreme, lambda at, scale, shape: (shape, at, np.exp(scale))),
}


def run(data, dist="weibull", tests=TESTS, **arguments):
    with quietly():
        return gof.test(data, dist, tests, **{"n_sim": 19} | arguments).set_index("test")


def highest(dist, rows, design):
    """The log-likelihood's maximum by scipy alone, with a row of `design` for each location."""
    (family, arguments), (lower, upper, entry) = IN_SCIPY[dist], rows

    def loss(point):
        member = arguments(point[: len(design)] @ design, *point[len(design) :])
        start, end, entered = family.sf([lower, upper, entry], *member)
        chances = np.where(lower == upper, family.pdf(lower, *member), start - end)
        return -np.log(np.maximum(chances / entered, 1e-300)).mean()

    start = np.zeros(len(design) + 1 + (dist == "gev"))
    best = optimize.minimize(loss, start, method="SLSQP", bounds=[(-3, 3)] * len(start), tol=1e-11)
    return -len(lower) * best.fun


def observed(kind, x):
    """The lower and upper bounds, and the entry, of each value."""
    never = np.full(len(x), -np.inf)
    return {
        "complete": (x, x, never),
        "censored": (x.clip(max=1.2), np.where(x < 1.2, x, np.inf), never),
        "inspected": (np.floor(4 * x) / 4, np.ceil(4 * x) / 4, never),
        "non-detects": (np.where(x < 0.6, -np.inf, x), x.clip(min=0.6), never),
        "late entry": (x, x, np.minimum(x / 2, 0.4)),
    }[kind]


@pytest.mark.parametrize(
    ("dist", "kind"),
    [
        ("weibull", "censored"),
        ("weibull", "late entry"),
        ("lognormal", "non-detects"),
        ("gamma", "inspected"),
        ("logistic", "censored"),
        ("gev", "complete"),
    ],
)
def test_statistics_match_a_direct_maximisation(dist, kind, rng):
    stress = rng.permutation(np.repeat([-1.0, 0, 1], [20, 30, 25]))
    rows = np.array(observed(kind, rng.weibull(2, 75) * np.exp(0.2 * stress)))
    levels, ones = stress == np.unique(stress)[:, None], np.ones((1, 75))
    logliks = [highest(dist, rows, d) for d in (ones, np.vstack([ones, stress]), 1.0 * levels)]
    logliks.append(sum(highest(dist, rows[:, own], ones[:, own]) for own in levels))
    arguments = {} if kind == "complete" else {"upper": rows[1]}
    arguments |= {"entry": rows[2]} if kind == "late entry" else {}
    result = run(rows[0], dist, covariates=stress, method="asymptotic", **arguments)
    np.testing.assert_allclose(result["statistic"], 2 * np.diff(logliks), atol=1e-4)
    df = [1, 1, 4 if dist == "gev" else 2]
    np.testing.assert_allclose(result["pvalue"], stats.chi2.sf(result["statistic"], df))


def test_the_insulating_fluid():
    result = dataset("insulating_fluid").gof.test("weibull", TESTS, n_sim="adaptive", **FLUID)
    assert result["statistic"].round(2).tolist() == [77.67, 2.34, 8.79]
    assert result["reject"].tolist() == [True, False, False]
    assert (result["n_sim"] < 1000).tolist() == [False, True, True]


def test_normal_levels_have_the_pvalues_of_the_analysis_of_variance(rng):
    lot = np.repeat([0, 1, 2], [3, 5, 9])
    x = rng.normal(0.5 * lot)
    exact = stats.f_oneway(*(x[lot == k] for k in range(3))).pvalue
    row = run(x, "normal", "equal_location", factors=lot, n_sim=9999).iloc[0]
    assert row["method"] == "monte-carlo"
    assert_level(row["pvalue"] * 9999, 9999, exact)


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize(("stop", "n_sim"), [(np.inf, 9999), (1.2, 3999)])
def test_replicates_come_from_the_test_s_own_null(test, stop, n_sim, rng):
    """The critical value of the first sample, which has a trend, has the level on true nulls."""
    stress = np.tile(np.repeat([-1.0, 0, 1], [5, 5, 12]), (3000, 1))
    x = rng.weibull(2, stress.shape) * np.exp(0.3 * stress * (test != "equal_location"))
    x[0] = rng.weibull(2, 22) * np.exp(0.3 * stress[0])

    def tested(rows, **settings):
        event = {"event": x[rows] < stop} if stop < np.inf else {}
        arguments = {"covariates": stress[rows]} | event | settings
        return by_row(x[rows].clip(max=stop), "weibull", test, **arguments)

    critical = tested(slice(1), method="simulate", n_sim=n_sim)["critical_upper"].item()
    statistics = tested(slice(1, None), method="asymptotic")["statistic"].to_series().dropna()
    assert abs((statistics > critical).mean() - 0.05) < margin(0.05, len(statistics), n_sim)


def test_power_against_unequal_shapes(rng):
    lot = np.tile(np.repeat([0, 1], 30), (2000, 1))
    result = by_row(rng.weibull(1.5 + 1.5 * lot), "weibull", "equal_shape", factors=lot)
    assert result["reject"].mean() > 0.78


@pytest.mark.parametrize(("regressor", "name"), [("factors", "150"), ("covariates", "celsius=150")])
def test_a_level_with_no_failure_is_left_out_and_named(regressor, name):
    motors, model = dataset("motorettes"), MOTORS | {regressor: "celsius", "n_sim": 99}
    with pytest.warns(gof.GofWarning, match=f"{name} cannot be fitted alone"):
        row = motors.gof.test("weibull", "equal_shape", **model).iloc[0]
    without = motors.query("celsius > 150").gof.test("weibull", "equal_shape", **model).iloc[0]
    assert row["status"] == "ok"
    assert row[["statistic", "pvalue"]].tolist() == pytest.approx(
        [*without[["statistic", "pvalue"]]]
    )


def test_a_level_with_no_failure_counts_towards_equal_location():
    motors = dataset("motorettes")
    with quietly():
        pooled = motors.gof.compare(["weibull"], "hazard", **MOTORS)["loglik"].item()
        hot = motors.query("celsius > 150").gof.compare(["weibull"], factors="celsius", **MOTORS)
    row = run(motors, factors="celsius", **MOTORS).loc["equal_location"]
    # The survivors at 150 °C have a likelihood of 1 at an infinite location.
    assert row["statistic"] == pytest.approx(2 * (hot["loglik"].item() - pooled))
    assert row["status"] == "ok"


@pytest.mark.parametrize("dist", ["weibull", "gamma", "lognormal"])
def test_a_likelihood_with_no_bound_gives_no_statistic(dist):
    data = pd.DataFrame({"x": [1, 1, 1, 2, 2, 2.0], "lot": [*"aaabbb"], "failed": [1, 0, 0] * 2})
    row = run(data, dist, "equal_location", columns="x", event="failed", factors="lot").iloc[0]
    assert row["status"] == "no_fit"
    assert np.isnan(row["statistic"])


@pytest.mark.parametrize(
    ("dist", "test", "arguments", "reason"),
    [
        ("weibull", "linear", {"factors": np.arange(20_000) % 3}, "each level already"),
        ("weibull", "linear", {"covariates": np.linspace(0, 1e-6, 20_000)}, "too few levels"),
        ("weibull", "linear", {"covariates": np.arange(20_000) % 51}, "up to 50 levels"),
        ("weibull", "equal_location", {"covariates": np.ones(20_000)}, "regressors that vary"),
        (
            "weibull",
            "linear",
            {"covariates": np.arange(20_000) % 3, "fixed": {"scale": 1}},
            "fixed=",
        ),
        ("exponential", "equal_shape", {"factors": np.arange(20_000) % 3}, "shape or a spread"),
    ],
)
def test_nothing_to_compare_is_too_few(dist, test, arguments, reason, rng):
    with pytest.warns(gof.GofWarning, match=reason):
        row = gof.test(rng.weibull(2, 20_000), dist, test, **arguments).iloc[0]
    assert row["status"] == "too_few"
    assert np.isnan(row["pvalue"])


@pytest.mark.parametrize(
    ("tests", "arguments", "message"),
    [
        ("linear", {"covariates": None}, "needs factors= or covariates="),
        ("equal_location", {"clusters": "voltage_kv"}, "clusters="),
        ("ad+linear", {}, "list it apart"),
    ],
)
def test_refusals(tests, arguments, message):
    with pytest.raises(ValueError, match=message):
        dataset("insulating_fluid").gof.test("weibull", tests, **FLUID | arguments)


def test_they_do_not_judge_the_family():
    fluid = dataset("insulating_fluid")
    for selection in ("all", "recommended"):
        assert not set(TESTS) & set(run(fluid, tests=selection, **FLUID).index)
    compared = fluid.gof.compare(["normal"], "equal_location", n_sim=19, **FLUID)
    assert compared["reject"].item()
    assert compared["departure"].isna().item()
    for method in (fluid.gof.plot, fluid.gof.report):
        with pytest.raises(ValueError, match="does not judge the family"):
            method("weibull", test="linear", **FLUID)


@pytest.mark.parametrize(
    ("failures", "method", "used", "status"),
    [
        (100, "auto", "asymptotic", "ok"),
        (99, "auto", "bootstrap", "ok"),
        (19, "asymptotic", "asymptotic", "unreliable"),
    ],
)
def test_the_rule_needs_many_failures_at_each_level(failures, method, used, status, rng):
    x, lot = np.sort(rng.weibull(2, (2, 150))).ravel(), np.repeat([0, 1], 150)
    stop = np.where(lot, np.inf, x[failures - 1 : failures + 1].mean())
    arguments = {"event": x < stop, "factors": lot, "method": method}
    result = run(x.clip(max=stop), tests=TESTS[::2], **arguments)
    assert result[["method", "status"]].to_numpy().tolist() == [[used, status]] * 2


def test_groups_are_tested_as_they_would_be_alone():
    fluid = dataset("insulating_fluid")
    parts = [fluid, fluid[2:], fluid[::-1].assign(minutes=fluid["minutes"] ** 2), fluid[:2]]
    stacked = pd.concat(parts, keys=range(4), names=["part", None]).reset_index("part")
    together = run(stacked.groupby("part"), tests=["ad", *TESTS], **FLUID)
    alone = pd.concat([run(part, tests=["ad", *TESTS], **FLUID) for part in parts])
    columns = ["statistic", "pvalue", "est_shape", "status"]
    pd.testing.assert_frame_equal(together[columns], alone[columns])


@settings(max_examples=5)
@given(st.integers(0, 1000), st.floats(1e-3, 1e3), st.floats(-50, 50))
def test_the_unit_the_order_and_weights_change_nothing(seed, unit, origin):
    motors = dataset("motorettes")
    counted = motors.value_counts().reset_index().sample(frac=1, random_state=seed)
    counted = counted.assign(hours=unit * counted["hours"], celsius=counted["celsius"] + origin)
    result = run(counted, covariates="celsius", weights="count", **MOTORS)
    expected = run(motors, covariates="celsius", **MOTORS)
    np.testing.assert_allclose(result["statistic"], expected["statistic"], atol=1e-6)
    np.testing.assert_array_equal(result["pvalue"], expected["pvalue"])
