import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from distributed import Client, LocalCluster
from scipy import stats

import gofaccessor as gof
from gofaccessor._containers import dask_rows
from gofaccessor._math.jit import Kernel
from tests.helpers import quietly, with_string_dtype


@pytest.fixture
def data(rng):
    n = 300
    frame = pd.DataFrame(
        {
            "g": rng.choice([5.0, 1, 3, 9, np.nan], n),
            "kind": pd.Categorical(rng.choice(["b", "a"], n), ["b", "unused", "a"]),
            "x": rng.weibull(2, n),
            "y": np.where(rng.random(n) < 0.1, np.nan, rng.gamma(2, size=n)),
            "failed": rng.random(n) < 0.8,
        }
    )
    return frame.rename_axis("row")


CALLS = {
    "frame": lambda d: d.gof.test("weibull", columns=["y", "x"]),
    "series": lambda d: d["x"].gof.test(stats.weibull_min(2), "all"),
    "groups": lambda d: d.groupby("g").gof.test("gamma", ["ad", "ks"], adjust="holm"),
    "unsorted": lambda d: d.groupby("g", sort=False, dropna=False)["x"].gof.test("normal"),
    "categories": lambda d: d.groupby(["kind", "g"], observed=False)[["y"]].gof.test("normal"),
    "derived key": lambda d: d["x"].groupby(d["g"] > 2).gof.test("normal", method="simulate"),
    "index": lambda d: d.set_index("kind").groupby("kind", observed=True)["x"].gof.test("normal"),
    "event": lambda d: d.groupby("g").gof.test("weibull", "all", event="failed", n_sim=99),
    "event series": lambda d: d.groupby("g")["x"].gof.test("weibull", event=d["failed"], n_sim=99),
    "compare": lambda d: d.groupby("g").gof.compare(["normal", "weibull"], ["ad", "ks"]),
    "no rows": lambda d: d[d["x"] < 0].groupby("g").gof.test("weibull"),
}


def in_partitions(*parts):
    """A dask frame whose index restarts, and whose dtypes may differ, as when read from files."""
    with dask.config.set({"dataframe.convert-string": False}):
        return dd.from_delayed(list(map(dask.delayed, parts)), parts[0][:0], verify_meta=False)


@pytest.mark.parametrize("call", CALLS)
def test_lazy_and_equal_to_pandas(call, data):
    def refuse(*_, **__):
        raise AssertionError("computed too early")

    with dask.config.set(scheduler="sync" if call == "index" else refuse):  # set_index computes
        lazy = CALLS[call](dd.from_pandas(data, npartitions=7))
    with quietly():
        expected = with_string_dtype(CALLS[call](data))
        pd.testing.assert_frame_equal(lazy.compute(), expected, check_exact=True)
    assert lazy.dtypes.equals(expected.dtypes)


def test_one_warning_at_compute(data):
    lazy = dd.from_pandas(data.assign(x=-data["x"]), npartitions=4).groupby("g").gof.test("weibull")
    with pytest.warns(gof.GofWarning, match="out_of_support") as caught:
        lazy.compute()
    assert len(caught) == 1


DAYS = pd.date_range("2020", periods=3)
EQUAL_KEYS = {
    "time units": (DAYS.as_unit("ns"), DAYS.as_unit("us")),
    "durations": ((DAYS - DAYS[0]).as_unit("s"), (DAYS - DAYS[0]).as_unit("ms")),
    "zeros": ([0.0, 1, 2], [-0.0, 1, 2]),
    "widths": ([-1.0, 1, 2], np.array([-1, 1, 2], "int8")),
    "objects": (pd.Index([1, 2, 3], object), pd.Index([1.0, 2.0, 3.0], object)),
    "text": (pd.Index(list("abc"), "string"), pd.Index(list("abc"), object)),
}


@pytest.mark.parametrize("kind", EQUAL_KEYS)
def test_equal_keys_of_different_dtypes_meet(kind, rng):
    parts = [pd.DataFrame({"g": pd.Series(keys).repeat(10)}) for keys in EQUAL_KEYS[kind] * 3]
    lazy = in_partitions(*(part.assign(x=rng.normal(size=30)) for part in parts))
    assert lazy.groupby("g").gof.test("normal").compute()["n"].tolist() == [60, 60, 60]


def test_a_group_in_two_parts_is_never_overwritten(data, monkeypatch):
    monkeypatch.setattr(dask_rows, "_hash_keys", lambda keys, rows: np.arange(rows))
    with pytest.raises(ValueError, match=r"g=.* different types in different partitions"):
        dd.from_pandas(data, npartitions=3).groupby("g").gof.test("normal").compute()


@pytest.mark.parametrize("partitions", [2, 3, 8])
def test_unknown_categories(partitions, rng):
    keys = {"a": np.repeat(list("zyx"), 20), "b": rng.choice(list("pq"), 60)}
    frame, dtypes = (
        pd.DataFrame(keys).assign(x=rng.normal(size=60)),
        dict.fromkeys(keys, "category"),
    )
    lazy = dd.from_pandas(frame, npartitions=partitions).astype(dtypes)
    result = lazy.groupby(["a", "b"], observed=True).gof.test("normal").compute()
    assert result["a"].dtype == "category"
    assert result.set_index(["a", "b"])["n"].to_dict() == frame.value_counts(["a", "b"]).to_dict()


def test_a_series_is_lined_up_or_refused(fans):
    def scale(frame, event):
        result = frame["hours"].gof.test("exponential", event=event, n_sim=19)
        return result.compute()["est_scale"].item()

    expected = pytest.approx(fans["hours"].sum() / 12)
    restarting = in_partitions(fans[:35], fans[35:].reset_index(drop=True))
    assert scale(restarting, restarting["failed"] == 1) == expected
    assert scale(dd.from_pandas(fans, npartitions=3), fans["failed"][::-1]) == expected
    for event in (fans["failed"], dd.from_pandas(fans["failed"], npartitions=2)):
        with pytest.raises(ValueError, match="index may restart"):
            scale(restarting, event)


def test_a_lazy_result_can_be_written_and_pooled(data, tmp_path):
    lazy = CALLS["groups"](dd.from_pandas(data, npartitions=3))
    lazy.to_parquet(tmp_path)
    expected = CALLS["groups"](data)
    assert pd.read_parquet(tmp_path)["column"].tolist() == expected["column"].tolist()
    assert gof.pool(lazy)["pvalue"].tolist() == gof.pool(expected)["pvalue"].tolist()


def test_on_a_cluster_of_two_processes(data, tmp_path):
    alternatives = {"gamma": stats.gamma(3), "own": lambda rng, shape: rng.lognormal(size=shape)}
    grid = xr.DataArray(data["x"].to_numpy().reshape(6, 50))
    stores = [gof.TableStore(tmp_path / name) for name in ("here", "there")]

    def power(executor):
        return gof.power("weibull", "ad", alternatives, [10, 20], n_rep=300, executor=executor)

    settings = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(**settings) as cluster, Client(cluster) as client:
        client.run(setattr, Kernel, "forced", True)  # as it is in this process
        frame = CALLS["groups"](dd.from_pandas(data, npartitions=5)).compute()
        cells = grid.chunk(dim_0=2).gof.test("weibull", dim="dim_1").compute()
        negative = dd.from_pandas(data.assign(x=-data["x"]), npartitions=2)
        with pytest.warns(gof.GofWarning, match="out_of_support"):
            negative["x"].gof.test("weibull").compute()
        rates = power(client.get_executor())
        for store, executor in zip(stores, [None, client.get_executor()], strict=True):
            store.build("gamma", "ad+ks", [5, 9], [0.5, 2], n_sim=999, executor=executor)
    pd.testing.assert_frame_equal(frame, with_string_dtype(CALLS["groups"](data)), check_exact=True)
    xr.testing.assert_identical(cells, grid.gof.test("weibull", dim="dim_1"))
    xr.testing.assert_identical(rates, power(None))
    xr.testing.assert_identical(*(store.open("gamma", "ad+ks") for store in stores))


def test_keys_are_lined_up_by_label(data):
    lazy = dd.from_pandas(data, npartitions=3)
    for change in (lambda d: d.sample(frac=1, random_state=0), lambda d: d[d["x"] > 0.5]):
        result = change(lazy).groupby(lazy["g"]).gof.test("normal", columns="x").compute()
        np.testing.assert_allclose(result["est_mu"], change(data).groupby("g")["x"].mean())


@pytest.mark.parametrize("rows", [slice(None), slice(10, 60)])
def test_a_series_with_other_divisions(rows, fans):
    hours, failed = dd.from_pandas(fans["hours"][rows], 3), dd.from_pandas(fans["failed"], 4)
    result = hours.gof.test("exponential", event=failed, n_sim=19).compute()
    totals = fans[rows].sum()
    assert result["est_scale"].item() == pytest.approx(totals["hours"] / totals["failed"])


def test_a_pandas_key_is_refused_with_a_way_on(data):
    lazy = dd.from_pandas(data[["x"]], npartitions=3)
    with pytest.raises(TypeError, match=r"data.assign\(key=series\)"):
        gof.test(lazy, "normal", by=data["g"])
    result = gof.test(lazy.assign(key=data["g"]), "normal", by="key").compute()
    np.testing.assert_allclose(result["est_mu"], data.groupby("g")["x"].mean())
