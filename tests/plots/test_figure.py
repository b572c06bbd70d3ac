import re

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.colors import to_rgb
from scipy import stats

import gofaccessor as gof
from gofaccessor._fitting.maximum import maximum_likelihood
from gofaccessor._samples import block, recorded
from tests.helpers import python
from tests.plots.drawn import KINDS, legend, line


@pytest.mark.parametrize(
    "dist", ["weibull", "exponential", "normal", "gamma", "geometric", stats.gamma(3, scale=3000)]
)
def test_the_fit_is_a_straight_line_on_its_own_paper(dist, kevlar):
    figure = kevlar.gof.plot(dist, n_sim=99)
    figure.canvas.draw()
    (axes,) = figure.axes
    assert abs(np.corrcoef(axes.transData.transform(line(axes, "fitted")).T)[0, 1]) > 1 - 1e-9
    assert "50%" in [label.get_text() for label in axes.get_yticklabels()]
    assert line(axes, "data")[:, 0].max() == kevlar.max()


def test_censored_positions_are_kaplan_meier(fans):
    (axes,) = fans.gof.plot("weibull", "cdf", event="failed", n_sim=99).axes
    curve = stats.ecdf(stats.CensoredData.right_censored(fans["hours"], fans["failed"] == 0)).cdf
    x, percent = line(axes, "data")[-1]
    assert len(line(axes, "data")) == 12
    assert percent == pytest.approx(50 * (curve.evaluate(x - 1) + curve.evaluate(x)))


def test_titles_are_plain_text_and_bad_samples_keep_their_panel():
    data = pd.DataFrame({"g": [r"$\oops$"] * 4 + ["b"], "$x^$": [1, 2, 4, 9, 3]})
    with pytest.warns(gof.GofWarning, match="too_few"):
        figure = data.groupby("g").gof.plot("weibull")
    figure.canvas.draw()
    pvalue = data[:4].gof.test("weibull")["pvalue"].item()
    assert [axes.get_title() for axes in figure.axes] == [
        f"g=$\\oops$\nweibull not rejected, p = {pvalue:.3g}\nAnderson–Darling test at 5%",
        "g=b\nweibull not tested (too_few)",
    ]


def test_rounded_and_ranked_samples(kevlar):
    rounded = kevlar.round(-3).gof.plot("weibull", resolution=1000, n_sim=99)
    assert set(line(rounded.axes[0], "data")[:, 0] % 1000) == {500}
    ranked = kevlar[5:20].gof.plot("weibull", rank=kevlar.rank(method="first"), size=49, n_sim=99)
    assert ranked.axes[0].get_title().endswith("chen test at 5%")
    assert line(ranked.axes[0], "data")[0, 1] == pytest.approx(100 * 5.5 / 49)


def test_too_many_panels_are_refused(kevlar):
    with pytest.raises(ValueError, match="1 to 36 panels, and this call has 49"):
        kevlar.groupby(level=0).gof.plot("weibull")


def test_without_matplotlib_the_error_says_what_to_install():
    code = """
        import sys, gofaccessor as gof
        sys.modules["matplotlib"] = None
        try:
            gof.plot([1, 2, 4], "weibull")
        except ImportError as error:
            print(error)
    """
    assert "gofaccessor[plot]" in python(code)


@pytest.mark.parametrize(
    "ends", [(20, 300), (999.999, 1000.001), (11, 60), (1.1, 290), (0.01, 1e6)]
)
def test_a_log_axis_has_several_distinct_labels(ends):
    figure = pd.Series(np.linspace(*ends, 20)).gof.plot("weibull", n_sim=99)
    figure.canvas.draw()
    (axes,), (low, high) = figure.axes, figure.axes[0].get_xlim()
    labels = [t.get_text() for t in axes.get_xticklabels() if low <= t.get_position()[0] <= high]
    assert len(set(labels)) == len(labels) >= 2


def test_an_overlay_on_given_axes(fans):
    figure, (unused, axes) = pyplot.subplots(2)
    dists = {"usual": "weibull", "rayleigh": ("weibull", {"shape": 2})}
    assert fans.gof.plot(dists, ax=axes, test="hazard", event="failed") is figure
    assert not unused.lines
    result = fans.gof.compare(dists, "hazard", event="failed")
    for _, row in result.iterrows():
        x, percent = line(axes, row["dist"]).T
        np.testing.assert_allclose(percent, 100 * gof.fitted(row).cdf(x))
        verdict = "rejected" if row["reject"] else "not rejected"
        assert f"{row['dist']}: {verdict}, p = {row['pvalue']:.3g}" in legend(axes)
    assert axes.get_title() == "hazard test at 5%"
    assert "12 failures, 58 survivors" in legend(axes)
    assert "shape 1.058, scale 26,297" in legend(axes)
    assert set(line(axes, "survivors")[:, 0]) == set(fans.query("failed == 0")["hours"])
    with pytest.raises(ValueError, match="ax holds 2 Axes, and this call has 1"):
        fans.gof.plot("weibull", ax=figure.axes, event="failed")


@pytest.mark.parametrize("kind", KINDS)
def test_given_axes_keep_a_log_scale(kind, kevlar):
    _, axes = pyplot.subplots(subplot_kw={"xscale": "log"})
    kevlar.gof.plot("weibull", kind, axes, band=None).draw_without_rendering()
    assert axes.get_xscale() == "log"


def test_inspections_are_drawn_at_their_share_cracked_with_no_band():
    cracks = gof.datasets.load("cracks")
    (axes,) = cracks.gof.plot("weibull", upper="by_days", weights="parts").axes
    expected = np.c_[cracks["by_days"], 100 * cracks["parts"].cumsum() / 167][:-1]
    np.testing.assert_allclose(line(axes, "data"), expected)
    assert "band" not in legend(axes)
    assert axes.get_xlabel() == "days"
    assert legend(axes).startswith("94 failures, 73 survivors")


@pytest.mark.parametrize(
    "arguments", [{"columns": "x", "below": "nd"}, {"columns": "lo", "upper": "x"}]
)
def test_non_detects_lie_below_a_value_measured_at_their_limit(arguments):
    data = pd.DataFrame({"x": [1, 1, 1, 1, 2, 3, 5, 9], "nd": [1, 1, 1, 0, 0, 0, 0, 0]})
    (axes,) = data.assign(lo=data["x"].mask(data["nd"] == 1)).gof.plot("weibull", **arguments).axes
    np.testing.assert_allclose(line(axes, "data")[:3], [[1, 37.5], [1, 43.75], [2, 56.25]])
    assert line(axes, "below a limit")[:, 0].tolist() == [1]
    assert legend(axes).startswith("n = 8, 3 below a limit\n")


def test_values_that_are_not_lifetimes_neither_fail_nor_survive(rng):
    x = rng.lognormal(size=60)
    for kind in KINDS:
        (axes,) = gof.plot(x.clip(max=3), "lognormal", kind, upper=np.where(x > 3, np.nan, x)).axes
        assert f"n = 60, {(x > 3).sum()} above a limit" in legend(axes)
        assert not re.search("fail|surviv", legend(axes) + axes.get_ylabel())


def test_regressors_give_a_plot_of_residuals(fluid):
    (axes,) = fluid.gof.plot("weibull", covariates="voltage_kv", n_sim=99).axes
    slope = fluid.gof.test("weibull", "hazard", covariates="voltage_kv")["coef_voltage_kv"].item()
    moved = fluid["minutes"] / np.exp(slope * (fluid["voltage_kv"] - fluid["voltage_kv"].mean()))
    np.testing.assert_allclose(line(axes, "data")[:, 0], np.sort(moved), 1e-6)


def test_a_histogram_of_values_and_bars_of_counts(kevlar):
    (axes,) = kevlar.gof.plot("weibull", "density").axes
    heights = [bar.get_height() for bar in axes.patches]
    np.testing.assert_allclose(heights, np.histogram(kevlar, len(heights), density=True)[0])
    x, density = line(axes, "fitted").T
    np.testing.assert_allclose(density, gof.fitted(kevlar.gof.test("weibull")).pdf(x))

    counts = pd.Series([0, 0, 0, 1, 1, 3, 0, 2])
    (axes,) = counts.gof.plot("geometric", "density", options={"start": 0}, n_sim=19).axes
    bars = [(bar.get_center()[0], 8 * bar.get_height()) for bar in axes.patches]
    np.testing.assert_allclose(bars, [(0, 4), (1, 2), (2, 1), (3, 1)])
    assert line(axes, "fitted")[0].tolist() == pytest.approx([0, 8 / 15])


@pytest.mark.parametrize("kind", KINDS)
def test_a_large_sample_is_thinned_and_not_simulated(kind, rng):
    lives, entry = rng.weibull(2, 80_000), rng.uniform(0, 0.2, 80_000)
    data = pd.DataFrame({"x": lives.clip(max=1.5), "failed": lives < 1.5, "e": entry})
    for arguments in ({}, {"entry": "e"}):
        figure = data.query("x > e").gof.plot(
            "weibull", kind, columns="x", event="failed", **arguments
        )
        figure.canvas.draw()
        assert figure.axes[0].get_title().splitlines()[1] == "hazard test at 5%"
        assert max(len(drawn.get_xdata()) for drawn in figure.axes[0].lines) < 5000


def test_a_notebook_that_shows_the_figure_does_not_show_it_again(kevlar, monkeypatch):
    figure = kevlar.gof.plot("weibull", "density")
    assert figure._repr_mimebundle_(include=None) is None
    assert pyplot.fignum_exists(figure.number)
    monkeypatch.setattr(pyplot, "get_backend", lambda: "module://matplotlib_inline.backend_inline")
    figure._repr_mimebundle_(include=None)
    assert not pyplot.get_fignums()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("test", ["ad", "hazard"])
def test_a_sample_is_fitted_once(kind, test, fans, monkeypatch):
    fits = []

    def counted(family, data, known):
        fits.append(known is None)  # replicates know what they were drawn from
        return maximum_likelihood(family, data, known)

    for module in (block, recorded):
        monkeypatch.setattr(module, "maximum_likelihood", counted)
    fans.gof.plot("weibull", kind, event="failed", test=test, n_sim=19)
    assert sum(fits) == 1


def test_a_test_that_stopped_at_its_second_failure_is_drawn_though_not_tested():
    with pytest.warns(gof.GofWarning, match="too_few"):
        (axes,) = gof.plot([3] + [8] * 9, "weibull", event=[1, 1] + [0] * 8).axes
    np.testing.assert_allclose(line(axes, "data"), [[3, 5], [8, 15]])
    assert "shape" in legend(axes)


def test_groups_together_each_have_a_colour_and_their_own_fit(fluid):
    groups = fluid.groupby("voltage_kv")
    (axes,) = groups.gof.plot("weibull", together=True).axes
    points, fits = ([a for a in axes.lines if a.get_label() == b] for b in ("data", "fitted"))
    assert len({drawn.get_color() for drawn in points}) == 7
    rows = groups.gof.test("weibull").iterrows()
    for dots, fit, (volts, group), (_, row) in zip(points, fits, groups, rows, strict=True):
        assert dots.get_color() == fit.get_color()
        assert dots.get_xdata().tolist() == sorted(group["minutes"])
        np.testing.assert_allclose(fit.get_ydata(), 100 * gof.fitted(row).cdf(fit.get_xdata()))
        assert f"voltage_kv={volts}: not rejected, p = {row['pvalue']:.3g}" in legend(axes)
    assert not axes.collections


def test_columns_share_a_panel_only_if_groups_do_not(rng):
    data = pd.DataFrame(rng.weibull(2, (40, 2)), columns=["a", "b"])
    (axes,) = data.gof.plot("weibull", together=True).axes
    assert re.findall(r"(\w): not rejected", legend(axes)) == ["a", "b"]
    _, panels = pyplot.subplots(2)
    gof.plot(data, "weibull", ax=panels, by=data.index % 3, together=True, band="confidence")
    assert [(axes.get_xlabel(), len(axes.collections)) for axes in panels] == [("a", 3), ("b", 3)]


@pytest.mark.parametrize(
    ("dist", "arguments", "message"),
    [
        (["weibull", "gamma"], {"together": True}, "takes one distribution"),
        (
            "weibull",
            {"together": True, "by": np.arange(49) % 11},
            "10 samples, and this call has 11",
        ),
        ("weibull", {"band": "confidance"}, "Did you mean 'confidence'"),
        ("weibull", {"band": "confidence", "kind": "density"}, "use kind='probability'"),
        (stats.expon(0, 9000), {"band": "confidence"}, "needs a parameter to estimate"),
    ],
)
def test_what_cannot_be_drawn_is_refused_before_a_figure_opens(dist, arguments, message, kevlar):
    with pytest.raises(ValueError, match=message):
        gof.plot(kevlar, dist, **arguments)
    assert not pyplot.get_fignums()


def test_a_gamma_is_drawn_where_no_unit_is_marked_below_the_cutoff(rng):
    x = rng.gamma(3, 1, 30)
    (axes,) = gof.plot(x, "gamma", cutoff=20).axes
    at, percent = line(axes, "fitted").T
    fitted = gof.fitted(gof.test(x, "gamma", cutoff=20))
    np.testing.assert_allclose(percent, 100 * fitted.cdf(at) / fitted.cdf(20), 1e-6)


@pytest.mark.parametrize("kind", ["probability", "cdf", "density", "hazard", "return"])
@pytest.mark.parametrize("style", ["default", "dark_background"])
def test_the_data_stand_out_from_the_background(style, kind, kevlar):
    with pyplot.style.context(style):
        (axes,) = kevlar.gof.plot("weibull", kind, band=None).axes
    colors = [line.get_color() for line in axes.lines if line.get_marker() == "o"]
    colors += [bar.get_facecolor() for bar in axes.patches]
    assert colors
    for color in colors:
        assert abs(np.subtract(to_rgb(color), to_rgb(axes.get_facecolor()))).min() > 0.8
