"""Ticks, units of time, and the limits that panels share."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from scipy import stats

import gofaccessor as gof
from tests.helpers import quietly
from tests.plots.drawn import KINDS, band, legend, line, on_panel

DAY = 86_400
QUICK = {"test": "hazard", "band": None}


def labels_in_view(axes):
    axes.figure.draw_without_rendering()
    low, high = axes.get_xlim()
    return [text for text in axes.get_xticklabels() if low <= text.get_position()[0] <= high]


def pixels(figure):
    figure.canvas.draw()
    return np.array(figure.canvas.buffer_rgba())


def durations(seconds):
    return pd.Series(pd.to_timedelta(seconds, unit="s"), name="life")


def quoted(axes):
    pairs = re.findall(r"(\w+) (-?[\d,.]*\d(?:e[+-]\d+)?)", legend(axes))
    return {name: float(number.replace(",", "")) for name, number in pairs}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("dist", "arguments"),
    [
        ("weibull", {}),
        ("gamma", {"fixed": {"loc": 500}}),
        ("poisson", {}),
        (stats.uniform(0, 20_000), {}),
        (["lognormal", "gev"], {"by": np.arange(49) % 2}),
    ],
    ids=["weibull", "threshold", "counts", "frozen", "panels"],
)
def test_a_pickled_figure_draws_the_same_picture(kind, dist, arguments, kevlar):
    with quietly():
        figure = gof.plot(kevlar, dist, kind, n_sim=19, **arguments)
    np.testing.assert_array_equal(pixels(pickle.loads(pickle.dumps(figure))), pixels(figure))


@pytest.mark.parametrize("dist", ["weibull", "normal"])
@pytest.mark.parametrize(
    "ends",
    [(994, 1007), (999.99, 1000.01), (780, 1210), (215, 800), (1e4, 9e4), (2e-9, 7e-9), (1, 1e12)],
)
@pytest.mark.parametrize("width", [2.6, 3.6, 9])
def test_tick_labels_are_apart_and_on_both_halves(dist, ends, width):
    _, axes = pyplot.subplots(figsize=(width, 3))
    with quietly():
        gof.plot(np.geomspace(*ends, 30), dist, ax=axes, **QUICK)
    labels = labels_in_view(axes)
    boxes = np.array([text.get_window_extent().intervalx for text in labels])
    assert (boxes[1:, 0] - boxes[:-1, 1] > 5).all()
    middles = (boxes.mean(axis=1) - axes.bbox.x0) / axes.bbox.width
    assert middles[0] < 0.5 < middles[-1]
    assert len({text.get_text() for text in labels}) == len(labels)


def test_ticks_are_written_in_full():
    (axes,) = gof.plot(np.linspace(1e5, 6e5, 30), "normal", "cdf", **QUICK).axes
    assert "200,000" in [text.get_text() for text in labels_in_view(axes)]
    assert not axes.xaxis.get_offset_text().get_text()


def test_a_log_axis_from_a_threshold_says_so(kevlar):
    (axes,) = kevlar.gof.plot("weibull", fixed={"loc": 1000}, **QUICK).axes
    assert axes.get_xlabel() == "hours\non a log scale from 1,000"


@pytest.mark.parametrize("kind", KINDS)
def test_groups_share_their_axes_if_their_ranges_are_alike(kind, rng):
    x, groups = 100 * rng.weibull(3, 240), np.arange(240) % 4
    panels = gof.plot(x, "weibull", kind, by=groups, test="hazard", n_sim=19).axes
    assert len({(axes.get_xlim(), axes.get_ylim()) for axes in panels}) == 1
    for axes in panels if kind != "density" else ():
        assert (np.abs(on_panel(axes, "data") - 0.5) < 0.5).all()

    panels = gof.plot(x * 1000.0**groups, "weibull", kind, by=groups, **QUICK).axes
    assert len({axes.get_xlim() for axes in panels}) == 4


def test_columns_keep_their_own_axes(rng):
    first, second = gof.plot(rng.weibull(3, (60, 2)), "weibull", **QUICK).axes
    assert first.get_xlim() != second.get_xlim()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("order", [1, -1])
def test_a_shared_y_axis_keeps_every_plot_in_sight(kind, order, fans, rng):
    _, panels = pyplot.subplots(1, 2, sharey=True, figsize=(10, 4))
    calls = [(rng.lognormal(0, 0.4, 2000), None), (fans["hours"], fans["failed"])][::order]
    for axes, (x, event) in zip(panels, calls, strict=True):
        gof.plot(x, "weibull", kind, axes, event=event, **QUICK)
    for axes in panels:
        low, high = axes.get_ylim()
        y = [bar.get_height() for bar in axes.patches] or line(axes, "data")[:, 1]
        assert low <= min(y) < max(y) < high


@pytest.mark.parametrize(
    ("scale", "unit", "seconds"),
    [
        (0.02, "milliseconds", 1e-3),
        (40, "seconds", 1),
        (2e3, "minutes", 60),
        (1e5, "hours", 3600),
        (1e6, "days", DAY),
        (4e8, "years", 365.25 * DAY),
    ],
)
def test_durations_are_drawn_in_a_unit_that_suits_them(scale, unit, seconds, rng):
    x = np.sort(scale * rng.weibull(2, 40))
    (axes,) = durations(x).gof.plot("weibull", **QUICK).axes
    assert axes.get_xlabel() == f"life ({unit})"
    np.testing.assert_allclose(line(axes, "data")[:, 0], x / seconds, 1e-6)


@pytest.mark.parametrize("kind", KINDS)
def test_durations_give_the_plot_of_the_same_numbers_of_days(kind, rng):
    days = 5 + 30 * rng.weibull(2, 80)
    style = {"band": "confidence"} if kind in ("probability", "cdf") else {}
    figures = [
        gof.plot(x, "weibull", kind, entry=4 * day, fixed={"loc": 2 * day}, **style)
        for x, day in [
            (pd.Series(days, name="life"), 1),
            (durations(days * DAY), pd.Timedelta("1D")),
        ]
    ]
    (plain,), (timed,) = (figure.axes for figure in figures)
    assert (legend(timed), timed.get_ylabel()) == (legend(plain), plain.get_ylabel())
    for ours, theirs in zip(timed.lines, plain.lines, strict=True):
        ends = [drawn.get_xydata()[[0, -1]] for drawn in (ours, theirs)]
        np.testing.assert_allclose(*ends, 1e-5, 1e-6)
    if style:
        np.testing.assert_allclose(band(timed), band(plain), 1e-4)


@pytest.mark.parametrize(
    "dist",
    ["lognormal", "normal", "gamma", "gev", "inverse_gaussian", "weibull_mixture", "nakagami"],
)
def test_the_legend_has_its_estimates_in_the_unit_of_the_axis(dist, rng):
    days = np.r_[10 * rng.weibull(4, 100), 40 * rng.weibull(6, 100)]
    arguments = {"covariates": pd.Series(rng.random(200))} if dist in ("normal", "gamma") else {}
    with quietly():
        plain, timed = (
            quoted(x.gof.plot(dist, **QUICK, **arguments).axes[0])
            for x in (pd.Series(days), durations(days * DAY))
        )
    assert len(plain) >= 2
    assert timed == pytest.approx(plain, rel=2e-3)


def test_a_family_with_no_scale_says_that_its_estimate_is_for_seconds(rng):
    life = durations(1e6 * rng.gamma(3, size=60))
    (axes,) = life.gof.plot("akash", **QUICK).axes
    assert f"lam {life.gof.test('akash', 'hazard')['est_lam'].item():.4g} (for seconds)" in legend(
        axes
    )


def test_a_later_plot_keeps_the_unit_of_a_shared_axis(rng):
    x = np.sort(rng.weibull(2, 40))
    _, (first, second) = pyplot.subplots(2, sharex=True)
    durations(1e6 * x).gof.plot("weibull", ax=first, **QUICK)
    durations(1e5 * x).gof.plot("weibull", ax=second, **QUICK)
    assert second.get_xlabel() == "life (days)"
    np.testing.assert_allclose(line(second, "data")[:, 0], 1e5 * x / DAY, 1e-6)


@pytest.mark.parametrize("kind", ["cdf", "density", "hazard"])
def test_survivors_that_run_far_on_do_not_squeeze_the_failures(kind, rng):
    x = np.r_[np.linspace(20, 100, 30), rng.uniform(100, 5000, 30)]
    with quietly():
        (axes,) = gof.plot(x, "lognormal", kind, event=x <= 100, **QUICK).axes
    assert axes.get_xscale() == "log"
