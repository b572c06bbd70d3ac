import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from distributed import Client, LocalCluster
from scipy import stats

import gofaccessor as gof
from tests.helpers import quietly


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
    "no rows": lambda d: d[d["x"] < 0].groupby("g").gof.test("weibull"),
}


@pytest.mark.parametrize("call", CALLS)
def test_lazy_and_equal_to_pandas(call, data):
    def refuse(*_, **__):
        raise AssertionError("computed too early")

    with dask.config.set(scheduler="sync" if call == "index" else refuse):  # set_index computes
        lazy = CALLS[call](dd.from_pandas(data, npartitions=7))
    with quietly():
        expected = CALLS[call](data)
        pd.testing.assert_frame_equal(lazy.compute(), expected, check_exact=True)
    assert lazy.dtypes.equals(expected.dtypes)


def test_one_warning_at_compute(data):
    lazy = dd.from_pandas(data.assign(x=-data["x"]), npartitions=4).groupby("g").gof.test("weibull")
    with pytest.warns(gof.GofWarning, match="out_of_support") as caught:
        lazy.compute()
    assert len(caught) == 1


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
        frame = CALLS["groups"](dd.from_pandas(data, npartitions=5)).compute()
        cells = grid.chunk(dim_0=2).gof.test("weibull", dim="dim_1").compute()
        rates = power(client.get_executor())
        for store, executor in zip(stores, [None, client.get_executor()], strict=True):
            store.build("gamma", "ad+ks", [5, 9], [0.5, 2], n_sim=999, executor=executor)
    pd.testing.assert_frame_equal(frame, CALLS["groups"](data), check_exact=True)
    xr.testing.assert_identical(cells, grid.gof.test("weibull", dim="dim_1"))
    xr.testing.assert_identical(rates, power(None))
    xr.testing.assert_identical(*(store.open("gamma", "ad+ks") for store in stores))
