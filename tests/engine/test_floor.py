"""Samples beyond every replicate get enough more to survive an adjustment."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import gofaccessor as gof
from gofaccessor._engine import floor


def with_misfits(groups, n=10, misfits=1):
    """Normal values near 10, but for a few groups with one far value."""
    x = 10 + np.random.default_rng(0).normal(size=(groups, n))
    x[:misfits, 0] = 1e4
    return xr.DataArray(x, dims=["group", "unit"])


def by_group(x, dist="normal", tests="ad", **arguments):
    return x.gof.test(dist, tests, dim="unit", **arguments).squeeze()


def test_a_table_s_floor_does_not_hide_a_misfit():
    x = with_misfits(25_000, n=6)
    plain, adjusted = by_group(x), by_group(x, adjust="holm")
    assert 25_000 * plain["pvalue"][0] > 0.05
    assert np.flatnonzero(adjusted["reject"]).tolist() == [0]
    assert (adjusted["method"][0], adjusted["n_sim"][0]) == ("monte-carlo", 4 * 25_000 / 0.05)
    assert (adjusted["pvalue"][1:] == plain["pvalue"][1:]).all()


@pytest.mark.parametrize("tests", ["ad", "ks+cvm"])
@pytest.mark.parametrize("adjust", ["holm", "bonferroni", "fdr_bh"])
def test_nor_does_a_simulation_s(adjust, tests):
    found = by_group(with_misfits(600), tests=tests, method="simulate", adjust=adjust)
    assert np.flatnonzero(found["reject"]).tolist() == [0]


def test_a_floor_that_is_low_enough_costs_nothing_more():
    for groups, misfits, adjust in ((400, 1, "holm"), (600, 5, "fdr_bh")):
        found = by_group(with_misfits(groups, misfits=misfits), method="simulate", adjust=adjust)
        assert found["reject"].sum() == misfits
        assert (found["n_sim"] == 9999).all()


def test_lazy_containers_count_all_their_samples():
    x, asked = with_misfits(600), {"method": "simulate", "adjust": "holm"}
    assert np.flatnonzero(by_group(x.chunk(group=100), **asked)["reject"]).tolist() == [0]
    frame = dd.from_pandas(pd.DataFrame({"g": np.arange(6000) // 10, "x": x.values.ravel()}), 4)
    assert frame.groupby("g").gof.test("normal", **asked).compute().query("reject")["g"].item() == 0


def test_the_user_s_own_limit_is_kept_with_a_warning():
    x = with_misfits(600)
    with pytest.warns(gof.GofWarning, match=r"Too few replicates.*group=0.*Leave out n_sim="):
        assert not by_group(x, method="simulate", n_sim=999, adjust="holm")["reject"].any()
    with pytest.warns(gof.GofWarning, match="Leave out n_sim= and method="):
        assert not by_group(x, method="table", alpha=1e-3, adjust="holm")["reject"].any()
    # It has more than enough, so only as many as it takes are drawn.
    assert by_group(x, n_sim=10**6, alpha=1e-3, adjust="holm")["reject"][0]


def test_what_would_take_too_long_is_left_with_advice_that_works(monkeypatch):
    monkeypatch.setattr(floor, "_MOST_MINUTES", 0)
    x, advice = with_misfits(600), "alone with alpha=8.3e-05, n_sim=48000 and method='simulate'"
    with pytest.warns(gof.GofWarning, match=advice):
        assert not by_group(x, method="simulate", adjust="holm")["reject"].any()
    assert by_group(x[0], alpha=8.3e-5, n_sim=48000, method="simulate")["reject"]
