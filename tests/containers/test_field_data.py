"""Every way of describing the data gives the same answer in every container."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

SITES, UNITS = 3, 60
ARGUMENTS = {
    "intervals": {"columns": "since", "upper": "until", "weights": "copies"},
    "non-detects": {"columns": "life", "below": "faint", "event": "failed"},
    "late entry": {"columns": "life", "entry": "age", "event": "failed"},
    "one entry": {"columns": "life", "entry": 0.01, "fixed": {"shape": 2}},
    "rounded up": {"columns": "found", "event": "failed", "resolution": 2, "rounding": "up"},
    "regressors": {"columns": "life", "event": "failed", "covariates": "load", "factors": ["lot"]},
}


@pytest.fixture
def data(rng):
    n = SITES * UNITS
    life = 10 * rng.weibull(2, n)
    found = 2 * np.ceil(life / 2)
    columns = {
        "life": life,
        "found": found,
        "since": found - 2,
        "until": np.where(found < 16, found, np.nan),
        "age": life * rng.uniform(0, 0.5, n),
        "failed": rng.random(n) < 0.8,
        "faint": rng.random(n) < 0.1,
        "copies": rng.integers(3, size=n),
        "load": rng.normal(size=n),
        "lot": rng.choice(["new", "old"], n),
    }
    index = pd.MultiIndex.from_product([list("abc"), range(UNITS)], names=["site", "unit"])
    return pd.DataFrame(columns, index)


def in_pandas(data, method, *args, **arguments):
    return getattr(data.reset_index().groupby("site").gof, method)(*args, **arguments)


def in_dask(data, method, *args, **arguments):
    lazy = dd.from_pandas(data.reset_index(), npartitions=4).groupby("site")
    return getattr(lazy.gof, method)(*args, **arguments).compute()


def in_xarray(data, method, *args, chunks=None, **arguments):
    grid = data.to_xarray().chunk(chunks) if chunks else data.to_xarray()
    result = getattr(grid.gof, method)(*args, dim="unit", **arguments).compute()
    return result.to_dataframe(result["pvalue"].dims).reset_index()


def in_chunks(data, method, *args, **arguments):
    return in_xarray(data, method, *args, chunks={"site": 2}, **arguments)


@pytest.mark.parametrize("container", [in_dask, in_xarray, in_chunks])
@pytest.mark.parametrize("kind", ARGUMENTS)
def test_the_same_as_pandas(kind, container, data):
    for method, dist in (("test", "weibull"), ("compare", ["weibull"])):
        expected = in_pandas(data, method, dist, **ARGUMENTS[kind])
        assert set(expected["status"]) == {"ok"}
        assert set(expected["test"]) == {"hazard"}
        found = container(data, method, dist, **ARGUMENTS[kind])
        numbers = expected.select_dtypes("number")
        np.testing.assert_allclose(found[list(numbers)].astype(float), numbers.astype(float), 1e-9)


@pytest.mark.parametrize(
    ("container", "place"),
    [
        (in_pandas, "row 127"),
        (in_dask, "the row at position 37 of partition 2"),
        (in_xarray, r"the value at \(site=c, unit=7\)"),
        (in_chunks, r"the value at \(site=c, unit=7\)"),
    ],
)
def test_a_bad_row_is_named(container, place, data):
    for column, value, fault in [("until", -1, "is less than"), ("copies", 1.5, "whole numbers")]:
        spoiled = data.assign(copies=1.0)
        spoiled.loc[("c", 7), column] = value
        with pytest.raises(ValueError, match=f"{fault}.*Found in {place}"):
            container(spoiled, "test", "weibull", **ARGUMENTS["intervals"])


def test_a_column_of_intervals(data):
    binned = pd.cut(data["life"], [*range(0, 16, 2), np.inf])
    ends = data.assign(since=data["since"].clip(upper=14))
    expected = ends.gof.test("weibull", columns="since", upper="until")["pvalue"].item()
    typed = binned.astype("interval[float64, right]").reset_index(drop=True)
    for column in (binned, typed, binned.astype(object), binned.to_frame()):
        assert column.gof.test("weibull")["pvalue"].item() == expected
    assert dd.from_pandas(typed, 3).gof.test("weibull").compute()["pvalue"].item() == expected
    assert data[["life"]].assign(bin=binned).gof.test("weibull")["column"].tolist() == ["life"]
    with pytest.raises(ValueError, match="which ends are included"):
        pd.cut(data["found"], [1, 5, 9, 99], right=False).gof.test("geometric")


def test_durations_and_plain_numbers_do_not_mix(data):
    days = data[["life", "age"]].apply(pd.to_timedelta, unit="D")
    hour = pd.Timedelta(hours=1)
    for timed, plain in (("age", "age"), (hour, 1 / 24)):
        expected = data.gof.test("weibull", columns="life", entry=plain)["est_scale"].item()
        for result in (
            days.gof.test("weibull", columns="life", entry=timed),
            days.to_xarray().gof.test("weibull", columns="life", dim=["site", "unit"], entry=timed),
        ):
            assert result["est_scale"].item() == pytest.approx(86_400 * expected)
        with pytest.raises(TypeError, match=r"pd\.to_timedelta"):
            days["life"].gof.test("weibull", entry=data["age"] if plain == "age" else plain)


def test_coefficients_keep_their_place_under_distinct_names(fluid):
    volts = fluid["voltage_kv"]
    result = fluid.gof.compare(
        ["weibull", "exponential"], "hazard", covariates=[volts, np.log(volts)]
    )
    assert list(result)[-7:-3] == ["aic_rank", "coef_voltage_kv", "coef_voltage_kv_1", "fitted_by"]


def test_a_quantity_column_s_advice_gives_the_repeated_rows(fans):
    counted = fans.value_counts().rename("qty").reset_index()
    result = counted.gof.test("weibull", "hazard", event="failed", weights="qty")
    expected = fans.gof.test("weibull", "hazard", event="failed")
    pd.testing.assert_frame_equal(result, expected)
