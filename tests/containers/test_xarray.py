import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import gofaccessor as gof
from tests.helpers import quietly


@pytest.fixture
def grid(rng):
    coords = {
        "lat": ("lat", [50, 51, 52], {"units": "degrees"}),
        "height": ("lon", [3, 4]),
        "day": range(30),
    }
    speed = xr.DataArray(
        rng.weibull(2, (3, 30, 2)), coords, ["lat", "day", "lon"], attrs={"units": "m/s"}
    )
    return speed.where(rng.random(speed.shape) > 0.1)


@pytest.mark.parametrize("censored", [False, True])
def test_matches_pandas_and_keeps_coordinates(censored, grid):
    arguments = {"adjust": "holm", "n_sim": 99}
    event, data = (grid < 1.2, grid.clip(max=1.2)) if censored else (None, grid)
    result = data.gof.test("weibull", ["ad", "ks"], dim="day", event=event, **arguments)
    flags = event.to_series() if censored else None
    expected = (
        data.to_series()
        .groupby(["lat", "lon"])
        .gof.test("weibull", ["ad", "ks"], event=flags, **arguments)
    )
    assert result["pvalue"].dims == ("lat", "lon", "test")
    assert result["lat"].attrs == {"units": "degrees"}
    assert not result["pvalue"].attrs
    assert result["height"].values.tolist() == [3, 4]
    found = result.to_dataframe(["lat", "lon", "test"])
    for name in list(expected)[5:]:
        assert found[name].tolist() == expected[name].tolist(), name


def test_several_dimensions_and_a_coordinate_as_covariate(grid):
    assert grid.gof.test("weibull", dim=["day", "lat", "lon"])["n"].item() == grid.count()
    result = grid.gof.test("exponential", dim="day", covariates="day", n_sim=19)
    assert set(result["method"].values.flat) == {"monte-carlo"}
    with pytest.raises(ValueError, match="Did you mean 'day'"):
        grid.gof.test("weibull", dim="days")


def test_an_empty_cell(grid):
    with pytest.warns(gof.GofWarning, match=r"too_few .*cell \(lat=51, lon=0\)"):
        result = grid.where(grid["lat"] != 51).gof.test("weibull", dim="day")
    cell = result.sel(lat=51, lon=0, test="ad")
    assert (cell["status"], cell["method"], cell["reject"]) == ("too_few", "", False)


def test_chunked_arrays_stay_lazy(grid):
    def refuse(*_, **__):
        raise AssertionError("computed too early")

    with dask.config.set(scheduler=refuse):
        lazy = grid.chunk(lat=1, day=7).gof.test("gamma", ["ad", "ks"], dim="day", adjust="fdr_bh")
    assert all(variable.chunks for variable in lazy.values())
    xr.testing.assert_identical(
        lazy.compute(), grid.gof.test("gamma", ["ad", "ks"], dim="day", adjust="fdr_bh")
    )


def test_a_dimension_gives_way_to_a_result_variable(rng):
    result = xr.DataArray(rng.normal(size=(2, 9)), dims=["test", "n"]).gof.test("normal", dim="n")
    assert result["pvalue"].dims == ("test_group", "test")
    assert np.all(result["n"] == 9)


def test_a_coordinate_named_like_a_result_variable(grid):
    named = grid.assign_coords(status=("day", np.arange(30) % 4 > 0), n=("lon", [7, 8]))
    by_name = named.gof.test("exponential", dim="day", event="status", n_sim=19)
    given = named.gof.test("exponential", dim="day", event=named["status"], n_sim=19)
    xr.testing.assert_identical(by_name, given)
    assert by_name["n_group"].values.tolist() == [7, 8]
    assert (by_name["n_censored"] == grid[:, ::4].count("day")).all()


@pytest.fixture
def rain(rng):
    time = pd.date_range("2000", periods=200, freq="5D", unit="ns")
    return xr.DataArray(rng.weibull(2, (200, 2)), {"time": time, "site": ["a", "b"]}, name="rain")


def assert_same(result, frame, keys):
    found = result.compute().to_dataframe().reset_index().set_index(keys)
    found = found.loc[frame.set_index(keys).index]
    for name in ("n", "pvalue", "pvalue_adj", "est_scale", "aic", "aic_rank"):
        if name in frame:
            np.testing.assert_array_equal(found[name], frame[name].astype(float), name)
    assert found["status"].tolist() == frame["status"].tolist()


@pytest.mark.parametrize("chunks", [None, {"time": 50, "site": 1}])
def test_compare_groups_and_datasets_match_pandas(chunks, rain):
    data = xr.Dataset({"rain": rain, "snow": 2 * rain.T**2, "note": ("site", [1, 2])})
    table = data[["rain", "snow"]].to_dataframe().reset_index()
    table["month"] = table["time"].dt.month
    data = data.chunk(chunks) if chunks else data
    dists = {"flat": "normal", "usual": "weibull"}
    result = data.groupby("time.month").gof.compare(dists, adjust="holm")
    assert result["pvalue"].dims == ("site", "month", "column", "dist", "test")
    assert all(bool(variable.chunks) == bool(chunks) for variable in result.values())
    expected = table.groupby(["site", "month"]).gof.compare(dists, adjust="holm")
    assert_same(result, expected, ["site", "month", "column", "dist"])


def test_resample_keeps_an_empty_period(rain):
    gappy = rain[rain["time"].dt.year != 2001]
    with pytest.warns(gof.GofWarning, match=r"too_few .*cell \(site=a, time=2001-01-01"):
        result = gappy.resample(time="YS").gof.test("weibull")
    with quietly():
        expected = gappy.sel(site="b").to_series().resample("YS").gof.test("weibull")
    assert_same(result.sel(site="b"), expected, ["time"])


def test_groups_of_a_map_and_of_bins(grid):
    region = xr.DataArray([[1, 1], [2, np.nan], [2, 1]], dims=["lat", "lon"], name="region")
    result = grid.groupby(region).gof.test("weibull", dim=["lat", "lon", "day"])
    assert result["n"].to_series().to_dict() == {k: grid.where(region == k).count() for k in (1, 2)}
    binned = grid.groupby_bins("day", [4, 14, 29]).gof.test("weibull")
    assert (binned["n"].isel(day_bins=0) == grid[:, 5:15].count("day")).all()
    with pytest.raises(ValueError, match="must include what was grouped"):
        grid.groupby(region).gof.test("weibull", dim="day")


def test_families_with_different_tests(rain):
    result = rain.gof.compare(["exponential", "normal"], "all", dim="time", n_sim=19)
    assert result["status"].sel(site="a", test="weibull_lr").values.tolist() == ["ok", ""]
    assert (result["reject"].dtype, result["n_sim"].dtype) == (bool, np.int64)


def test_a_dataset_s_variables(rain):
    data = xr.Dataset({"rain": rain, "seen": (rain < 1.5).astype(int)})
    result = data.gof.test("exponential", dim="time", event="seen", n_sim=19)
    assert result["column"].values.tolist() == ["rain"]
    with pytest.raises(ValueError, match="name variables with the same ones"):
        data.assign(mean=rain.mean("site")).gof.test("normal", dim="time")
    with pytest.raises(TypeError, match="dim is needed"):
        data.gof.test("normal")


def test_overlapping_seasons_are_refused(rng):
    seasons = getattr(getattr(xr, "groupers", None), "SeasonGrouper", None)
    if seasons is None:
        pytest.skip("this xarray has no SeasonGrouper")
    year = xr.DataArray(rng.normal(size=365), {"time": pd.date_range("2021", periods=365)})
    with pytest.raises(ValueError, match="seasons overlap"):
        year.groupby(time=seasons(["DJFM", "MAMJ", "JJAS"])).gof.test("normal")
    result = year.groupby(time=seasons(["DJFM", "JJAS"])).gof.test("normal")
    assert result["n"].values.tolist() == [121, 122]
