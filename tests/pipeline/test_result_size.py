import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import gofaccessor as gof
from gofaccessor._pipeline import steps
from gofaccessor._runtime import checks

GROUPS = 10_000
FRAME = pd.DataFrame({"g": np.arange(3 * GROUPS) // 3, "x": np.tile([1.0, 2, 4], GROUPS)})
GRID = xr.DataArray(FRAME["x"].to_numpy().reshape(-1, 3))
CALLS = {
    "pandas": lambda **asked: gof.estimate(FRAME, by="g", **asked),
    "dask": lambda **asked: gof.estimate(dd.from_pandas(FRAME, 4), by="g", **asked).compute(),
    "xarray": lambda **asked: gof.estimate(GRID, dim="dim_1", **asked),
}


@pytest.fixture(autouse=True)
def no_engine(monkeypatch):
    monkeypatch.setattr(steps, "estimate", None)  # to start would be an error


@pytest.mark.parametrize("form", CALLS)
def test_too_many_rows(form):
    with pytest.raises(ValueError, match=r"100,000 quantities.*above the limit of 500,000,000"):
        CALLS[form](dist="weibull", quantile=np.linspace(0.01, 0.99, 100_000))


@pytest.mark.parametrize("form", CALLS)
def test_too_much_memory_over_all_the_families(form, monkeypatch):
    monkeypatch.setattr(checks, "_memory_limit", lambda: 3e9)
    with pytest.raises(ValueError, match=r"6,000 quantities needs about .* limit of 3\.0 GB"):
        CALLS[form](dist=["weibull", "gamma", "normal"], quantile=np.linspace(0.01, 0.99, 2000))
