import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

import gofaccessor as gof
from tests.helpers import quietly


def test_the_distribution_has_the_row_s_likelihood(kevlar):
    dists = {
        "weibull": "weibull",
        "steady": "exponential",
        "rayleigh": ("weibull", {"shape": 2}),
        "gamma": (stats.gamma, {"loc": 0}),
    }
    for _, row in kevlar.gof.compare(dists, "hazard").iterrows():
        assert gof.fitted(row).logpdf(kevlar).sum() == pytest.approx(row["loglik"])


def test_any_form_of_a_row(kevlar):
    result = kevlar.gof.test("exponential")
    cell = kevlar.to_xarray().gof.test("exponential", ["ad", "ks"], dim="index")
    chosen = kevlar.to_xarray().gof.compare(["weibull", "exponential"], dim="index").isel(dist=1)
    for row in (
        result,
        result.iloc[0],
        next(result.itertuples()),
        dict(result.iloc[0]),
        cell,
        chosen,
    ):
        assert gof.fitted(row).mean() == pytest.approx(kevlar.mean())


@pytest.mark.parametrize("start", [0, 1])
def test_counts_keep_their_start(start):
    counts = pd.Series([0, 0, 1, 3, 0, 2, 5]) + start
    result = counts.gof.test("geometric", options={"start": start}, n_sim=19)
    assert gof.fitted(result.iloc[0]).mean() == pytest.approx(counts.mean())


def test_rows_with_nothing_to_freeze(kevlar):
    with quietly():
        result = (-kevlar).gof.compare(["weibull", stats.norm(0, 9000)])
    for row, message in [
        (result, "frame of 2 rows"),
        (result.iloc[0], "its status is out_of_support"),
        (result.iloc[1], "frozen already"),
        ({"dist": "weibull", "est_shape": 2, "est_scale": np.nan}, "all of its est_ columns"),
    ]:
        with pytest.raises(ValueError, match=message):
            gof.fitted(row)


def test_a_row_that_has_lost_its_start_says_so():
    result = gof.test([0, 1, 1, 3, 7, 2], "geometric", options={"start": 0}, n_sim=19)
    with pytest.warns(gof.GofWarning, match="start at 0 or 1"):
        gof.fitted(next(result.itertuples()))


@pytest.mark.parametrize("along", ["model", "site"])
def test_a_joined_dataset_keeps_each_cell_s_family(along, kevlar):
    grid = kevlar.to_xarray().expand_dims(site=1)
    results = [grid.gof.test(dist, dim="index") for dist in ("weibull", "gamma")]
    joined = xr.concat(results, along)
    for place, name in enumerate(["weibull_min", "gamma"]):
        assert gof.fitted(joined.isel({along: place})).dist.name == name
    assert gof.fitted(joined.to_dataframe().iloc[1]).mean() == pytest.approx(kevlar.mean())
    assert xr.Dataset({str(i): r["pvalue"] for i, r in enumerate(results)}).sizes["site"] == 1
    assert results[0].mean("site")["n"] == 49


def test_a_joined_dataset_keeps_each_cell_s_start_and_label(kevlar):
    counts = xr.DataArray([1, 1, 2, 4, 1, 3, 6], dims="unit")
    results = [
        counts.gof.test("geometric", dim="unit", options={"start": start}, n_sim=19)
        for start in (0, 1)
    ] + [
        kevlar.to_xarray().gof.compare({"best": dist}, dim="index") for dist in ("weibull", "gamma")
    ]
    for pair, mean in [(results[:2], counts.mean().item()), (results[2:], kevlar.mean())]:
        assert gof.fitted(xr.concat(pair, "run").isel(run=1)).mean() == pytest.approx(mean)
    assert gof.fitted(xr.concat(results[1::-1], "run").isel(run=1)).support()[0] == 0


def test_a_family_of_one_s_own_is_not_taken_for_scipy_s(kevlar):
    class Decay(stats.rv_continuous):
        def _pdf(self, x):
            return np.exp(-x)

        def _cdf(self, x):
            return -np.expm1(-x)

    arguments = {"dist": Decay(a=0, name="rayleigh"), "tests": "hazard", "fixed": {"loc": 0}}
    for result in (
        kevlar.gof.test(**arguments),
        kevlar.to_xarray().gof.test(dim="index", **arguments),
    ):
        with pytest.raises(ValueError, match=r"your own rayleigh family; call it with \*\*"):
            gof.fitted(result)


def test_a_row_of_estimate_is_sent_to_test(kevlar):
    frame = kevlar.gof.estimate("weibull")
    grid = kevlar.to_xarray().gof.estimate("weibull", dim="index")
    for row in (frame, frame.iloc[0], next(frame.itertuples()), grid, grid.isel(quantity=0)):
        with pytest.raises(ValueError, match=r"from estimate.*pass a row from test or compare"):
            gof.fitted(row)
