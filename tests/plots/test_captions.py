"""What titles and legends say, and whether the marks and colours that they name can be seen."""

import numpy as np
import pandas as pd
import pytest

import gofaccessor as gof
from tests.helpers import quietly
from tests.plots.drawn import legend, line


@pytest.mark.parametrize(
    ("arguments", "printed"),
    [
        ({}, "p < 0.0001"),
        ({"alpha": 1e-5}, "p < 1e-05"),
        ({"test": "hazard"}, "p < 0.0001"),
        ({"method": "simulate", "n_sim": 999}, "p < 0.001"),
        ({"method": "simulate", "n_sim": 299}, "p < 0.0034"),
        ({"method": "simulate", "n_sim": 99, "test": "gini"}, "p < 0.02"),
    ],
)
def test_a_pvalue_at_its_floor_is_printed_as_a_bound(arguments, printed, rng):
    (axes,) = gof.plot(rng.weibull(5, 200), "exponential", band=None, **arguments).axes
    assert axes.get_title().splitlines()[0] == f"exponential rejected, {printed}"


def test_a_title_names_the_test_and_gives_the_verdict_at_its_level(kevlar):
    pvalue = kevlar.gof.test("gamma", "cvm")["pvalue"].item()
    for alpha, verdict in [(0.001, "not rejected"), (0.9, "rejected")]:
        (axes,) = kevlar.gof.plot("gamma", test="cvm", alpha=alpha, band=None).axes
        assert axes.get_title().splitlines() == [
            f"gamma {verdict}, p = {pvalue:.3g}",
            f"Cramér–von Mises test at {100 * alpha:g}%",
        ]


def test_families_with_different_tests_each_name_theirs(kevlar):
    with quietly():
        (axes,) = gof.plot(np.tile(kevlar, 11) + np.arange(539), ["normal", "t"]).axes
    assert axes.get_title() == "tests at 5%"
    assert "\nAnderson–Darling test\nmu" in legend(axes)
    assert "\nhazard test\ndf" in legend(axes)


def test_an_empty_panel_says_why():
    with quietly():
        (axes,) = gof.plot([3, 5, 8, 9], "weibull", event=[0, 0, 0, 0]).axes
    assert [text.get_text() for text in axes.texts] == ["no unit has failed"]


def test_units_inspected_once_survive_and_have_a_row_of_marks_for_each_group(rng):
    age, life = rng.uniform(50, 1500, 1200), 900 * rng.weibull(2, 1200)
    bounds = {"l": np.where(life < age, 0, age), "u": np.where(life < age, age, np.inf)}
    data = pd.DataFrame(bounds).assign(g=np.arange(1200) % 3)
    figure = data.groupby("g").gof.plot("weibull", columns="l", upper="u", together=True)
    figure.draw_without_rendering()
    (axes,), failed = figure.axes, (life < age)[::3].sum()
    assert axes.get_xlabel() == "time"
    assert f"{failed} failures, {400 - failed} survivors" in legend(axes)
    assert "limit" not in legend(axes)

    def in_pixels(label):
        drawn = [each for each in axes.lines if each.get_label() == label]
        return [each.get_transform().transform(each.get_xydata()) for each in drawn]

    rows = in_pixels("survivors")
    assert (np.diff([row[0, 1] for row in rows]) > 7).all()
    assert len(rows) == 3
    assert min(np.diff(row[:, 0]).min() for row in rows) > 4
    assert rows[-1][0, 1] < np.vstack(in_pixels("data"))[:, 1].min()


@pytest.mark.parametrize("kind", ["probability", "cdf"])
@pytest.mark.parametrize("censored", [False, True])
def test_the_levels_of_a_factor_have_colours(kind, censored, rng):
    sizes, scales = {"C": 30, "A": 10, "B": 20}, {"A": 1, "B": 30, "C": 900}
    data = pd.DataFrame({"maker": np.repeat(list(sizes), list(sizes.values()))})
    data["x"] = data["maker"].map(scales) * rng.lognormal(size=60)
    # A survivor this young leaves the fit as it was.
    young = pd.DataFrame({"maker": ["A"] * censored, "x": [1e-9] * censored, "failed": 0})
    both = pd.concat([data.assign(failed=1), young], ignore_index=True) if censored else data
    arguments = {"columns": "x", "factors": "maker", "event": "failed" if censored else None}
    (axes,) = both.gof.plot("lognormal", kind, n_sim=19, **arguments).axes

    logs = np.log(data["x"])
    residuals = logs - logs.groupby(data["maker"]).transform("mean")
    box = axes.get_legend()
    handles = dict(zip((text.get_text() for text in box.texts), box.legend_handles, strict=True))
    points = {each.get_color(): each for each in axes.lines if each.get_label() == "data"}
    assert len(points) == 3
    for maker, own in residuals.groupby(data["maker"]):
        drawn = np.log(points[handles[f"maker={maker}"].get_color()].get_xdata())
        np.testing.assert_allclose(drawn - drawn.mean(), np.sort(own), atol=1e-6)


def test_on_a_hazard_plot_the_family_is_the_line_at_zero(kevlar):
    (axes,) = kevlar.gof.plot("weibull", "hazard").axes
    box, colors = axes.get_legend(), {each.get_label(): each.get_color() for each in axes.lines}
    named = {
        text.get_text().split()[0]: handle
        for text, handle in zip(box.texts, box.legend_handles, strict=True)
    }
    assert not line(axes, "fitted")[:, 1].any()
    assert named["weibull"].get_color() == colors["fitted"] != colors["data"]
    assert named["data,"].get_color() == colors["data"]

    (axes,) = kevlar.gof.plot(["weibull", "gamma"], "hazard").axes
    assert "data against gamma: " in legend(axes)


def test_values_on_a_grid_have_bars_of_whole_steps():
    with quietly():
        figure = gof.plot(np.repeat(np.arange(11, 29), 11), "weibull", "density", test="hazard")
    np.testing.assert_allclose([bar.get_height() for bar in figure.axes[0].patches], 1 / 18)


def test_the_cdf_is_not_drawn_where_non_detects_leave_it_unknown(rng):
    x = rng.lognormal(0, 3, 200)
    (axes,) = gof.plot(x.clip(min=1), "lognormal", "cdf", below=x < 1).axes
    steps = line(axes, "steps")
    assert steps[np.isfinite(steps[:, 0]), 1].min() == pytest.approx(100 * np.mean(x < 1))


def test_the_legend_of_ten_groups_is_no_taller_than_its_panel(rng):
    life, end = rng.weibull(2, 1000), rng.uniform(0, 3, 1000)
    described = {"event": life < end, "by": np.arange(1000) % 10, "test": "hazard"}
    figure = gof.plot(np.minimum(life, end), "weibull", together=True, **described)
    figure.draw_without_rendering()
    (axes,) = figure.axes
    assert axes.get_legend().get_window_extent().y0 > axes.bbox.y0
