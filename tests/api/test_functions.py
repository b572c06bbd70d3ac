import pickle

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import stats

import gofaccessor as gof
from tests.helpers import python, with_string_dtype

CONTAINERS = {
    "pandas": lambda frame: frame,
    "dask": lambda frame: dd.from_pandas(frame, 2),
    "polars": pl.from_pandas,
    "arrow": pa.Table.from_pandas,
    "records": lambda frame: frame.to_records(index=False),
}
QUICK = {"n_sim": 19}


@pytest.mark.parametrize("container", CONTAINERS)
def test_tables(container, fluid):
    result = gof.compare(CONTAINERS[container](fluid), ["weibull", "normal"], by="voltage_kv")
    result = result.compute() if container == "dask" else result
    expected = fluid.groupby("voltage_kv").gof.compare(["weibull", "normal"])
    pd.testing.assert_frame_equal(*map(with_string_dtype, (result, expected)), check_dtype=False)


def test_polars_without_pyarrow(fans, monkeypatch):
    def refuse(*_):
        raise ModuleNotFoundError("pyarrow")

    table = pl.from_pandas(fans)
    monkeypatch.setattr(pl.DataFrame, "to_pandas", refuse)
    monkeypatch.setattr(pl.Series, "to_pandas", refuse)
    expected = fans.gof.test("weibull", event="failed", **QUICK)
    assert gof.test(table, "weibull", event=table["failed"] == 1, **QUICK).equals(expected)


@pytest.mark.parametrize("form", [list, tuple, np.array, pl.Series, pa.array])
def test_arrays_line_up_by_position(form, fans):
    hours, failed, odd = fans["hours"].tolist(), fans["failed"].tolist(), [0, 1] * 35
    result = gof.test(form(hours), "exponential", event=form(failed), by=form(odd), **QUICK)
    totals = fans.groupby(np.array(odd)).sum()
    np.testing.assert_allclose(result["est_scale"], totals["hours"] / totals["failed"])


def test_a_sample_per_column_each_with_its_own_events(rng):
    lives = rng.exponential(size=(40, 3))
    assert gof.test(lives, "exponential")["est_scale"].tolist() == pytest.approx(lives.mean(0))
    times, failed, half = lives.clip(max=1.5), lives < 1.5, np.arange(40) // 20
    result = gof.test(times, "exponential", event=failed, by=half, **QUICK)
    expected = times.reshape(2, 20, 3).sum(1) / failed.reshape(2, 20, 3).sum(1)
    np.testing.assert_allclose(result["est_scale"], expected.ravel())
    assert result["column"].tolist() == [0, 1, 2] * 2
    assert list(result)[1:] == list(gof.test(lives, "exponential"))


def test_covariates_as_a_list_a_matrix_or_labels(fluid):
    def statistic(data, covariates):
        return gof.test(data, "exponential", covariates=covariates, **QUICK)["statistic"].item()

    minutes, volts = fluid["minutes"].tolist(), fluid["voltage_kv"].to_numpy()
    expected = statistic(fluid, "voltage_kv")
    for covariates in (volts, volts.tolist(), [volts], volts[:, None]):
        assert statistic(minutes, covariates) == expected
    assert statistic(pl.from_pandas(fluid), ["voltage_kv"]) == expected


def test_xarray(fluid):
    array = fluid.to_xarray().set_coords("voltage_kv")["minutes"]
    assert gof.test(array, "weibull", dim="index")["n"].item() == 76
    assert gof.test(array, "weibull", by="voltage_kv")["n"].sel(voltage_kv=34) == 19
    with pytest.raises(TypeError, match=r"\.to_series\(\)"):
        gof.plot(array, "weibull")


@pytest.mark.parametrize(
    ("data", "arguments", "message"),
    [
        ([[1, 2], [3, 4]], {}, "list of lists"),
        (np.ones((2, 2, 2)), {}, "xr.DataArray"),
        (pl.LazyFrame({"x": [1]}), {}, r"collect\(\)"),
        ("hours.csv", {}, "not a str"),
        ([1, 2, 4], {"event": [1, 0]}, "one value for each of the data's 3 rows"),
        ([1, 2, 4], {"evnt": [1, 0, 1]}, "Did you mean 'event'"),
    ],
)
def test_wrong_data(data, arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        gof.test(data, "weibull", **arguments)


def test_in_a_process_that_never_imported_the_package(kevlar):
    task = pickle.dumps((gof.test, kevlar))
    code = f"import pickle; f, x = pickle.loads({task!r}); print(f(x, 'weibull')['n'].item())"
    assert python(code) == "49"


def test_a_masked_table(fans):
    table = np.ma.array(fans.to_records(index=False).view(np.ndarray))
    table["hours"][:5] = np.ma.masked
    result = gof.test(table, "exponential", event="failed", **QUICK)
    assert result["n_missing"].item() == 5
    assert result["est_scale"].item() == pytest.approx(
        fans["hours"][5:].sum() / fans["failed"][5:].sum()
    )


def test_a_mass_function_with_no_least_value():
    class TwoSided(stats.rv_discrete):
        def _pmf(self, k):
            return 0.5 ** np.abs(k) / 3

    counts = [0, 1, -1, 0, 2, -3, 0, 1]
    with pytest.raises(ValueError, match="a finite a="):
        gof.test(counts, TwoSided(a=-np.inf)())
    assert gof.test(counts, TwoSided(a=-60)(), **QUICK)["status"].item() == "ok"
