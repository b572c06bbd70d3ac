"""What `resolution="auto"` reads from a sample, and the results that follow."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import gofaccessor as gof
from gofaccessor._engine.census import AutoResolution
from gofaccessor._engine.describe.cells import find_cells
from gofaccessor._request import make_request
from tests.helpers import by_row, margin, one, python, quietly

AUTO = {"resolution": "auto"}


def to_step(x, step):
    return np.round(x / step) * step


def heaped(x, rng, steps=(10, 5, 1), shares=(0.6, 0.25, 0.15)):
    return to_step(x, rng.choice(steps, x.shape, p=shares))


@np.errstate(all="ignore")
def reading(x):
    return AutoResolution.of(np.asarray(x, float), np.ones(len(x)))


@np.errstate(all="ignore")
def cells(values, units, rounding="nearest"):
    request = make_request("normal", rounding=rounding, **AUTO)
    found = find_cells(request, np.array([values], float), np.array([units], float), np.zeros(1))
    return np.c_[found.lower[0], found.upper[0]].tolist()


def assert_same(first, second):
    pd.testing.assert_frame_equal(first, second, rtol=1e-6)


def test_what_is_read(rng):
    x = rng.normal(72, 12, 400)
    assert reading(x).kind == reading([1, 2, 4]).kind == reading([3, 3]).kind == "exact"
    assert reading(to_step(x, 2.5)) == ("step", 2.5)
    assert reading(x.round() + 0.25) == ("step", 1)
    assert reading((x / 40 + 5000).round(2).astype(np.float32)) == ("step", 0.01)
    assert reading((x + 100).round(1) - (x / 2).round(1)) == ("step", 0.1)
    for uneven in (heaped(x, rng), to_step(x, 2.54).round(), np.r_[x, x[0]]):
        assert reading(uneven).kind == "halfway"


def test_halfway_cells():
    values, units = [8, 9, 10, 20, 40, 40.7], [20, 20, 20, 20, 1, 1]
    halfway = [[7.5, 8.5], [8.5, 9.5], [9.5, 15], [15, 30], [35, 40.35], [40.35, 41.05]]
    assert np.allclose(cells(values, units), halfway)
    assert np.allclose(cells(values, units, "up")[2:5], [[9, 10], [10, 20], [30, 40]])
    assert np.allclose(cells(values, units, "down")[1:4], [[9, 10], [10, 20], [20, 40]])
    assert np.allclose(cells([1, 2, 50, 60.1], [20] * 4)[1], [1.5, 7])


@pytest.mark.parametrize("rounding", ["nearest", "up", "down"])
@pytest.mark.parametrize("described", [{}, {"weights": "count"}, {"event": "failed"}, {"entry": 1}])
def test_one_step_is_as_if_it_were_given(rng, rounding, described):
    df = pd.DataFrame({"x": to_step(2 + rng.gamma(4, 2, 90), 0.5), "count": rng.integers(1, 3, 90)})
    df["failed"] = rng.random(90) < 0.8
    arguments = {"columns": "x", "rounding": rounding} | described
    test = "hazard" if described.keys() - {"weights"} else "smooth"
    with quietly():
        assert_same(
            df.gof.compare(["gamma", "normal"], **arguments, **AUTO),
            df.gof.compare(["gamma", "normal"], test, **arguments, resolution=0.5),
        )
        arguments |= {"dist": ["gamma", "empirical"], "quantile": 0.3, "combine": True}
        assert_same(*(df.gof.estimate(**arguments, resolution=step) for step in ("auto", 0.5)))


def test_simulated_tests_take_the_step_too(rng):
    x = rng.normal(20, 3, 60).round()
    assert_same(*(gof.test(x, "normal", "ad", n_sim=99, resolution=step) for step in ("auto", 1)))


def test_no_ties_is_as_if_nothing_were_given(rng):
    x, tests = rng.lognormal(size=25), ["smooth", "ad", "hazard"]
    assert_same(gof.test(x, "lognormal", tests, **AUTO), gof.test(x, "lognormal", tests))
    wanted = x, ["lognormal", "empirical"]
    assert_same(gof.estimate(*wanted, quantile=0.7, **AUTO), gof.estimate(*wanted, quantile=0.7))


@settings(max_examples=6)
@given(st.integers(0, 10**6))
def test_each_sample_is_read_alone_whatever_its_order_or_weights(seed):
    rng = np.random.default_rng(seed)
    x = rng.normal(72, 12, (4, 61))
    samples = [x[0], to_step(x[1], 4), heaped(x[2], rng), to_step(x[3], 2.54).round()]
    together = by_row(np.array(samples), "normal", "smooth", **AUTO)["pvalue"].values.ravel()
    for sample, pvalue in zip(samples, together, strict=True):
        table = pd.Series(sample).value_counts().rename_axis("x").reset_index()
        with quietly():
            alone = table.gof.test("normal", columns="x", weights="count", **AUTO)
        assert alone["pvalue"].item() == pytest.approx(pvalue, rel=1e-4)


def test_durations(rng):
    days = rng.gamma(9, 8, 100).round()
    found = one(pd.to_timedelta(days, "D"), "gamma", None, **AUTO)
    assert found["pvalue"] == pytest.approx(one(days, "gamma", "smooth", resolution=1)["pvalue"])


def test_tests_that_need_one_step_say_so(rng):
    with pytest.warns(gof.GofWarning, match="only by 'smooth' or 'hazard'"):
        result = gof.test(heaped(rng.normal(72, 12, 300), rng), "normal", ["ad", "smooth"], **AUTO)
    assert result["status"][0] == "ties"
    assert result["pvalue"].isna().tolist() == [True, False]


@pytest.mark.parametrize("window", [{"entry": 5.6}, {"cutoff": 6.4}])
def test_a_cell_outside_its_window_is_an_error(window):
    x = [5.0, 5, 6, 6, 6, 7, 7]
    with pytest.raises(ValueError, match="wrong side"):
        gof.estimate(x, "normal", **window, **AUTO)


def rejected_as_ok(x, dist, test="smooth"):
    result = by_row(x, dist, test, **AUTO)
    return (result["reject"] & (result["status"] == "ok")).mean().item()


def test_level_and_power_with_heaps(rng):
    shape = 600, 250
    assert rejected_as_ok(heaped(rng.normal(72, 12, shape), rng), "normal") < 0.05 + margin(
        0.05, 600
    )
    skewed = 24 + 3 * rng.gamma(16, size=shape)
    assert rejected_as_ok(heaped(skewed, rng), "normal") > 0.8 * rejected_as_ok(skewed, "normal")


def test_a_second_rounding_is_undone(rng):
    """Bounds halfway between these values as they stand reject nine in ten."""
    x = to_step(15 * rng.weibull(2, (100, 2000)), 1.852).round()
    assert rejected_as_ok(x, "weibull") < 0.05 + margin(0.05, 100)


def test_coarse_heaps_are_flagged(rng):
    x = heaped(
        stats.lognorm(0.5, scale=67).rvs((100, 2000), rng), rng, (25, 10, 5), (0.3, 0.4, 0.3)
    )
    for test in ("smooth", "hazard"):
        assert rejected_as_ok(x, "lognormal", test) < 0.05 + margin(0.05, 100)
    with pytest.warns(gof.GofWarning, match="heaped") as caught:
        result = gof.estimate(x[0], ["lognormal", "empirical"], quantile=0.1, **AUTO)
    assert (result["status"] == "ties").all()
    assert "plainly reject" not in str(caught[0].message)


@pytest.mark.parametrize("test", ["smooth", "hazard"])
def test_ties_never_hide_a_gross_misfit(rng, test):
    modes = rng.normal(rng.choice([60, 140], 100_000), 10)
    pile = np.minimum(rng.normal(10, 1, 300), 10.3)
    for x in (modes.round(1), heaped(modes, rng), pile, pile.round(1)):
        assert one(x, "normal", test, **AUTO)[["reject", "status"]].tolist() == [True, "ok"]


def test_plots_draw_every_kind_of_sample(rng):
    x = rng.normal(72, 12, 200)
    df = pd.DataFrame({"exact": x, "step": x.round(), "heaped": heaped(x, rng)})
    figure = df.gof.plot("normal", n_sim=99, **AUTO)
    titles = " ".join(axes.get_title() for axes in figure.axes)
    assert titles.count("not rejected") == 3


def test_a_first_comparison_compiles_nothing(tmp_path):
    code = f"""
        import os, sys
        os.environ["NUMBA_CACHE_DIR"] = {str(tmp_path)!r}
        import numpy as np, gofaccessor as gof
        x = np.random.default_rng(0).gamma(5, 10, 100).round()
        gof.compare(x, ["weibull", "gamma", "normal", "gev"], resolution="auto")
        print("numba" in sys.modules)
    """
    assert python(code) == "False"
