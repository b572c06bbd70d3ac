"""What a report says of several samples."""

import pickle

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from gofaccessor._report import answered
from gofaccessor._report.document import Heading, Plot
from tests.report.test_text import assert_in_order, said


@pytest.fixture
def sensors(rng):
    x = rng.normal(50, 2, (2000, 40))
    x[3, :2] += 30
    x[77, ::2] += 20
    return pd.DataFrame({"g": np.arange(2000).repeat(40), "x": x.ravel()})


def pictures(report):
    return [block for block in report._document.blocks if isinstance(block, Plot)]


def test_a_few_groups_get_one_table_and_one_plot_of_the_answer(fluid):
    report = fluid.groupby("voltage_kv").gof.report("weibull", quantile=0.5)
    text = said(report)
    medians = fluid.groupby("voltage_kv").gof.estimate("weibull", quantile=0.5)["estimate"]
    assert_in_order(text, [f"voltage_kv=34 {medians[4]:.3g} (", "Verdicts"])
    assert text.count("Each figure is") == 1
    assert "chance" not in text
    assert len(str(report).splitlines()) < 50
    assert pictures(report)[0].alt == "Dots and bars for 50% quantile, in 7 samples."


def test_many_groups_are_counted_by_departure_beyond_chance(sensors):
    report = sensors.groupby("g").gof.report("normal", quantile=0.9)
    text = said(report)
    parts = ["g=77", "2 samples deviate from the normal fit, once the 2,000 tests", "outliers 1"]
    assert_in_order(text, [*parts, "about 100 of them", "The worst", "2 values from"])
    assert "two modes 1" in text
    headings = [b.text for b in report._document.blocks if isinstance(b, Heading) and b.level == 2]
    assert sorted(headings) == ["g=3", "g=77"]
    assert len(pictures(report)) == 1 + 2 * 2
    adjusted = sensors.groupby("g").gof.report("normal", adjust="fdr_bh").summary
    assert adjusted.query("verdict == 'none fits'")["g"].tolist() == [3, 77]


def test_estimates_that_are_not_shown_wait_until_they_are_read(sensors, monkeypatch):
    sensors, calls, estimate = sensors[:4000].copy(), [], answered.estimate_part
    expected = sensors.groupby("g").gof.report("normal", quantile=[0.1, 0.5, 0.9]).estimates
    monkeypatch.setattr(answered, "estimate_part", lambda *a: calls.append(1) or estimate(*a))
    report = sensors.groupby("g").gof.report("normal")
    assert "deviate" in said(report)
    assert not calls
    sensors.loc[:, "x"] = 0.0
    assert_frame_equal(pickle.loads(pickle.dumps(report)).estimates, expected)


def test_unlike_columns_get_a_section_each_and_share_their_asides(rng):
    frame = pd.DataFrame({"a": rng.gamma(3, size=30), "b": rng.normal(size=30)})
    text = said(frame.gof.report())
    assert_in_order(
        text, ["Verdicts", "Estimates", "Each column", "a . 30 values", "b . 30 values"]
    )
    assert text.count("rejects a family if") == 1


def test_each_group_s_own_mean_stands_beside_the_families(fluid):
    text = said(fluid.groupby("voltage_kv").gof.report("lognormal", mean=True))
    assert f"{fluid.query('voltage_kv == 34')['minutes'].mean():.3g} voltage_kv=36" in text


def test_each_gauge_s_peaks_have_a_threshold_of_their_own(rng):
    peaks = pd.Series(np.repeat([5, 50], 60) + rng.exponential(2, 120))
    asked = {"return_period": 100, "per_period": 2.5}
    both = peaks.groupby(np.arange(120) // 60).gof.report(**asked).estimates.query("leads")
    alone = peaks[60:].gof.report(**asked).estimates.query("leads")
    assert both["upper"].iloc[1] == pytest.approx(alone["upper"].item())
