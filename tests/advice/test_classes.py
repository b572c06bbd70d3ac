"""Warnings are errors in this suite, so each call outside `pytest.warns` shows a quiet one."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gofaccessor as gof


def test_the_advice_for_three_or_more():
    units, event = [368, 368, 184, 80], [1, 1, 1, 0]
    with pytest.raises(ValueError, match="For a count, write '>2'"):
        gof.test(["0", "1", "2", "3+"], "poisson", weights=units)
    assert gof.test(["0", "1", "2", ">2"], "poisson", weights=units)["pvalue"].item() > 0.9
    with pytest.warns(gof.GofWarning, match="begins one above"):
        gof.test([0, 1, 2, 3], "poisson", weights=units, event=event)


@pytest.mark.parametrize("form", [pd.DataFrame.copy, pd.DataFrame.to_xarray, dd.from_pandas])
def test_classes_of_counts_as_printed(form):
    def pvalue(first):
        data = form(pd.DataFrame({"first": first, "last": [0, 2, 5, np.nan], "units": units}))
        dim = getattr(data, "dims", None)
        return np.asarray(
            gof.test(data, "poisson", upper="last", weights="units", dim=dim)["pvalue"]
        ).item()

    units = np.diff(1000 * stats.poisson(3).cdf([-1, 0, 2, 5, np.inf])).round()
    with pytest.warns(gof.GofWarning, match=r"subtract 1.*3-5 is \(2, 5\]"):
        pvalue([0, 1, 3, 6])
    assert pvalue([0, 0, 2, 5]) > 0.9


def test_classes_of_measurements_as_printed():
    first, units = np.arange(10, 60, 10), [7, 24, 38, 24, 7]
    with pytest.warns(gof.GofWarning, match=r"10-19 is \(10, 20\]"):
        gof.test(first, "normal", upper=first + 9, weights=units)
    gof.test(first, "normal", upper=first + 10, weights=units)


@pytest.mark.parametrize("cut", [pd.cut, pd.qcut])
def test_rounded_edges(cut, rng):
    x = pd.Series(rng.normal(10, 0.005, 1000))
    with pytest.warns(gof.GofWarning, match="rounded to 0.001.*precision=12"):
        cut(x, 12).gof.test("normal")
    sigma = cut(x, 12, precision=12).gof.test("normal")["est_sigma"].item()
    assert sigma == pytest.approx(x.std(), rel=0.05)
    cut(x * 200, 12).gof.test("normal")  # where three digits are plenty


def test_edges_that_were_chosen(rng):
    x = pd.Series(rng.normal(10, 0.005, 1000))
    for edges in (
        np.arange(9980, 10021, 4) / 1000,
        [9.98, 9.991, 9.995, 10, 10.002, 10.009, 10.02],
    ):
        pd.cut(x, edges).gof.test("normal")
