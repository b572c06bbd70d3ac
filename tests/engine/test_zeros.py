import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import optimize, stats

import gofaccessor as gof
from tests.helpers import NUMBERS, numbers, quietly, with_string_dtype

WET = np.random.default_rng(0).gamma(0.8, 8, 120)
RAIN = np.random.default_rng(1).permutation(np.r_[WET, np.zeros(80)])


def test_a_test_judges_the_other_values():
    found, of_others = gof.test(RAIN, "gamma", zeros="apart"), gof.test(WET, "gamma")
    assert found.columns[-1] == "est_zeros"
    assert found[["n", "est_zeros"]].iloc[0].tolist() == [200, 0.4]
    assert_frame_equal(found.drop(columns=["n", "est_zeros"]), of_others.drop(columns="n"))
    assert gof.fitted(found).mean() == pytest.approx(WET.mean())


def test_the_likelihood_is_of_all_the_values():
    result = gof.compare(RAIN, ["exponential", "gamma"], zeros="apart")
    assert result.columns[-1] == "est_zeros"
    loglik = stats.expon.logpdf(WET, scale=WET.mean()).sum() + 80 * np.log(0.4) + 120 * np.log(0.6)
    expected = loglik, 4 - 2 * loglik, 2 * np.log(200) - 2 * loglik
    assert_allclose(result[["loglik", "aic", "bic"]].iloc[0], expected)


def test_the_share_is_a_last_parameter_with_exact_limits():
    result = gof.estimate(RAIN, "gamma", zeros="apart")
    assert result["quantity"].tolist() == ["shape", "scale", "zeros"]
    assert_allclose(result[NUMBERS][:2], numbers(WET, "gamma"), 1e-6)
    assert_allclose(result[NUMBERS].iloc[2], [0.4, *stats.binomtest(80, 200).proportion_ci()])


def test_the_limits_of_a_mean_add_two_distances_in_quadrature():
    wet = 2 * WET.sum() / stats.chi2.ppf([0.975, 0.025], 240) / WET.mean()
    share = np.array(stats.binomtest(120, 200).proportion_ci()) / 0.6
    ratios = np.exp(np.hypot(np.log(wet), np.log(share)) * [-1, 1])
    found = numbers(RAIN, "exponential", mean=True, zeros="apart")
    assert_allclose(found[0], RAIN.mean() * np.r_[1, ratios], 1e-6)


def test_quantities_among_the_zeros():
    found = numbers(RAIN, "gamma", quantile=[0.1, 0.4], cdf=[-1, 0], sf=0, zeros="apart")
    share = stats.binomtest(80, 200).proportion_ci()
    assert_allclose(found[[0, 2]], 0)
    (_, _, upper), *_ = numbers(WET, "gamma", quantile=(0.4 - share.low) / (1 - share.low))
    assert_allclose(found[1], [0, 0, upper], 1e-4)
    assert_allclose(found[3:], [[0.4, *share], [0.6, 1 - share.high, 1 - share.low]])


def test_a_quantile_near_the_share_keeps_its_confidence(rng):
    # Holding the family at its estimate there made the upper limit miss 4.8% of the time.
    x = rng.normal(10, 1, (4000, 25)) * (rng.random((4000, 25)) > 0.1)
    found = xr.DataArray(x).gof.estimate("normal", dim="dim_1", quantile=0.15, zeros="apart")
    truth, most = stats.norm.ppf(0.05 / 0.9, 10), 0.025 + 3 * np.sqrt(0.025 * 0.975 / 4000)
    assert max((found["lower"] > truth).mean(), (found["upper"] < truth).mean()) < most


@pytest.mark.parametrize(("rounding", "below"), [("nearest", 0.5), ("down", 0), ("up", 1)])
def test_rounded_values_are_known_to_exceed_the_cell_of_zero(rounding, below):
    x = np.floor(RAIN + below) if below < 1 else np.ceil(RAIN)
    wet, edge = x[x > 0], 1 - below

    def deviance(scale):
        cells = np.diff(stats.expon.cdf([wet - below, wet - below + 1], scale=scale), axis=0)
        return -np.log(cells / stats.expon.sf(edge, scale=scale)).sum()

    scale = optimize.minimize_scalar(deviance, bounds=(1, 30), options={"xatol": 1e-9}).x
    described = {"zeros": "apart", "resolution": 1, "rounding": rounding}
    found = numbers(x, "exponential", quantile=0.99, **described)
    assert found[0, 0] == pytest.approx(edge + scale * np.log(np.mean(x > 0) / 0.01), 1e-5)
    own = numbers(x, "empirical", quantile=0.1, cdf=0, **described)
    assert_allclose(own[:, 0], [0, np.mean(x == 0)])


def test_weights_stand_for_repeated_rows_and_a_survivor_at_zero_is_no_zero():
    x, weights = np.r_[WET, 0, 0], np.r_[np.ones(120), 80, 5]
    event = np.r_[np.ones(121), 0]
    found = gof.test(x, "gamma", zeros="apart", weights=weights, event=event).iloc[0]
    assert (found["n"], found["n_censored"], found["est_zeros"]) == (205, 5, 80 / 205)
    by_weights = numbers(x[:-1], "gamma", mean=True, zeros="apart", weights=weights[:-1])
    assert_allclose(by_weights, numbers(RAIN, "gamma", mean=True, zeros="apart"), 1e-4)


@pytest.mark.parametrize(("method", "column"), [("compare", "aic"), ("estimate", "upper")])
def test_every_container_agrees(method, column):
    frame = pd.DataFrame({"site": np.repeat(["a", "b"], 100), "rain": RAIN})
    grid = xr.DataArray(RAIN.reshape(2, 100), dims=["site", "day"])

    def answer(container, **more):
        return getattr(container.gof, method)(["exponential"], zeros="apart", **more)

    expected = answer(frame.groupby("site"))
    lazy = answer(dd.from_pandas(frame, 3).groupby("site")).compute()
    assert_frame_equal(lazy, with_string_dtype(expected), check_dtype=False)
    for cells in (grid, grid.chunk(site=1)):
        found = answer(cells, dim="day")
        assert_allclose(found[column].values.ravel(), expected[column])
        assert method == "estimate" or list(found)[-2:] == ["est_zeros", "_family"]


def test_samples_with_a_negative_value_or_nothing_but_zeros():
    frame = pd.DataFrame({"negative": np.r_[RAIN[1:], -1], "dry": 0.0})
    with pytest.warns(gof.GofWarning, match="(?s)every value is 0.*no value may be negative"):
        result = frame.gof.compare(["normal", "gamma"], zeros="apart")
    assert result["status"].tolist() == ["out_of_support"] * 2 + ["too_few"] * 2
    assert result[["n", "est_zeros"]].iloc[-1].tolist() == [200, 1]


def test_the_advice_for_zeros_leads_to_an_answer():
    with pytest.warns(gof.GofWarning, match="zeros='apart'"):
        assert gof.test(RAIN, "gamma")["status"].item() == "out_of_support"


@pytest.mark.parametrize(
    ("dist", "arguments", "message"),
    [
        ("gamma", {"entry": 0}, "zeros and entry cannot"),
        ("gamma", {"factors": RAIN > 3}, "zeros and factors cannot"),
        ("gamma", {"fixed": {"loc": -1}}, "threshold"),
        ("gamma", {"mean": True, "survived": -1}, "negative age"),
        ("poisson", {}, "pass entry=0"),
        ("gamma", {"zeros": "drop"}, "apart"),
    ],
)
def test_what_it_cannot_do_raises(dist, arguments, message):
    with pytest.raises(ValueError, match=message):
        gof.estimate(RAIN, dist, **{"zeros": "apart"} | arguments)


def test_a_plot_says_that_it_leaves_out_the_zeros():
    with quietly():
        figure = gof.plot(RAIN, "gamma", zeros="apart", band=None)
    assert figure.axes[0].get_xlabel().endswith("apart from 80 zeros")


def test_a_quantile_among_rounded_zeros_may_lie_anywhere_in_their_cell():
    exact = stats.expon.ppf((np.arange(1000) + 0.5) / 1000)
    found = gof.estimate(
        0.4 * np.round(exact / 0.4),
        "exponential",
        quantile=0.1,
        zeros="apart",
        resolution=0.4,
        rounding="nearest",
    )
    assert found[["estimate", "lower", "upper"]].iloc[0].tolist() == pytest.approx([0, 0, 0.2])
