import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import gofaccessor as gof

FORMS = {
    "pandas": lambda frame: frame,
    "dask": lambda frame: dd.from_pandas(frame, 2),
    "xarray": lambda frame: frame.to_xarray(),
    "lazy xarray": lambda frame: frame.to_xarray().chunk(),
}


@pytest.fixture
def frame(rng):
    hours, load = rng.exponential(1500, (2, 60))
    return pd.DataFrame({"hours": hours.clip(max=2000), "load": load, "status": [1, 2, 2] * 20})


def columns_tested(data, **arguments):
    dim = "index" if hasattr(data, "dims") else None
    result = gof.test(data, "exponential", "hazard", dim=dim, **arguments)
    return list(dict.fromkeys(np.asarray(result["column"]).tolist()))


@pytest.mark.parametrize("form", FORMS)
def test_a_flag_cut_from_the_values_leaves_them_to_be_tested(form, frame):
    data = FORMS[form](frame[["hours", "load"]])
    assert columns_tested(data, event=data["hours"] < 2000) == ["hours", "load"]
    assert columns_tested(data, covariates=data["hours"] / 1000) == ["load"]
    data = FORMS[form](frame[["load", "status"]])
    assert columns_tested(data, event=data["status"] == 2) == ["load"]


def test_bounds_and_ranks_made_from_the_values(frame):
    data = frame[["load"]]
    assert columns_tested(data, upper=data["load"] + 24) == ["load"]
    assert data.gof.test("exponential", rank=data["load"].rank(), size=70, n_sim=19)["n"][0] == 70
    ends = data.assign(end=(data["load"] + 24).where(data["load"] < 2000))
    assert columns_tested(ends, upper=ends["end"].fillna(np.inf)) == ["load"]
    assert columns_tested(ends, event=ends["end"].notna()) == ["load"]


@pytest.mark.parametrize("form", FORMS)
def test_a_group_key_is_not_tested(form, frame):
    data = FORMS[form](frame[["load", "status"]])
    if form == "lazy xarray":
        data["status"] = data["status"].compute()
    assert columns_tested(data.groupby(data["status"])) == ["load"]
    if "xarray" in form:
        assert columns_tested(data.groupby("status")) == ["load"]
        assert columns_tested(data.groupby_bins("status", 2)) == ["load"]
