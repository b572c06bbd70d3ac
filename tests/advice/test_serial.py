"""Warnings are errors in this suite, so each call outside `pytest.warns` shows a quiet one."""

import re

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import xarray as xr
from scipy import signal, stats

import gofaccessor as gof
from gofaccessor._advice.serial import about_dependence
from gofaccessor._engine.describe.ragged import Column
from gofaccessor._reading.clocks import Clock
from tests.helpers import margin

DAYS = pd.date_range("2000", periods=2000, unit="ns", name="time")
TREND = np.linspace(0, 1, 365)


def serial(rng, correlation, *shape):
    """Standard normal values with this correlation between neighbours along the last axis."""
    noise, share = rng.normal(size=shape), np.sqrt(1 - correlation**2)
    noise[..., 0] /= share
    return signal.lfilter([share], [1, -correlation], noise)


def alarms(values, parameters=2, **companions):
    groups, n = np.atleast_2d(values).shape
    column = Column.of_rows(values.ravel(), groups, n, companions)
    return len(about_dependence([column], Clock(DAYS[:n], ""), str, parameters))


def censored_by_date(lives):
    ages = 2.1 - 2 * TREND
    return alarms(np.minimum(lives, ages), event=1.0 * (lives < ages))


def below_a_falling_limit(values):
    limits = np.where(TREND < 0.5, 0, -1)
    return alarms(np.maximum(values, limits), below=1.0 * (values < limits))


INDEPENDENT = {
    "short": lambda rng: alarms(rng.normal(size=30)),
    "nothing estimated": lambda rng: alarms(rng.normal(size=365), parameters=0),
    "grid": lambda rng: alarms(rng.normal(size=(6, 40)), parameters=0),
    "copies": lambda rng: alarms(rng.normal(size=30) + rng.normal(0, 0.1, (4, 30))),
    "rare events": lambda rng: alarms(1.0 * rng.poisson(0.04, (3, 365)), parameters=0),
    "sorted": lambda rng: alarms(np.sort(rng.weibull(2, (4, 50))).ravel()),
    "by date of failure": lambda rng: alarms(
        (lives := rng.weibull(2, 200))[np.argsort(lives + 0.5 * rng.random(200))]
    ),
    "censored": lambda rng: censored_by_date(rng.weibull(2, 365)),
    "limits": lambda rng: below_a_falling_limit(rng.normal(size=365)),
    "covariate": lambda rng: alarms(
        np.exp(3 * np.sin(20 * TREND)) * rng.weibull(2, 365), covariates=np.sin(20 * TREND)
    ),
    "factor": lambda rng: alarms(
        TREND * 12 // 1 % 2 * 9 + rng.normal(size=365), factors=TREND * 12 // 1
    ),
}
DEPENDENT = {
    "one": lambda rng: alarms(serial(rng, 0.65, 365)),
    "nothing estimated": lambda rng: alarms(serial(rng, 0.3, 365), parameters=0),
    "grid": lambda rng: alarms(serial(rng, 0.7, 20, 60)),
    "one of many": lambda rng: alarms(np.r_[serial(rng, 0, 9, 365), serial(rng, 0.7, 1, 365)]),
    "limits": lambda rng: below_a_falling_limit(serial(rng, 0.85, 365)),
    "covariate": lambda rng: alarms(9 * TREND + serial(rng, 0.7, 365), covariates=TREND),
}


@pytest.mark.parametrize("design", INDEPENDENT)
def test_false_alarms(design, rng):
    assert np.mean([INDEPENDENT[design](rng) for _ in range(400)]) < 0.004 + margin(0.004, 400)


@pytest.mark.parametrize("design", DEPENDENT)
def test_detection(design, rng):
    assert np.mean([DEPENDENT[design](rng) for _ in range(100)]) > 0.99 - margin(0.99, 100)


def lazy_with_objects(data):
    with dask.config.set({"dataframe.convert-string": False}):
        return dd.from_pandas(data, 3)


HOURS = pd.date_range("2020-10", periods=2000, freq="h", tz="Europe/London", name="time")
FORMS = {
    "days": lambda x: (pd.Series(x, DAYS), {}),
    "backwards": lambda x: (pd.Series(x, DAYS[::-1]), {}),
    "time zone": lambda x: (pd.Series(x, HOURS), {}),
    "periods": lambda x: (pd.Series(x, DAYS.to_period("D")), {}),
    "durations": lambda x: (pd.Series(x, (DAYS - DAYS[0]) / 10**6), {}),
    "years": lambda x: (pd.Series(x).rename_axis("year"), {}),
    "arrow": lambda x: (pd.Series(x, DAYS.astype("timestamp[ns][pyarrow]")), {}),
    "arrow time zone": lambda x: (
        pd.Series(x, pd.Index(pd.arrays.ArrowExtensionArray(pa.array(HOURS)))),
        {},
    ),
    "arrow dates": lambda x: (pd.Series(x, pd.Index(DAYS.date, "date32[pyarrow]")), {}),
    "arrow durations": lambda x: (
        pd.Series(x, (DAYS - DAYS[0]).astype("duration[ns][pyarrow]")),
        {},
    ),
    "dates": lambda x: (pd.Series(x, DAYS.date), {}),
    "objects with a time zone": lambda x: (pd.Series(x, HOURS.astype(object)), {}),
    "durations as objects": lambda x: (pd.Series(x, (DAYS - DAYS[0]).astype(object)), {}),
    "categories": lambda x: (pd.Series(x, pd.CategoricalIndex(DAYS)), {}),
    "level of dates": lambda x: (pd.concat({"a": pd.Series(x, DAYS.date)}), {}),
    "dask arrow": lambda x: (dd.from_pandas(FORMS["arrow"](x)[0], 3), {}),
    "dask dates": lambda x: (lazy_with_objects(pd.Series(x, DAYS.date)), {}),
    "xarray dates": lambda x: (xr.DataArray(x, {"day": DAYS.date}, "day"), {"dim": "day"}),
    "levels": lambda x: (pd.concat({"a": pd.Series(x, DAYS)}), {}),
    "dask": lambda x: (dd.from_pandas(pd.Series(x, DAYS), 3), {}),
    "dask time zone": lambda x: (dd.from_pandas(pd.Series(x, HOURS), 3), {}),
    "xarray": lambda x: (pd.Series(x, DAYS).to_xarray().expand_dims(site=2), {"dim": "time"}),
    "unlabelled": lambda x: (xr.DataArray(x, dims="time"), {"dim": "time"}),
    "coordinate": lambda x: (xr.DataArray(x, {"when": ("i", DAYS)}, "i"), {"dim": "i"}),
    "members": lambda x: (
        xr.DataArray(np.c_[x, -x], {"time": DAYS}, ["time", "member"]),
        {"dim": ["time", "member"]},
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_advice_can_be_typed_and_gives_long_blocks(form, rng):
    data, arguments = FORMS[form](serial(rng, 0.8, 2000))
    with pytest.warns(gof.GofWarning, match="leave out any test") as caught:
        np.asarray(gof.test(data, "normal", **arguments)["n"])
    (code,) = re.findall(r"clusters=(.*) and leave", str(caught[0].message))
    clusters = eval(code, {"data": data, "pd": pd, "dd": dd})
    sizes = pd.Series(np.asarray(clusters)).value_counts()
    assert len(sizes) >= 12
    assert 0.8 ** sizes.median() < 1e-3
    np.asarray(gof.test(data, "normal", "hazard", clusters=clusters, **arguments)["n"])


def test_groups_get_ten_blocks_each(rng):
    data = pd.Series(serial(rng, 0.7, 1826), DAYS[:1826])
    grid = data.to_xarray()
    for grouped in (
        data.resample("YS"),
        data.groupby(data.index.month),
        grid.groupby("time.month"),
    ):
        with pytest.warns(gof.GofWarning, match="floor") as caught:
            grouped.gof.test("normal")
        (days,) = re.findall(r"floor\('(\d+)D'\)", str(caught[0].message))
        assert 5 <= int(days) <= (36 if grouped.__class__.__name__.endswith("Resampler") else 15)


def test_a_record_that_is_too_short(rng):
    with pytest.warns(gof.GofWarning, match="too short"):
        pd.Series(np.sin(np.arange(100) / 12) + rng.normal(0, 0.05, 100), DAYS[:100]).gof.test(
            "normal"
        )


def test_odd_values_and_times_are_left_to_the_engine(rng):
    x = pd.Series(rng.normal(size=500), pd.date_range("1680", periods=500, freq="400D", unit="ns"))
    x.gof.test("normal")
    x.set_axis(pd.period_range("0900", periods=500, freq="Y")).gof.test("normal")
    with pytest.warns(gof.GofWarning, match="not_finite"):
        x.gof.test("normal", "hazard", covariates=(x * 0).where(x < 2, np.inf))


def test_quiet_without_time_order_or_much_correlation(rng):
    x = serial(rng, 0.9, 2000)
    pd.Series(x).gof.test("normal")
    pd.Series(x, rng.permutation(DAYS)).gof.test("normal")
    mild = pd.Series(serial(rng, 0.3, 2000), DAYS)
    mild.gof.test("normal")
    with pytest.warns(gof.GofWarning, match="clusters="):
        mild.gof.test(stats.norm())


def test_estimate_says_that_its_limits_are_too_narrow(rng):
    # This correlation is too mild to upset a test, yet the mean's variance is 1.35/0.65 times more.
    data = pd.Series(serial(rng, 0.35, 2000), DAYS)
    data.gof.test("normal")
    with pytest.warns(gof.GofWarning, match="limits are too narrow") as caught:
        narrow = data.gof.estimate("normal", mean=True)
    message = str(caught[0].message)
    assert "p-value" not in message
    (code,) = re.findall(r"clusters=(.*) to widen", message)
    wide = data.gof.estimate("normal", mean=True, clusters=eval(code, {"data": data}))
    ratio = (wide["upper"] - wide["lower"]) / (narrow["upper"] - narrow["lower"])
    assert ratio.item() == pytest.approx(np.sqrt(1.35 / 0.65), rel=0.2)
