import dask
import numpy as np
import pytest
import xarray as xr

import gofaccessor as gof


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
