import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import gofaccessor as gof
from gofaccessor._nulls.simulation import Simulation
from tests.helpers import DATA, by_row, one, python


@pytest.fixture
def store(tmp_path):
    return gof.TableStore(tmp_path / "tables")


def test_nothing_is_written_unasked(store, tmp_path, kevlar):
    with gof.set_options(tables=store):
        kevlar.gof.test("weibull", ["ad", "ejg"])
        gof.critical_values("weibull", "ejg", 5)
    with pytest.raises(KeyError, match="build it first"):
        store.open("weibull", "ad")
    assert not list(tmp_path.iterdir())


def test_plain_xarray_reads_the_file(store, tmp_path):
    store.build("weibull", "pgw_lr_me", [8, 5], n_sim=999, seed=2**63)
    plain = xr.load_dataset(tmp_path / "tables/weibull.pgw_lr_me.nc")
    xr.testing.assert_identical(plain["upper"], store.open("weibull", "pgw_lr_me")["upper"])
    assert plain["n"].values.tolist() == [5, 8]
    recorded = {
        "format_version": 1,
        "family": "weibull",
        "test": "pgw_lr_me",
        "estimator": "me",
        "n_sim": 999,
        "seed": str(2**63),
    }
    assert recorded.items() <= plain.attrs.items()


def test_a_version_one_file_opens_whole():
    store = gof.TableStore(DATA / "format_v1")
    table = store.open("gamma", "ad")
    assert table.attrs["format_version"] == 1
    assert table["replicates"].values.tolist() == [[1999, 1999], [1999, 0]]
    assert table["upper"].sel(n=10, param=2, alpha=0.05) == pytest.approx(0.7355360)
    with gof.set_options(tables=store):
        assert gof.critical_values("gamma", "ad", 10, param=2)["upper"] == pytest.approx(0.7355360)


def test_extending_simulates_only_what_is_new(store, tmp_path, monkeypatch):
    store.build("gamma", "ad", [5, 9], 2, n_sim=999)
    runs, run = [], Simulation.run
    monkeypatch.setattr(Simulation, "run", lambda *args: runs.append(1) or run(*args))
    store.build("gamma", "ad", [7, 5, 9], [2, 0.5], n_sim=999)
    assert len(runs) == 4
    fresh = gof.TableStore(tmp_path / "fresh")
    fresh.build("gamma", ["ks", "ad"], [5, 7, 9], [0.5, 2], n_sim=999)
    xr.testing.assert_identical(store.open("gamma", "ad"), fresh.open("gamma", "ad"))
    with pytest.raises(ValueError, match="was built with n_sim=999"):
        store.build("gamma", "ad", 11, 2)


def build_code(folder, sizes):
    store = f"gofaccessor.TableStore({str(folder)!r})"
    return f"import gofaccessor; {store}.build('normal', 'ad', {sizes}, n_sim=999)"


def test_a_killed_build_resumes(store, tmp_path):
    with subprocess.Popen(
        [sys.executable, "-c", build_code(tmp_path / "tables", range(3, 999))]
    ) as child:
        while child.poll() is None and not (tmp_path / "tables/normal.ad.nc").exists():
            time.sleep(0.01)
        child.kill()
    done = store.open("normal", "ad").sizes["n"]
    sizes, fresh = range(3, done + 6), gof.TableStore(tmp_path / "fresh")
    for each in (store, fresh):
        each.build("normal", "ad", sizes, n_sim=999)
    xr.testing.assert_identical(store.open("normal", "ad"), fresh.open("normal", "ad"))


def test_two_processes_lose_nothing(store, tmp_path):
    with ThreadPoolExecutor() as pool:
        list(pool.map(python, [build_code(tmp_path / "tables", range(s, 61, 2)) for s in (3, 4)]))
    assert store.open("normal", "ad")["n"].values.tolist() == list(range(3, 61))


def test_damaged_files_are_named(tmp_path):
    whole = (DATA / "format_v1/gamma.ad.nc").read_bytes()
    table, path = xr.load_dataset(DATA / "format_v1/gamma.ad.nc"), tmp_path / "gamma.ad.nc"
    damaged = [
        (whole[:length], "truncated") for length in [*range(0, len(whole), 61), len(whole) - 4]
    ]
    damaged += [
        (b"n,upper\n5,0.7\n", "not netCDF"),
        (xr.Dataset({"rain": ("t", [1.0])}).to_netcdf(engine="scipy"), "not a gofaccessor table"),
        (table.assign_attrs(format_version=2).to_netcdf(engine="scipy"), "upgrade gofaccessor"),
        (table.drop_vars("upper").to_netcdf(engine="scipy"), "lacks"),
    ]
    store = gof.TableStore(tmp_path)
    for content, cause in damaged:
        path.write_bytes(content)
        with pytest.raises(ValueError, match=rf"gamma\.ad\.nc .*{cause}"):
            store.open("gamma", "ad")
    with pytest.raises(ValueError, match=r"gamma\.ad\.nc"), gof.set_options(tables=store):
        one([1, 2, 5], "gamma")
    with pytest.raises(ValueError, match=r"gamma\.ad\.nc"):
        store.build("gamma", "ad", 5, 1)
    assert path.read_bytes() == bytes(content)
    shutil.copy(DATA / "format_v1/gamma.ad.nc", tmp_path / "gamma.ks.nc")
    with pytest.raises(ValueError, match="holds the gamma ad table"):
        store.open("gamma", "ks")


def test_auto_reads_the_store_then_the_shipped_tables_then_simulates(store, rng):
    store.build("weibull", ["ad", "ejg"], [10, 20], n_sim=1999)
    store.build(stats.norm(), "ks", 10, n_sim=2999)
    with gof.set_options(tables=store):
        for n, test, expected in [
            (10, "ad", 1999),
            (15, "ad", 400_000),
            (20, "ejg", 1999),
            (15, "ejg", 9999),
        ]:
            assert one(rng.weibull(1, n), "weibull", test)["n_sim"] == expected
        assert one(rng.random(10), stats.uniform(), "ks")["n_sim"] == 2999


@pytest.mark.parametrize("alpha", [0.013, 0.05, 0.33])
def test_a_table_with_heavy_atoms_is_consistent_and_conservative(alpha, store, rng):
    store.build("geometric", ["ad", "kk"], 6, 0.5, n_sim=9999)
    rows = 1 + rng.multinomial(6, rng.dirichlet(np.ones(6), 500))
    with gof.set_options(tables=store):
        result = by_row(rows, "geometric", ["ad", "kk"], method="table", alpha=alpha).to_dataframe()
    outside = result.eval("statistic < critical_lower or statistic > critical_upper")
    assert (result["reject"] == outside).all()
    simulated = by_row(rows, "geometric", ["ad", "kk"], method="bootstrap").to_dataframe()
    excess = (result["pvalue"] - simulated["pvalue"]).dropna()  # the same replicates
    assert excess.between(-1e-9, 0.026).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("gamma", "ad", 5), "depends on shape"),
        (("weibull", "ad", 5, 2), "depends on no parameter"),
        (("weibull", "ad", 2), "n must be at least 3"),
        (("weibull", "mw_lr_full", 9), "no table"),
        (("geometric", "ad", 5, 1), "below 1"),
        ((stats.poisson(2), "ad", 5), "null of its own"),
        (("weibull", "ad", range(3, 10**12)), "above the limit"),
        (("gamma", "ad", range(3, 1000), np.linspace(1, 2, 1000)), "above the limit"),
        (("weibull", "ad", 10**9), "above the limit"),
    ],
)
def test_wrong_builds_write_nothing(arguments, message, store, tmp_path):
    with pytest.raises(ValueError, match=message):
        store.build(*arguments)
    assert not list(tmp_path.iterdir())
