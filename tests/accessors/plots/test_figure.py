import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from scipy import stats

import gofaccessor as gof
from tests.helpers import CONTINUOUS, margin


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    pyplot.close("all")


def line(axes, label):
    return next(line for line in axes.lines if line.get_label() == label).get_xydata()


def covered(axes):
    band = axes.collections[0].get_paths()[0].vertices
    at = [(band[band[:, 0] == x, 1], y) for x, y in line(axes, "data")]
    return all(edges.min() <= y <= edges.max() for edges, y in at)


@pytest.mark.parametrize("dist", [*CONTINUOUS, "geometric", stats.gamma(3, scale=3000)])
def test_the_fit_is_a_straight_line_on_its_own_paper(dist, kevlar):
    figure = kevlar.gof.plot(dist, n_sim=99)
    figure.canvas.draw()
    (axes,) = figure.axes
    assert abs(np.corrcoef(axes.transData.transform(line(axes, "fitted")).T)[0, 1]) > 1 - 1e-9
    assert "50%" in [label.get_text() for label in axes.get_yticklabels()]
    assert line(axes, "data")[:, 0].max() == kevlar.max()


@pytest.mark.parametrize("censored", [False, True])
def test_the_band_covers_whole_samples(censored, rng):
    panels, figures = 36, 6
    hits = []
    for _ in range(figures):
        t = rng.weibull(2, panels * 25)
        limit = rng.uniform(0, 2.5, len(t)) if censored else np.inf
        data = pd.DataFrame({"x": np.minimum(t, limit), "failed": t <= limit})
        figure = data.groupby(data.index % panels).gof.plot(
            "weibull", event="failed", alpha=0.2, n_sim=999
        )
        hits += map(covered, figure.axes)
        pyplot.close(figure)
    assert np.mean(hits) == pytest.approx(0.8, abs=margin(0.8, len(hits), 999))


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
        f"g=$\\oops$\nad: p = {pvalue:.3g}",
        "g=b\nnot tested (too_few)",
    ]


def test_rounded_and_ranked_samples(kevlar):
    rounded = kevlar.round(-3).gof.plot("weibull", resolution=1000, n_sim=99)
    assert set(line(rounded.axes[0], "data")[:, 0] % 1000) == {500}
    ranked = kevlar[5:20].gof.plot("weibull", rank=kevlar.rank(method="first"), size=49, n_sim=99)
    assert ranked.axes[0].get_title().startswith("chen")
    assert line(ranked.axes[0], "data")[0, 1] == pytest.approx(100 * 5.5 / 49)


def test_refusals(kevlar, monkeypatch):
    with pytest.raises(ValueError, match="1 to 36 panels, and this call has 49"):
        kevlar.groupby(level=0).gof.plot("weibull")
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match=r"gofaccessor\[plot\]"):
        kevlar.gof.plot("weibull")


@pytest.mark.parametrize(
    "ends", [(20, 300), (999.999, 1000.001), (11, 60), (1.1, 290), (0.01, 1e6)]
)
def test_a_log_axis_has_several_distinct_labels(ends):
    figure = pd.Series(np.linspace(*ends, 20)).gof.plot("weibull", n_sim=99)
    figure.canvas.draw()
    (axes,), (low, high) = figure.axes, figure.axes[0].get_xlim()
    labels = [t.get_text() for t in axes.get_xticklabels() if low <= t.get_position()[0] <= high]
    assert len(set(labels)) == len(labels) >= 2
