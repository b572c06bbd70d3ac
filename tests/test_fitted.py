import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gofaccessor as gof
from tests.helpers import quietly


def test_the_distribution_has_the_row_s_likelihood(kevlar):
    dists = {
        "weibull": "weibull",
        "steady": "exponential",
        "rayleigh": ("weibull", {"shape": 2}),
        "gamma": (stats.gamma, {"loc": 0}),
    }
    for _, row in kevlar.gof.compare(dists, "hazard").iterrows():
        assert gof.fitted(row).logpdf(kevlar).sum() == pytest.approx(row["loglik"])


def test_any_form_of_a_row(kevlar):
    result = kevlar.gof.test("exponential")
    cell = kevlar.to_xarray().gof.test("exponential", ["ad", "ks"], dim="index")
    chosen = kevlar.to_xarray().gof.compare(["weibull", "exponential"], dim="index").isel(dist=1)
    for row in (
        result,
        result.iloc[0],
        next(result.itertuples()),
        dict(result.iloc[0]),
        cell,
        chosen,
    ):
        assert gof.fitted(row).mean() == pytest.approx(kevlar.mean())


@pytest.mark.parametrize("start", [0, 1])
def test_counts_keep_their_start(start):
    counts = pd.Series([0, 0, 1, 3, 0, 2, 5]) + start
    result = counts.gof.test("geometric", options={"start": start}, n_sim=19)
    assert gof.fitted(result.iloc[0]).mean() == pytest.approx(counts.mean())


def test_rows_with_nothing_to_freeze(kevlar):
    with quietly():
        result = (-kevlar).gof.compare(["weibull", stats.norm(0, 9000)])
    for row, message in [
        (result, "frame of 2 rows"),
        (result.iloc[0], "its status is out_of_support"),
        (result.iloc[1], "frozen already"),
        ({"dist": "weibull", "est_shape": 2, "est_scale": np.nan}, "all of its est_ columns"),
    ]:
        with pytest.raises(ValueError, match=message):
            gof.fitted(row)


def test_a_row_that_has_lost_its_start_says_so():
    result = gof.test([0, 1, 1, 3, 7, 2], "geometric", options={"start": 0}, n_sim=19)
    with pytest.warns(gof.GofWarning, match="start at 0 or 1"):
        gof.fitted(next(result.itertuples()))
