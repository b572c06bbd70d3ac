"""Whether a plot can be read: its points are in sight and spread out, and its axes say what of."""

import numpy as np
import pytest
from scipy import stats

import gofaccessor as gof
from tests.plots.drawn import KINDS, legend, line, on_panel

RNG = np.random.default_rng(0)
LOSSES = stats.genpareto.rvs(0.6, size=2000, random_state=RNG)
LIVES, LIMITS = RNG.gamma(0.8, size=300), RNG.uniform(0, 3, 300)
COUNTS = RNG.negative_binomial(0.4, 0.04, 60)
AWKWARD = {
    "long tail": (LOSSES, "genpareto", {}),
    "long tail from an entry": (LOSSES + 1, "genpareto", {"entry": 1}),
    "long tail from a threshold": (LOSSES + 1, "lognormal", {"fixed": {"loc": 1}}),
    "censored gamma": (LIVES.clip(max=LIMITS), "gamma", {"event": LIVES <= LIMITS}),
    "far entry": (100 + RNG.exponential(2, 200), "exponential", {"entry": 100}),
    "cutoff": (LIVES[LIVES < LIMITS], "weibull", {"cutoff": LIMITS[LIVES < LIMITS]}),
    "counts": (COUNTS, "negative_binomial", {}),
}


def straightness(axes):
    return np.corrcoef(on_panel(axes, "fitted").T)[0, 1]


@pytest.mark.parametrize("case", AWKWARD)
def test_paper_spreads_its_points_and_its_ticks(case):
    x, dist, arguments = AWKWARD[case]
    (axes,) = gof.plot(x, dist, test="hazard", band=None, **arguments).axes
    points = on_panel(axes, "data")
    assert ((points > 0.04) & (points < 1)).all()
    assert (np.abs(np.median(points, axis=0) - 0.5) < 0.35).all()
    assert (np.ptp(points, axis=0) > 0.6).all()
    for axis, ticks in enumerate([axes.get_xticks(), axes.get_yticks()]):
        places = (axes.transData - axes.transAxes).transform(np.c_[ticks, ticks])[:, axis]
        assert np.diff(np.r_[0, places[(places >= 0) & (places <= 1)], 1]).max() < 0.4
    if dist != "negative_binomial":
        assert straightness(axes) > 1 - 1e-9


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("dists", ["weibull", ["weibull", "lognormal", "gamma"]], ids=["1", "3"])
def test_the_legend_covers_no_data(kind, dists, fluid):
    groups = fluid.query("30 <= voltage_kv <= 34").groupby("voltage_kv")
    figure = groups.gof.plot(dists, kind, test="hazard", n_sim=19)
    figure.draw_without_rendering()
    for axes in figure.axes:
        box = axes.get_legend().get_window_extent()
        drawn = [
            axes.transData.transform(drawn.get_xydata())
            for drawn in axes.lines
            if drawn.get_marker() == "o"
        ]
        assert not box.count_contains(np.vstack([np.empty((0, 2)), *drawn]))
        assert not box.count_overlaps(
            [bar.get_window_extent() for bar in axes.patches if bar.get_height()]
        )
        assert axes.bbox.count_contains(box.corners()) == 4


def test_early_deaths_among_a_few_do_not_lift_the_points(rng):
    lives, entry = 90 * rng.weibull(8, 900), rng.uniform(65, 85, 900)
    seen = lives > entry
    lives, entry = np.r_[51, 52, 80, 85, lives[seen]], np.r_[[50] * 4, entry[seen]]
    (axes,) = gof.plot(lives, "weibull", "cdf", entry=entry).axes
    start = float(axes.get_ylabel().removeprefix("cumulative percent\namong those above "))
    assert 65 < start < 70
    x, percent = line(axes, "data").T
    truth = stats.weibull_min(8, scale=90)
    # Greenwood's variance of the cumulative hazard bounds that of the estimate.
    at_risk = ((entry < x[:, None]) & (x[:, None] <= lives)).sum(axis=1)
    error = truth.sf(x) / truth.sf(start) * np.sqrt(np.cumsum(1 / at_risk**2))
    assert np.abs(percent / 100 - 1 + truth.sf(x) / truth.sf(start)).max() < 4 * error.max()


def test_a_cutoff_is_on_the_axis_and_conditions_the_fit(kevlar):
    (axes,) = kevlar.gof.plot("weibull", "cdf", cutoff=18_000).axes
    assert axes.get_ylabel() == "cumulative percent\namong those at most 18,000"
    fitted = gof.fitted(kevlar.gof.test("weibull", cutoff=18_000))
    x, percent = line(axes, "fitted").T
    np.testing.assert_allclose(percent, 100 * fitted.cdf(x) / fitted.cdf(18_000))
    np.testing.assert_allclose(line(axes, "data")[:, 1], 100 * (np.arange(49) + 0.5) / 49)

    (axes,) = kevlar.gof.plot("weibull", "cdf", cutoff=18_000, band="confidence").axes
    assert axes.get_ylabel() == "cumulative percent\nwith the fit's share above 18,000"
    assert line(axes, "data")[-1, 1] == pytest.approx(100 * fitted.cdf(18_000) * 48.5 / 49)


def test_limits_that_would_all_be_100_percent_give_way_to_the_points():
    x, dist, arguments = AWKWARD["far entry"]
    (axes,) = gof.plot(x, dist, band="confidence", **arguments).axes
    assert axes.get_ylabel().endswith("among those above 100")
    assert "limits not drawn" in legend(axes)


def test_small_counts_have_a_bar_each_and_zero_is_in_sight():
    (axes,) = gof.plot(COUNTS, "negative_binomial", "density", test="hazard").axes
    np.testing.assert_allclose(
        [60 * bar.get_height() for bar in axes.patches], np.bincount(COUNTS), atol=1e-9
    )
    assert line(axes, "fitted")[0, 0] == 0
    assert 0.5 < on_panel(axes, "fitted")[0, 1] < 1


def test_a_long_tail_has_its_histogram_on_a_log_axis(rng):
    x = rng.lognormal(0, 3, 500)
    (axes,) = gof.plot(x, "lognormal", "density").axes
    heights = [bar.get_height() for bar in axes.patches]
    np.testing.assert_allclose(heights, np.histogram(np.log10(x), len(heights), density=True)[0])
    at, density = line(axes, "fitted").T
    normal = stats.norm(np.log10(x).mean(), np.log10(x).std(ddof=1))
    np.testing.assert_allclose(density, normal.pdf(np.log10(at)))
    assert (axes.get_xscale(), axes.get_ylabel()) == ("log", "density per decade")


def test_a_threshold_leaves_the_data_on_their_own_axis(kevlar):
    (axes,) = kevlar.gof.plot("weibull", fixed={"loc": 1000}, n_sim=19).axes
    np.testing.assert_allclose(line(axes, "data")[:, 0], np.sort(kevlar))
    x, percent = line(axes, "fitted").T
    fitted = gof.fitted(kevlar.gof.test("weibull", fixed={"loc": 1000}))
    np.testing.assert_allclose(percent, 100 * fitted.cdf(x))


@pytest.mark.parametrize("dist", ["weibull_limited", "weibull_mixture", "weibull_competing"])
def test_failure_modes_are_curves_on_plain_weibull_paper(dist, rng):
    lives = np.where(rng.random(400) < 0.3, rng.weibull(2, 400), 30 * rng.weibull(6, 400))
    end = 5 if dist == "weibull_limited" else 40
    (axes,) = gof.plot(lives.clip(max=end), dist, event=lives < end).axes
    x, percent = line(axes, "data").T
    on_weibull_paper = np.log(x), np.log(-np.log1p(-percent / 100))
    for drawn, expected in zip(on_panel(axes, "data").T, on_weibull_paper, strict=True):
        assert np.corrcoef(drawn, expected)[0, 1] > 1 - 1e-9
    assert straightness(axes) < 0.999


def test_a_trend_in_maxima_gives_a_plot_of_residuals():
    levels = gof.datasets.load("port_pirie")
    arguments = {"columns": "metres", "covariates": "year", "n_sim": 19}
    (axes,) = levels.gof.plot("gev", test="hazard", band=None, **arguments).axes
    slope = levels.gof.test("gev", "hazard", **arguments)["coef_year"].item()
    moved = levels["metres"] - slope * (levels["year"] - levels["year"].mean())
    np.testing.assert_allclose(line(axes, "data")[:, 0], np.sort(moved))
    assert straightness(axes) > 1 - 1e-9
