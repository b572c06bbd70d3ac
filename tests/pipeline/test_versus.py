"""`versus` across the groups of a frame."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats

import gofaccessor as gof
from gofaccessor._limits.ratios import ratio_with_limits

NUMBERS = ["estimate", "lower", "upper"]


@pytest.fixture
def parts(rng):
    lives = np.r_[rng.weibull(1, 30), 2 * rng.weibull(3, 30), 3 * rng.weibull(2, 30)]
    return pd.DataFrame({"s": np.repeat(list("ABC"), 30), "site": [1, 2] * 45, "x": lives})


def test_the_limits_are_zou_and_donner_s(parts):
    groups, dists = parts.groupby("s")["x"], ["weibull", "gamma", "empirical"]
    own = groups.gof.estimate(dists, quantile=0.5, combine=True)
    found = groups.gof.estimate(dists, quantile=0.5, combine=True, versus={"s": "B"})
    assert list(found) == list(own)
    assert found["s"].tolist() == ["A"] * 4 + ["C"] * 4
    assert set(found["quantity"]) == {"quantile 0.5 ratio"}
    (c, c_low, c_high), (b, b_low, b_high) = (
        np.log(own.loc[own["s"] == name, NUMBERS]).to_numpy().T for name in "CB"
    )
    lower = c - b - np.sqrt((c - c_low) ** 2 + (b_high - b) ** 2)
    upper = c - b + np.sqrt((c_high - c) ** 2 + (b - b_low) ** 2)
    assert_allclose(found[NUMBERS][4:].T, np.exp([c - b, lower, upper]))


@settings(max_examples=20)
@given(st.lists(st.floats(0.01, 100), min_size=6, max_size=6))
def test_turning_a_ratio_over_turns_its_limits_over(values):
    first, second = (np.sort(each)[[1, 0, 2], None] for each in (values[:3], values[3:]))
    assert_allclose(
        ratio_with_limits(first, second), 1 / ratio_with_limits(second, first)[[0, 2, 1]]
    )


def test_keys_that_are_left_out_are_matched(parts):
    asked = {"columns": "x", "mean": True, "versus": {"s": "A"}}
    both = parts.groupby(["site", "s"]).gof.estimate("weibull", **asked)
    alone = parts[parts["site"] == 2].groupby("s").gof.estimate("weibull", **asked)
    assert_frame_equal(both[2:].drop(columns="site").reset_index(drop=True), alone)
    table = pl.DataFrame(parts.to_dict("list"))
    assert_frame_equal(gof.estimate(table, "weibull", by=["site", "s"], **asked), both)
    lacking = parts.query("s != 'A' or site == 1").groupby(["site", "s"])
    with pytest.warns(gof.GofWarning, match="site=2, s=B.*no group has the keys"):
        statuses = lacking.gof.estimate("weibull", **asked)["status"]
    assert statuses.tolist() == ["ok", "ok", "no_fit", "no_fit"]


def test_a_quantity_that_is_not_positive_has_no_ratio(parts):
    with pytest.warns(gof.GofWarning, match="both quantities to be positive"):
        found = (
            (parts["x"] - 1.4)
            .groupby(parts["s"])
            .gof.estimate("normal", mean=True, versus={"s": "C"})
        )
    assert found["status"].tolist() == ["no_fit", "ok"]
    assert found[NUMBERS].iloc[0].isna().all()


def test_a_limit_below_zero_leaves_the_sign_open():
    assert ratio_with_limits(np.array([1, -1, 3]), np.array([5, 4, 6]))[1] == -np.inf
    assert ratio_with_limits(np.array([5, 4, 6]), np.array([1, -1, 3]))[2] == np.inf


def test_a_group_with_no_failure_has_a_lower_limit():
    units = pd.DataFrame({"s": list("AAAABBBB"), "x": [1, 2, 3, 5] + [50] * 4})
    asked = {"event": units["x"] < 50, "quantile": 0.5}
    a, b = units.groupby("s").gof.estimate("exponential", **asked).itertuples()
    (ratio,) = (
        units.groupby("s").gof.estimate("exponential", versus={"s": "A"}, **asked).itertuples()
    )
    assert (ratio.lower, ratio.upper) == (pytest.approx(b.lower / a.upper), np.inf)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"versus": {"s": "a"}, "mean": True}, "no group has s='a'"),
        ({"versus": {"s": ["A", "B"]}, "mean": True}, "one value"),
        ({"versus": {"s": "A"}}, "does not apply to parameters"),
        ({"versus": {"s": "A", "site": 1}, "factors": "site", "mean": True}, "a call each"),
        ({"versus": {"s": "A"}, "covariates": "site", "mean": True}, "its own mean of 'site'"),
        ({"versus": {"S": "A"}, "mean": True}, "key of the groups"),
    ],
)
def test_a_wrong_call_raises(arguments, message, parts):
    with pytest.raises((TypeError, ValueError), match=message):
        parts.groupby("s").gof.estimate("weibull", columns="x", **arguments)


def test_a_report_has_one_leading_ratio_for_each_group_and_quantity(parts):
    parts.loc[[60, 61, 62], "x"] *= 1000
    asked = {"columns": "x", "quantile": [0.5, 0.7], "versus": {"s": "A"}}
    report = parts.groupby("s").gof.report("weibull", **asked)
    leading = report.estimates.query("leads")
    assert leading["dist"].tolist() == ["combined"] * 2 + ["empirical"] * 2
    expected = parts.groupby("s").gof.estimate("empirical", **asked)
    assert_allclose(leading[NUMBERS][2:], expected[NUMBERS][2:])
    assert "times that for s=A" in " ".join(str(report).split())


def test_a_detection_limit_is_not_divided_as_if_it_were_a_quantile(parts):
    parts.loc[[60, 61, 62], "x"] *= 1000
    groups = parts.assign(nd=parts["x"] < 1, x=parts["x"].clip(lower=1)).groupby("s")
    asked = {"columns": "x", "below": "nd", "quantile": 0.3}
    assert groups.gof.estimate("empirical", versus={"s": "A"}, **asked)["estimate"].isna().all()
    a, _, c = groups.gof.report("weibull", **asked).estimates.query("leads")["estimate"]
    ratios = groups.gof.report("weibull", versus={"s": "A"}, **asked).estimates.query("leads")
    assert ratios["estimate"].iloc[-1] == pytest.approx(c / a)


def test_a_report_takes_no_family_on_trust_for_a_group_with_no_failure(parts):
    parts.loc[parts["s"] == "A", "x"] = 0.01
    asked = {"columns": "x", "event": parts["s"] != "A", "quantile": 0.5}
    b = parts.groupby("s").gof.report(**asked).estimates.query("leads and s == 'B'")
    ratios = parts.groupby("s").gof.report(versus={"s": "A"}, **asked).estimates.query("leads")
    assert ratios["upper"].iloc[0] == pytest.approx(b["upper"].item() / 0.01)


def test_a_report_with_nothing_to_divide(parts):
    report = parts.groupby("s")["x"].gof.report(stats.expon(), hazard=1, versus={"s": "A"})
    assert report.estimates.empty
