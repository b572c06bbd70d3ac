"""`per_period` and `tail`, in estimates, plots and reports."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy import stats

import gofaccessor as gof
from tests.helpers import numbers
from tests.plots.drawn import band, line

SCORES = (np.arange(90) + 0.5) / 90
PEAKS = pd.Series(stats.genpareto(0.1, 50, 10).ppf(np.random.default_rng(0).permutation(SCORES)))
LOWS = PEAKS - 50
RAIN = pd.Series(np.random.default_rng(0).permutation(np.r_[LOWS, np.zeros(60)]))


@pytest.mark.parametrize("dist", ["weibull", "empirical"])
@pytest.mark.parametrize(
    ("arguments", "name", "quantile"),
    [
        ({"return_period": 10, "per_period": 3}, "return period 10", 29 / 30),
        ({"return_period": 0.5, "per_period": 8}, "return period 0.5", 0.75),
        ({"return_period": 10, "tail": "upper"}, "return period 10", 0.9),
        ({"return_period": 10, "tail": "lower"}, "lower return period 10", 0.1),
        ({"return_period": 10, "tail": "lower", "per_period": 0.5}, "lower return period 10", 0.2),
    ],
)
def test_a_level_is_a_quantile(dist, arguments, name, quantile):
    row = gof.estimate(LOWS, dist, **arguments).iloc[0]
    assert (row["quantity"], row["point"]) == (name, arguments["return_period"])
    assert_allclose(numbers(LOWS, dist, **arguments), numbers(LOWS, dist, quantile=quantile))


def test_a_river_that_runs_dry_often_enough_has_a_low_of_zero():
    flows = np.r_[LOWS, np.zeros(10)]
    found = numbers(flows, "weibull", return_period=[5, 20], tail="lower", zeros="apart")[:, 0]
    assert_allclose(found, [numbers(LOWS, "weibull", quantile=1 / 9)[0, 0], 0])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"per_period": 3}, "goes with return_period"),
        ({"tail": "lower", "quantile": 0.1}, "goes with return_period"),
        ({"return_period": 2, "per_period": 0.5}, "return_period must be above 2"),
        ({"return_period": 2, "per_period": 0}, "per_period must be above 0"),
        ({"return_period": 2, "tail": "low"}, "Did you mean 'lower'"),
    ],
)
def test_wrong_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        gof.estimate(LOWS, "weibull", **arguments)


@pytest.mark.parametrize(("tail", "words"), [("upper", "exceeded"), ("lower", "fallen below")])
def test_the_plot_shows_what_estimate_gives(tail, words):
    axes, arguments = Figure().add_subplot(), {"per_period": 3, "tail": tail}
    LOWS.gof.plot("weibull", "return", axes, test="hazard", **arguments)
    assert f"{words} once" in axes.get_xlabel()
    periods, levels = line(axes, "data").T
    assert periods.max() == pytest.approx(60)  # That is twice the record's 30 periods.
    assert levels[periods.argmax()] == (LOWS.max() if tail == "upper" else LOWS.min())
    periods, lower, upper = band(axes)
    expected = numbers(LOWS, "weibull", return_period=periods[-1], **arguments)[0]
    assert_allclose([line(axes, "fitted")[-1, 1], lower[-1], upper[-1]], expected, 1e-3)


def test_the_plot_s_rate_counts_the_zeros():
    axes, arguments = Figure().add_subplot(), {"per_period": 5, "zeros": "apart"}
    RAIN.gof.plot("weibull", "return", axes, test="hazard", band=None, **arguments)
    period, level = line(axes, "fitted")[-1]
    assert level == pytest.approx(numbers(RAIN, "weibull", return_period=period, **arguments)[0, 0])


def test_other_plots_refuse_them():
    with pytest.raises(ValueError, match="tail goes with kind='return'"):
        LOWS.gof.plot("weibull", tail="lower")


def words_of(report):
    return " ".join(str(report).split())


def test_a_report_takes_peaks_from_just_under_the_least():
    report = PEAKS.gof.report(return_period=100, per_period=3, test="hazard")
    assert report.fits["dist"].tolist() == ["genpareto", "exponential", "weibull", "gamma"]
    assert_allclose(report.fits["est_loc"], 50, atol=0.01)
    known = numbers(PEAKS, "genpareto", fixed={"loc": 50}, return_period=100, per_period=3)
    found = report.estimates.query("dist == 'genpareto'")[["estimate", "lower", "upper"]]
    assert_allclose(found, known, 1e-3)
    for words in ("peaks over a threshold of 50", "exceeded once in 100", "tail='lower'"):
        assert words in words_of(report)


def test_a_report_of_minima_keeps_a_positive_level_positive():
    report = LOWS.gof.report(return_period=100, tail="lower", test="hazard")
    assert "weibull" in report.fits["dist"].tolist()
    assert (report.estimates.query("dist != 'empirical'")["lower"] > 0).all()
    assert "fallen below once in 100" in words_of(report)


def test_values_with_zeros_are_no_peaks():
    report = RAIN.gof.report(return_period=2, per_period=30, test="hazard")
    assert_allclose(report.fits["est_zeros"], 0.4)
