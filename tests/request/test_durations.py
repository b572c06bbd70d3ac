from datetime import timedelta

import numpy as np
import pandas as pd
import polars as pl
import pytest

import gofaccessor as gof

DAYS = pd.DataFrame({"x": [3, 5, 6, 9, 11, 14, 18, 25], "rest": [1, 2] * 4})
DURATIONS = DAYS * pd.Timedelta(days=1)
CALLS = {
    "cdf": lambda day: {"cdf": [9 * day, 12 * day]},
    "sf": lambda day: {"sf": 9 * day, "survived": 2 * day},
    "hazard": lambda day: {"hazard": 9 * day},
    "failures_within": lambda day: {"failures_within": 9 * day, "event": DAYS["x"] < 15},
    "entry": lambda day: {"entry": 2 * day},
    "cutoff": lambda day: {"cutoff": 60 * day},
    "resolution": lambda day: {"resolution": day},
    "fixed": lambda day: {"fixed": {"loc": day}},
    "at": lambda day: {"covariates": "rest", "mean": True, "at": {"rest": 2 * day}},
    "level": lambda day: {"factors": "rest", "mean": True, "at": {"rest": 2 * day}},
    "versus": lambda day: {"covariates": "rest", "mean": True, "versus": {"rest": day}},
}


def estimates(data, arguments):
    return data.gof.estimate("exponential", columns="x", **arguments)["estimate"].tolist()


@pytest.mark.parametrize("name", CALLS)
def test_python_s_own_timedelta(name):
    in_seconds = estimates(DAYS * 86_400, CALLS[name](86_400))
    assert estimates(DURATIONS, CALLS[name](timedelta(days=1))) == pytest.approx(in_seconds)


def test_timedeltas_as_objects_and_to_the_nanosecond():
    lives = pd.Series([timedelta(seconds=2), timedelta(seconds=4)], dtype=object)
    result = lives.gof.estimate("exponential", cdf=pd.Timedelta(1500, "ns"))
    assert result["estimate"].item() == pytest.approx(1.5e-6 / 3, rel=1e-5)


@pytest.mark.parametrize("name", CALLS)
def test_months_have_no_fixed_length(name):
    with pytest.raises(TypeError, match=r"no fixed length.*pd.Timedelta\(days=\d+ \* 30.4375\)"):
        estimates(DURATIONS, CALLS[name](np.timedelta64(1, "M")))


@pytest.mark.parametrize("library", [pd, pl])
@pytest.mark.parametrize("argument", ["event", "columns", "covariates"])
def test_an_expression_is_refused(library, argument):
    if not hasattr(library, "col"):
        pytest.skip("pandas has had expressions only since version 3")
    expression = library.col("x") < 15
    given = {argument: [expression] if argument == "covariates" else expression}
    for data in (DAYS, pl.DataFrame(DAYS.to_dict("list")), DAYS.to_xarray()):
        with pytest.raises(TypeError, match=rf"{argument} does not take an expr.*data\['x'\] <"):
            gof.estimate(data, "exponential", **given)
