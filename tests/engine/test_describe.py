"""Field data: counts, inspections, detection limits, late entry and their combinations."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import gofaccessor as gof
from tests.helpers import DATA, dataset, one, quietly

SEEDS = st.integers(0, 2**32)
NUMBERS = ["n", "n_censored", "n_missing", "statistic", "pvalue", "critical_upper"]
FITS = dict(iter(pd.read_csv(DATA / "fits.csv").groupby(["data", "arguments", "dist"])))


def field_sample(seed, n=40):
    rng = np.random.default_rng(seed)
    entry = rng.uniform(0, 3, n) * (rng.random(n) < 0.5)
    x = entry + 0.1 + 10 * rng.weibull(1.5, n)
    flags = {"failed": rng.random(n) < 0.8, "under": rng.random(n) < 0.15}
    return pd.DataFrame({"x": x, "since": entry, "units": rng.integers(0, 4, n), **flags})


def same(first, second, rtol=1e-7):
    columns = NUMBERS + [name for name in first if name.startswith("est_")]
    assert_allclose(first[columns].astype(float), second[columns].astype(float), rtol)
    assert first[["status", "method"]].equals(second[["status", "method"]])


@pytest.mark.parametrize("case", FITS, ids=" ".join)
def test_fits_match_survreg(case):
    (name, arguments, dist), expected = case, FITS[case]
    column, *pairs = arguments.split("; ")
    arguments = dict(pair.split("=") for pair in pairs)
    row = dataset(name).gof.compare([dist], "hazard", columns=column, **arguments).iloc[0]
    assert_allclose(row[expected["quantity"]].astype(float), expected["value"], 1e-6)
    assert row["status"] == "ok"


@pytest.mark.parametrize("dist", ["weibull", "normal"])
@pytest.mark.parametrize(
    ("tests", "arguments"),
    [
        (["hazard", "ad"], {}),
        (["hazard", "ks"], {"event": "failed"}),
        ("hazard", {"event": "failed", "below": "under", "entry": "since"}),
    ],
)
@given(seed=SEEDS)
def test_weights_equal_repeated_rows(dist, tests, arguments, seed):
    data = field_sample(seed)
    data.loc[0, "x"] = np.nan
    repeated = data.loc[data.index.repeat(data["units"])].reset_index(drop=True)
    with quietly():
        same(
            data.gof.test(dist, tests, columns="x", weights="units", n_sim=19, **arguments),
            repeated.gof.test(dist, tests, columns="x", n_sim=19, **arguments),
        )


@pytest.mark.parametrize("dist", ["weibull", "gamma"])
@given(seed=SEEDS, exponent=st.integers(-13, -6))
def test_very_narrow_intervals_approach_exact_values(dist, seed, exponent):
    data = field_sample(seed).assign(by=lambda d: d["x"] * (1 + 10.0**exponent))
    narrow = data.gof.test(dist, columns="x", upper="by").assign(n_censored=0)
    same(narrow, data.gof.test(dist, "hazard", columns="x"), rtol=1e-3)


@pytest.mark.parametrize(("dist", "bottom"), [("lognormal", 0), ("normal", -np.inf)])
@given(seed=SEEDS)
def test_an_entry_at_the_bottom_of_the_support_changes_nothing(dist, bottom, seed):
    data = field_sample(seed).assign(since=bottom)
    for arguments in ({}, {"event": "failed"}):
        plain = data.gof.test(dist, "hazard", columns="x", **arguments)
        same(data.gof.test(dist, columns="x", entry="since", **arguments), plain)


@given(seed=SEEDS, exponent=st.sampled_from([-100, -3, 7, 100]))
def test_row_order_unit_and_other_groups_do_not_matter(seed, exponent):
    data, unit = field_sample(seed), 10.0**exponent
    arguments = {"event": "failed", "below": "under", "entry": "since", "weights": "units"}
    other = data.sample(frac=1, random_state=0).assign(
        x=data["x"] * unit, since=data["since"] * unit
    )
    both = pd.concat([other.assign(g=0), field_sample(1, 39).assign(g=1)], ignore_index=True)
    with quietly():
        found = both.groupby("g").gof.test("weibull", columns="x", **arguments)[:1]
        expected = data.gof.test("weibull", columns="x", **arguments)
    same(found.assign(est_scale=found["est_scale"] / unit), expected)


@pytest.mark.parametrize(("rounding", "shift"), [("nearest", 0.5), ("up", 0), ("down", 1)])
def test_rounding_is_an_interval_and_censored_times_are_as_given(rounding, shift):
    data = field_sample(0, 200)
    cell = np.ceil(data["x"] - shift)
    data["x"] = cell.where(data["failed"], data["x"])
    bounds = data.assign(
        x=(cell + shift - 1).clip(lower=data["since"]).where(data["failed"], data["x"]),
        by=(cell + shift).where(data["failed"]),
    )
    found = data.gof.test(
        "weibull", columns="x", event="failed", entry="since", resolution=1, rounding=rounding
    )
    expected = bounds.gof.test("weibull", columns="x", upper="by", entry="since")
    same(found, expected.assign(n_censored=(~data["failed"]).sum()))


def test_a_truncated_likelihood_is_maximised():
    data = field_sample(3)
    row = data.gof.compare(["gamma"], columns="x", event="failed", entry="since").iloc[0]

    def loglik(shape, scale):
        frozen = stats.gamma(shape, scale=scale)
        terms = np.where(data["failed"], frozen.logpdf(data["x"]), frozen.logsf(data["x"]))
        return terms.sum() - frozen.logsf(data["since"]).sum()

    best = row[["est_shape", "est_scale"]].to_numpy(float)
    assert row["loglik"] == pytest.approx(loglik(*best), 1e-10)
    assert all(
        loglik(*best * step) < row["loglik"] for step in 1 + 1e-4 * np.r_[np.eye(2), -np.eye(2)]
    )


@pytest.mark.parametrize(
    ("arguments", "test"),
    [
        ({"weights": "units"}, "ad"),
        ({"event": "failed"}, "ad"),
        ({"covariates": "since", "factors": "under"}, "ad"),
        ({"event": "failed", "weights": "units"}, "hazard"),
        ({"event": "failed", "covariates": "since"}, "hazard"),
        ({"below": "under"}, "hazard"),
        ({"entry": 0.05}, "hazard"),
    ],
)
def test_the_default_test(arguments, test):
    result = field_sample(0).gof.test("weibull", columns="x", n_sim=19, **arguments)
    assert result["test"].tolist() == [test]


def test_recommended_ends_with_hazard_on_censored_and_rounded_data(fans):
    for arguments in ({"event": "failed"}, {"resolution": 10}):
        with quietly():
            result = fans.gof.test("weibull", "recommended", columns="hours", n_sim=9, **arguments)
        assert result["test"].tolist() == ["ad", "hazard"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"upper": "other"}, "upper: 4 is less than the value, 5"),
        ({"entry": "late"}, "the value, 5, does not exceed the entry, 6"),
        ({"entry": "equal", "resolution": 1, "rounding": "up"}, "does not exceed the entry, 5"),
        ({"entry": "equal", "below": "flag"}, "does not exceed the entry, 5"),
    ],
)
def test_a_contradiction_names_its_row(arguments, message):
    columns = {"x": [3, 5, 8], "other": [4, 4, 9], "late": [1, 6, 2], "equal": [1, 5, 2], "flag": 1}
    data = pd.DataFrame(columns, index=["pump", "valve", "fan"])
    with pytest.raises(ValueError, match=f"{message}.*valve"):
        data.gof.test("weibull", columns="x", **arguments)


@pytest.mark.parametrize(
    ("lower", "upper", "units", "status"),
    [
        ([0, 5, 9], [5, 9, np.inf], [20, 30, 50], "too_few"),
        ([0, 3, 5, 9], [3, 5, 9, np.inf], [1, 2, 1, 50], "too_few"),
        ([0, 5], [5, np.inf], [20, 30], "no_fit"),
        ([3, 5, 9], [np.inf] * 3, [5, 5, 5], "no_fit"),
        ([0, 0, 0], [3, 5, 9], [5, 5, 5], "no_fit"),
        # Fewer had failed by the later inspection, so the shape would have to be negative.
        ([0, 5, 0, 9], [5, np.inf, 9, np.inf], [30, 20, 20, 30], "no_fit"),
        ([-3, 1, 2], [-1, 2, 3], [5, 5, 5], "out_of_support"),
        ([0, 1, 2], [1, 2, 3], [0, 0, 0], "too_few"),
    ],
)
def test_a_sample_that_cannot_be_tested_gets_its_status(lower, upper, units, status):
    with pytest.warns(gof.GofWarning, match=status):
        row = one(lower, "weibull", None, upper=pd.Series(upper), weights=pd.Series(units))
    assert row["status"] == status
    assert np.isnan(row["pvalue"])


def test_repeating_rows_has_a_limit_that_hazard_has_not():
    cracks = dataset("cracks").assign(parts=lambda d: d["parts"] * 10**9)
    with pytest.raises(ValueError, match="limit of 100,000; use tests='hazard'"):
        cracks.gof.test("weibull", columns="by_days", weights="parts")
    row = cracks.gof.test("weibull", columns="after_days", upper="by_days", weights="parts").iloc[0]
    assert (row["n"], row["pvalue"]) == (167 * 10**9, 0)
    assert row["est_shape"] == pytest.approx(1.484767544, 1e-7)


def test_the_advice_on_ties_leads_to_a_right_answer(rng):
    true = 4 * rng.weibull(1.5, 500)
    with pytest.warns(gof.GofWarning, match="ties.*resolution=.*rounding='up'"):
        assert one(np.ceil(true), "weibull", "hazard")["pvalue"] < 1e-3
    assert one(np.ceil(true), "weibull", "hazard", resolution=1, rounding="up")["pvalue"] > 1e-3
    with pytest.warns(gof.GofWarning, match="smallest value.*below="):
        assert one(true.clip(min=2), "weibull")["pvalue"] < 1e-3
    assert one(true.clip(min=2), "weibull", None, below=pd.Series(true < 2))["pvalue"] > 1e-3


def test_a_unit_censored_at_time_zero_counts_but_says_nothing():
    days = pd.Series([0, 12, 30, 45, 61, 80, 95, 130, 170, 220])
    event = pd.Series([0, 1, 1, 0, 1, 1, 0, 1, 1, 0])
    result = days.gof.test("weibull", "recommended", event=event, n_sim=99)
    assert_allclose(result[["est_shape", "est_scale"]], [[1.2488, 137.13]] * 2, 5e-5)
    without = days[1:].gof.test("weibull", "recommended", event=event, n_sim=99)
    same(result, without.assign(n=10, n_censored=4))


def test_values_on_and_beyond_the_edge_of_a_frozen_distribution():
    x = [0, 0.1, 0.2, 0.25, 0.3, 0.35, 0.9]
    row = one(x, stats.uniform(), "ks")
    assert row["status"] == "ok"
    assert row["pvalue"] == pytest.approx(stats.kstest(x, "uniform").pvalue, abs=1e-3)
    with quietly():
        on_edge = one(x, stats.uniform(), "ad")
        beyond = pd.Series([*x, 1.2]).gof.test(stats.uniform(), ["ks", "ad"])
    assert on_edge["status"] == "out_of_support"
    assert np.isnan(on_edge["pvalue"])
    assert set(beyond["status"]) == {"out_of_support"}
    expected = stats.kstest([*x, 1.2], "uniform").pvalue
    assert_allclose(beyond["pvalue"], [expected, 0], atol=3e-3)
