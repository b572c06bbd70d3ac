"""The shortcuts of a search along a profile, each against the long way round."""

from unittest import mock

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from gofaccessor._engine.estimate import quantity
from gofaccessor._fitting import maximum_likelihood
from gofaccessor._fitting.log_likelihood import LogLikelihood
from gofaccessor._limits import Target, by_likelihood_ratio, search
from gofaccessor._quantities.future_failures import FutureFailures
from tests.helpers import numbers

MODEL = {"columns": "x", "event": "failed", "covariates": "load", "factors": "lot"}


@pytest.fixture
def fleet(rng):
    load, ages = rng.normal(size=150), rng.uniform(0, 2, 150)
    lives = rng.weibull(1.5, 150) * np.exp(0.3 * load)
    columns = {"x": np.minimum(lives, ages), "failed": lives <= ages, "load": load}
    return pd.DataFrame(columns | {"lot": np.arange(150) % 3})


def arguments_of_limits(data, dist, **asked):
    """The forecast, the data and the fit that a call asks for the limits of."""
    real = FutureFailures.limits
    with mock.patch.object(FutureFailures, "limits", autospec=True, side_effect=real) as spy:
        numbers(data, dist, **asked)
    return spy.call_args.args[:3]


@pytest.mark.parametrize("within", [0.01, 4])
@pytest.mark.parametrize(
    ("dist", "fixed"),
    [("weibull", None), ("weibull", {"scale": 1}), ("gamma", None), ("normal", None)],
)
def test_a_forecast_s_derivatives_by_units_are_those_in_every_slope(
    fleet, dist, fixed, within, rng
):
    asked = MODEL | {"failures_within": within, "fixed": fixed}
    forecast, data, mle = arguments_of_limits(fleet, dist, **asked)
    likelihood, rows = LogLikelihood(forecast.family, data, mle), np.zeros(3, int)
    points = rng.normal(0, 0.1, (3, len(likelihood.free)))
    at = likelihood, rows, points, np.full(points.shape, 3e-5)
    with np.errstate(all="ignore"):
        pairs = zip(forecast.derivatives(*at), Target.derivatives(forecast, *at), strict=True)
    for ours, direct in pairs:
        assert_allclose(ours, direct, atol=1e-4 * np.abs(direct).max())


def test_a_forecast_s_searches_end_where_thorough_ones_do(fleet, monkeypatch):
    forecast, data, mle = arguments_of_limits(fleet, "weibull", failures_within=0.5, **MODEL)
    rows, chances = np.arange(1), np.array([0.001, 0.25, 0.75, 0.999])
    with np.errstate(all="ignore"):
        together = by_likelihood_ratio(forecast, data, mle, rows, chances).value[0]
        monkeypatch.setattr(FutureFailures, "is_slow", False)
        monkeypatch.setattr(FutureFailures, "is_prediction", False)
        alone = [by_likelihood_ratio(forecast, data, mle, rows, c[None]).value for c in chances]
    error = (together[2] - together[1]) / 1.35
    assert_allclose(together, np.ravel(alone), atol=2 * search.ROOT_TOLERANCE * error)


def test_data_that_may_have_stopped_at_a_failure_are_refitted_once(monkeypatch):
    monkeypatch.setattr(quantity, "maximum_likelihood", spy := mock.Mock(wraps=maximum_likelihood))
    lives, event = [120.0, 260, 400] + [401] * 17, [1] * 3 + [0] * 17
    numbers(lives, "weibull", event=event, quantile=[0.1, 0.5], cdf=300)
    assert spy.call_count == 1
