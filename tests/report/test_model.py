"""A report with regressors checks its model."""

import numpy as np
import pandas as pd
import pytest
from numpy.random import default_rng
from numpy.testing import assert_allclose

from tests.report.test_text import assert_in_order, said

NUMBERS = ["estimate", "lower", "upper"]
B_OVER_A = {"at": {"s": "B"}, "versus": {"s": "A"}}


@pytest.fixture
def unlike_shapes():
    lives = np.r_[1000 * default_rng(2).weibull(1.1, 40), 1100 * default_rng(3).weibull(3.2, 40)]
    return pd.DataFrame(
        {"s": ["A"] * 40 + ["B"] * 40, "h": lives.clip(max=1400), "f": lives < 1400}
    )


@pytest.fixture
def bent():
    volts = np.repeat([1.0, 2, 3, 4], 15)
    scores = np.tile(-np.log1p(-(np.arange(15) + 0.5) / 15), 4) ** 0.5
    return pd.DataFrame({"volts": volts, "h": np.exp((volts - 4) ** 2 / 2) * scores})


def test_with_unlike_shapes_the_ratio_of_separate_fits_leads(unlike_shapes):
    report = unlike_shapes.gof.report(event="f", factors="s", quantile=0.1, **B_OVER_A)
    (leading,) = report.estimates.query("leads").itertuples()
    true = 1.1 * (-np.log(0.9)) ** (1 / 3.2 - 1 / 1.1)
    assert 1 < leading.lower < true < leading.upper
    apart = unlike_shapes.groupby("s").gof.report(event="f", quantile=0.1, versus={"s": "A"})
    assert_allclose(*(r.estimates.query("leads")[NUMBERS] for r in (report, apart)))
    answer = f"is {leading.estimate:.3g} times that for s=A"
    assert_in_order(said(report), ["do not share one shape", answer, "rejected model"])


def test_a_model_that_stands_says_what_was_checked(fluid):
    fluid["log_kv"] = np.log(fluid["voltage_kv"])
    report = fluid.gof.report("weibull", columns="minutes", covariates="log_kv", quantile=0.5)
    assert report.estimates.query("leads")["dist"].item() == "combined"
    parts = ["The levels differ", "No difference in shape is seen", "No bend in the trend is seen"]
    assert_in_order(said(report), parts)


def test_a_bent_trend_is_not_carried_beyond_the_levels(bent):
    report = bent.gof.report("weibull", covariates="volts", quantile=0.5, at={"volts": [0.5, 2]})
    beyond, within = report.estimates.query("leads").itertuples()
    assert (np.isnan(beyond.estimate), beyond.status) == (True, "no_fit")
    alone = bent.query("volts == 2").gof.estimate("weibull", columns="h", quantile=0.5)
    assert_allclose([within.estimate, within.lower, within.upper], alone[NUMBERS].iloc[0])
    assert_in_order(said(report), ["is not straight", "cannot be given without the rejected model"])


def test_only_the_groups_with_a_rejected_model_lose_it(bent):
    straight = bent.assign(h=bent["h"] / np.exp((bent["volts"] - 4) ** 2 / 2 + bent["volts"]))
    both = pd.concat([straight.assign(g=0), bent.assign(g=1)], ignore_index=True)
    report = both.groupby("g").gof.report("weibull", covariates="volts", mean=True, at={"volts": 3})
    assert report.estimates.query("leads")["dist"].tolist() == ["combined", "separate"]
    assert "is rejected in column 'h' (g=1)" in said(report)


def test_clusters_leave_the_model_unchecked(bent):
    report = bent.gof.report("weibull", covariates="volts", clusters=np.arange(60) % 12)
    assert "cannot be checked with clusters" in said(report)


def test_a_ratio_of_groups_does_not_rest_on_the_other_s_rejected_model(bent):
    straight = bent.assign(h=bent["h"] / np.exp((bent["volts"] - 4) ** 2 / 2 + bent["volts"]))
    groups = pd.concat([straight.assign(g=0), bent.assign(g=1)], ignore_index=True).groupby("g")
    asked = {"covariates": "volts", "mean": True, "at": {"volts": 3}}
    first, second = groups.gof.report("weibull", **asked).estimates.query("leads")["estimate"]
    for reference, ratio in enumerate([second / first, first / second]):
        rows = groups.gof.report("weibull", versus={"g": reference}, **asked).estimates
        assert rows.query("leads")["estimate"].item() == pytest.approx(ratio)


def test_a_level_with_no_failure_is_named_and_not_taken_for_exponential(unlike_shapes):
    survivors = pd.DataFrame({"s": "C", "h": [300.0] * 10, "f": False})
    frame = pd.concat([unlike_shapes, survivors], ignore_index=True)
    report = frame.gof.report(event="f", factors="s", quantile=0.5, at={"s": "C"})
    assert report.estimates.query("leads")["lower"].item() == pytest.approx(300)
    assert "C cannot be fitted alone" in said(report)


def test_each_quantity_of_a_level_gets_its_own_leading_figure(bent):
    bent.loc[15, "h"] /= 1e6  # The data's own estimate then leads at the low end.
    asked = {"columns": "h", "quantile": [0.5, 0.2]}
    alone = bent.query("volts == 2").gof.report("lognormal", **asked).estimates.query("leads")
    report = bent.gof.report("lognormal", covariates="volts", at={"volts": 2}, **asked)
    found = report.estimates.query("leads")
    assert_allclose(*(rows.sort_values("point")[NUMBERS] for rows in (found, alone)))
