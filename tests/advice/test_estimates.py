"""Estimates that could mislead say so, and the advice leads to the right number."""

import numpy as np
import pandas as pd
import pytest
from numpy.random import default_rng

import gofaccessor as gof
from tests.helpers import numbers, quietly
from tests.report.test_text import said

# Three per cent of the units in service fail each month, which is 17 of those that are left.
WARRANTY = pd.DataFrame(
    {"m": [1, 2, 3] * 2, "f": [1, 1, 1, 0, 0, 0], "q": [18, 12, 6, 194, 188, 182]}
)
FORECAST = {"columns": "m", "event": "f", "weights": "q", "failures_within": 1}
BETWEEN = "recorded at 3 happened between 2 and 3"


@pytest.mark.parametrize("dist", ["weibull", "normal"])
def test_survivors_on_the_failures_grid_raise_the_question_of_direction(dist):
    with pytest.warns(gof.GofWarning, match=BETWEEN):
        assert WARRANTY.gof.estimate(dist, resolution=1, **FORECAST)["status"].item() == "ok"


def test_the_report_on_a_warranty_gives_the_right_forecast():
    report = WARRANTY.gof.report(**FORECAST)
    assert "rounding='up')" in said(report)
    assert report.estimates.query("leads")["estimate"].item() == pytest.approx(0.03 * 564, abs=1)
    followed = WARRANTY.gof.report(resolution=1, rounding="up", **FORECAST)
    assert followed.estimates["estimate"].iloc[-1] == pytest.approx(0.03 * 564, abs=1)
    assert BETWEEN not in said(followed)
    completed = WARRANTY.assign(m=WARRANTY["m"] - WARRANTY["f"])
    assert "rounding='down')" in said(completed.gof.report(**FORECAST))


@pytest.mark.parametrize("ages", [[31, 59, 90] * 2, [30, 60, 90, 30, 60, 105]])
def test_the_grid_may_be_of_calendar_months_and_a_few_survivors_off_it(ages):
    asked = FORECAST | {"failures_within": 30, "resolution": 30}
    with pytest.warns(gof.GofWarning, match=BETWEEN):
        WARRANTY.assign(m=ages).gof.estimate("weibull", **asked)


def test_concentrations_with_non_detects_are_not_taken_for_lives():
    x = default_rng(0).lognormal(4, 1.3, 200).round()
    assert gof.estimate(x.clip(2), "lognormal", below=x < 2, quantile=0.1)["status"].item() == "ok"


def test_no_question_is_raised_once_it_is_answered_or_off_the_grid():
    expected = numbers(WARRANTY, "weibull", resolution=1, rounding="nearest", **FORECAST)
    assert expected[0, 0] > 30
    later = WARRANTY.assign(m=WARRANTY["m"] + 0.5 * (1 - WARRANTY["f"]))
    assert later.gof.estimate("weibull", resolution=1, **FORECAST)["status"].item() == "ok"


def test_the_step_of_float32_values_is_given_as_it_was_written():
    tenths = default_rng(0).normal(20, 1, 500).round(1).astype("float32")
    assert "to the nearest 0.1 (" in said(gof.report(tenths, "normal"))


def test_lifetimes_in_whole_days_keep_their_status():
    days = default_rng(0).lognormal(4, 1.3, 200).round().clip(1)
    with pytest.warns(gof.GofWarning, match=BETWEEN):
        assert gof.estimate(days, "lognormal", quantile=0.1)["status"].item() == "ok"
    assert gof.estimate(days, "lognormal", quantile=0.9)["status"].item() == "ok"


def test_the_data_s_own_limits_see_rounding():
    x = 2 * np.ceil(5 * default_rng(0).weibull(1.5, 100))
    with pytest.warns(gof.GofWarning, match="resolution="):
        found = gof.estimate(x, "empirical", quantile=0.5, cdf=[6, 100])
    assert found["status"].tolist() == ["ties", "ties", "ok"]
    _, lower, upper = numbers(x, "empirical", quantile=0.5, resolution=2, rounding="up")[0]
    assert lower < 10 * np.log(2) ** (1 / 1.5) < upper
    rain = default_rng(0).permutation(np.r_[np.zeros(40), default_rng(0).gamma(2, size=60)])
    assert set(gof.estimate(rain, "empirical", quantile=[0.1, 0.9])["status"]) == {"ok"}
    dry = gof.estimate(np.tile(rain.round(1), 3), "empirical", cdf=0).iloc[0]
    assert (dry["estimate"], dry["status"]) == (pytest.approx((rain < 0.05).mean()), "ok")


def test_a_truncated_sample_s_mean_says_which_values_it_is_of():
    claims = default_rng(0).lognormal(7, 1, 3000)
    seen = claims[claims > 2000]
    with pytest.warns(gof.GofWarning, match=r"unseen ones too.*\(2000\), pass that as survived="):
        assert numbers(seen, "lognormal", entry=2000, mean=True)[0, 2] < seen.mean()
    _, lower, upper = numbers(seen, "lognormal", entry=2000, mean=True, survived=2000)[0]
    assert lower < seen.mean() < upper
    assert "pass it as survived=" in said(gof.report(seen, "lognormal", entry=2000, mean=True))
    with pytest.warns(gof.GofWarning, match="unseen ones too.*greatest cutoff.*'empirical' alone"):
        gof.estimate(claims[claims < 2000], "lognormal", cutoff=2000, quantile=0.5)
    # Neither a failure rate nor an entry that hides next to nothing needs the note.
    gof.estimate(seen, "lognormal", entry=2000, hazard=3000)
    gof.estimate(claims, "lognormal", entry=1, mean=True)


def test_a_median_far_below_every_entry_is_unreliable():
    x = 1 + default_rng(4).pareto(1.5, (200, 10))
    with quietly():
        whole, seen = (
            gof.estimate(x, ["weibull", "lognormal"], entry=1, quantile=0.5, survived=age)
            for age in (None, 1)
        )
    is_near_zero = whole["estimate"] < 0.01
    assert is_near_zero.sum() > 3
    assert set(whole["status"][is_near_zero]) == {"unreliable"}
    assert "ok" in set(seen["status"][is_near_zero])


def test_non_detects_that_are_marked_are_not_told_to_be_marked():
    x = default_rng(0).lognormal(0, 1, 300).round(2)
    for values, below in ((np.where(x < 0.5, 0, x), x < 0.5), (x.clip(min=0.5), x < 0.3)):
        text = said(gof.report(values, "lognormal", below=below))
        assert "mark" not in text.replace("A * marks", "")


def test_combined_limits_with_no_failure():
    families = {"wear": ("weibull", {"shape": 2}), "chance": "exponential"}
    found = numbers([5.0, 9, 12], families, event=[0, 0, 0], quantile=0.1, combine=True)
    assert found[2].tolist() == [np.inf, found[:2, 1].min(), np.inf]
