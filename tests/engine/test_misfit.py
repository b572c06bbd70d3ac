from functools import partial

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import gofaccessor as gof
from gofaccessor._engine.describe import Column, describe, map_buckets
from gofaccessor._engine.estimate import misfit
from gofaccessor._engine.fit import fit
from gofaccessor._engine.route import Plan
from gofaccessor._request import make_request
from gofaccessor._runtime import Workers
from tests.helpers import quietly
from tests.report.test_text import said


@pytest.fixture
def latency(rng):
    return rng.lognormal(3, 0.5, 20_000) * np.where(rng.random(20_000) < 0.005, 10, 1)


def test_a_plain_rejection_points_to_empirical_and_leaves_the_status(latency):
    with pytest.warns(gof.GofWarning, match="plainly reject lognormal, weibull.*Add 'empirical'"):
        found = gof.estimate(latency, ["lognormal", "weibull"], quantile=0.999)
    assert set(found["status"]) == {"ok"}
    own = gof.estimate(latency, "empirical", quantile=0.999).iloc[0]
    assert found["upper"].max() < own["lower"] < np.quantile(latency, 0.999) < own["upper"]


def test_one_family_that_fits_keeps_it_quiet(rng):
    found = gof.estimate(rng.weibull(2, 5000), ["exponential", "weibull"], quantile=0.5)
    assert set(found["status"]) == {"ok"}


@pytest.mark.parametrize("dist", ["exponential", "lognormal", "gev"])
@pytest.mark.parametrize("observed", ["complete", "event", "entry", "cutoff"])
def test_the_quick_look_passes_over_no_plain_rejection(dist, observed, rng):
    shape = rng.uniform(1, 3, (150, 1))
    x = stats.gengamma(0.7, shape).rvs((150, 150), random_state=rng) + (
        rng.random((150, 150)) < 0.1
    )
    other = rng.uniform(0, 3, x.shape)
    x, described = {
        "complete": (x, {}),
        "event": (np.minimum(x, other), {"event": xr.DataArray(x <= other)}),
        "entry": (np.where(x > other / 9, x, np.nan), {"entry": xr.DataArray(other / 9)}),
        "cutoff": (np.where(x < 2 + other, x, np.nan), {"cutoff": xr.DataArray(2 + other)}),
    }[observed]
    with quietly():
        tested = xr.DataArray(x).gof.test(dist, "hazard", dim="dim_1", **described)
    companions = {name: array.values.ravel().astype(float) for name, array in described.items()}
    request = make_request(dist, companions=companions)
    found = []
    with np.errstate(all="ignore"):
        column = Column.of_rows(x.ravel(), *x.shape, companions)
        for description in map_buckets(
            partial(describe, request), request, [column], Workers.serial()
        ):
            for fitted in fit(request, description, [Plan(description.usable_rows, False, {})]):
                found += [*misfit.small_pvalues(request, fitted.view, samples=1)]
    expected = int(((tested["pvalue"] < 0.001) & (tested["status"] == "ok")).sum())
    assert np.count_nonzero(np.array(found) < 0.001) == expected > 0


@pytest.mark.parametrize("asked", [{}, {"hazard": 1}, {"quantile": 0.5, "survived": 1}])
def test_empirical_is_not_advised_where_adding_it_would_raise(asked, rng):
    x = rng.lognormal(0, 1, 2000)
    with pytest.warns(gof.GofWarning, match="a call of its own") as caught:
        gof.estimate(x, "exponential", **asked)
    assert "Add 'empirical'" not in str(caught[0].message)
    assert "Add 'empirical'" not in said(gof.report(x, "exponential", **asked))
