from functools import partial

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import gofaccessor as gof
from tests.helpers import NUMBERS, margin, numbers

THREE_OF_TWENTY = {"event": [1] * 3 + [0] * 17, "confidence": 0.9}
LIVES = np.array([120.0, 260, 400] + [400] * 17)


@pytest.mark.parametrize("n", [2, 7, 300])
def test_a_normal_sample_has_the_limits_of_t_and_chi_square(n, rng):
    x = rng.normal(5, 2, n)
    mean, sd = x.mean(), x.std(ddof=1)
    mu, sigma = numbers(x, "normal")
    assert_allclose(mu[1:], stats.t.interval(0.95, n - 1, mean, stats.sem(x)))
    assert_allclose(sigma[1:], sd * np.sqrt((n - 1) / stats.chi2(n - 1).ppf([0.975, 0.025])))
    with np.errstate(divide="ignore"):  # scipy 1.12 divides by zero on its way, for n = 2.
        noncentral = stats.nct(n - 1, stats.norm.ppf(0.9) * np.sqrt(n)).ppf([0.025, 0.975])
    factors = noncentral / np.sqrt(n)
    _, lower, upper = numbers(x, "normal", quantile=0.9)[0]
    assert_allclose([lower, upper], mean + sd * factors, 1e-4)
    shares = numbers(x, "normal", cdf=[lower, upper])
    assert_allclose([shares[0, 2], shares[1, 1]], 0.9, 1e-4)


def test_the_95_95_limit_of_three_lognormal_values():
    # The tabulated tolerance factor is 7.656.
    upper = numbers([0.1, 0.2, 0.05], "lognormal", quantile=0.95, confidence=0.9)[0, 2]
    assert upper == pytest.approx(0.1 * 2**7.656, 1e-3)


def test_a_normal_regression_is_exact_however_crowded(rng):
    data = pd.DataFrame({"z": np.r_[rng.normal(size=7), 30], "lot": list("aabbccdd")})
    data["y"] = 2 * data["z"] + rng.normal(size=8)
    design = np.column_stack([data["z"], pd.get_dummies(data["lot"], dtype=float)])
    beta, (squares,), *_ = np.linalg.lstsq(design, data["y"], rcond=None)
    model = {"columns": "y", "covariates": "z", "factors": "lot"}
    found = (
        numbers(data, "normal", **model)[-1],
        numbers(data, "normal", **model, mean=True, at={"z": 3, "lot": "b"})[0],
    )
    for ours, point in zip(found, np.array([[1, 0, 0, 0, 0], [3, 0, 1, 0, 0]]), strict=True):
        error = np.sqrt(squares / 3 * point @ np.linalg.inv(design.T @ design) @ point)
        assert_allclose(ours, [point @ beta, *stats.t.interval(0.95, 3, point @ beta, error)], 1e-6)


def test_a_weibull_test_that_stops_at_a_failure_however_it_is_described():
    by_event = numbers(LIVES, "weibull", quantile=0.1, **THREE_OF_TWENTY)
    assert_allclose(by_event[0, 1:], [49, 1330], 0.03)
    for x, described in [
        (LIVES[:3], {"rank": [1, 2, 3], "size": 20}),
        (LIVES[:4], {"event": [1, 1, 1, 0], "weights": [1, 1, 1, 17]}),
        (LIVES[::-1], {"upper": [np.nan] * 17 + [400, 260, 120]}),
    ]:
        assert_allclose(
            numbers(x, "weibull", quantile=0.1, confidence=0.9, **described), by_event, 1e-6
        )


def test_two_values_give_a_weibull_s_shape_its_known_pivot():
    """The difference of two Gumbel values is logistic, and the fitted scale is 0.4168 of it."""
    shape, lower, upper = numbers([1, 3], "weibull")[0]
    chances = 2 * stats.logistic.cdf(np.array([lower, upper]) / shape / 0.41678) - 1
    assert_allclose(chances, [0.025, 0.975], atol=margin(0.025, 2**18))


@given(
    dist=st.sampled_from(["weibull", "lognormal", "loglogistic", "frechet"]),
    p=st.floats(0.001, 0.9),
    power=st.floats(0.5, 2),
)
def test_limits_follow_a_power_and_agree_between_cdf_and_quantile(dist, p, power):
    found = numbers(LIVES, dist, quantile=p, **THREE_OF_TWENTY)[0]
    assert_allclose(
        numbers(LIVES**power, dist, quantile=p, **THREE_OF_TWENTY)[0], found**power, 1e-5
    )
    shares = numbers(LIVES, dist, cdf=found[1:], **THREE_OF_TWENTY)
    assert_allclose([shares[0, 2], shares[1, 1]], p, 0.01)


def test_a_group_s_limits_do_not_depend_on_the_other_groups(rng):
    data = pd.DataFrame({"g": np.repeat(range(6), 5), "x": rng.weibull(2, 30)})
    data = data.sort_values(["g", "x"]).assign(rank=np.tile([1, 2, 3, 5, 8], 6))
    data["size"] = 10 + data["g"] % 2
    asked = {"columns": "x", "rank": "rank", "size": "size", "cdf": 0.3, "quantile": 0.5}
    together = data.groupby("g").gof.estimate("weibull", **asked)[NUMBERS]
    alone = np.vstack([numbers(group, "weibull", **asked) for _, group in data.groupby("g")])
    assert_allclose(together, alone, 1e-9)


def test_what_has_no_pivot_is_flagged_if_it_is_known_to_miss():
    with pytest.warns(gof.GofWarning, match="no value to spare"):
        gof.estimate([100, 150], "gamma", rank=[1, 2], size=20, quantile=0.1)
    with pytest.warns(gof.GofWarning, match="give the times as exact"):
        gof.estimate(LIVES, "weibull", quantile=0.1, resolution=1, **THREE_OF_TWENTY)
    at_a_set_time = np.r_[LIVES[:3], np.full(17, 500)]
    gof.estimate(at_a_set_time, "weibull", quantile=0.1, resolution=1, **THREE_OF_TWENTY)


def test_a_probability_a_billion_standard_deviations_out(rng):
    assert numbers(1e-9 * rng.normal(size=15), "normal", cdf=2).tolist() == [[1, 1, 1]]


@pytest.mark.parametrize(
    ("dist", "truth", "n"),
    [("weibull", stats.weibull_min(2), 14), ("lognormal", stats.lognorm(1), 30)],
)
def test_the_pivots_of_a_typical_sample_hold_for_all_of_its_design(dist, truth, n, rng):
    samples, shape = 8000, "shape" if dist == "weibull" else "sigma"
    lives = np.sort(truth.rvs((samples, n), random_state=rng))
    tests, failed = xr.DataArray(np.minimum(lives, lives[:, 10:11])), lives <= lives[:, 10:11]
    estimate = partial(tests.gof.estimate, dist, dim="dim_1", event=xr.DataArray(failed))
    for found, true in [
        (estimate(quantile=0.01), truth.ppf(0.01)),
        (estimate(cdf=1), truth.cdf(1)),
        (estimate().sel(quantity=shape), truth.args[0]),
    ]:
        misses = (found["lower"] > true).mean(), (found["upper"] < true).mean()
        assert_allclose(misses, 0.025, atol=margin(0.025, samples))


def test_tests_that_stop_at_different_failures_do_not_depend_on_each_other(rng):
    tests = []
    for test, (n, failures) in enumerate([(40, 11), (40, 25), (30, 25), (40, 11), (26, 25)]):
        x = np.sort(rng.weibull(2, n))
        columns = {"test": test, "x": x.clip(max=x[failures - 1]), "failed": x <= x[failures - 1]}
        tests.append(pd.DataFrame(columns))
    asked = {"columns": "x", "event": "failed", "cdf": 0.3, "quantile": 0.5}
    together = pd.concat(tests).groupby("test").gof.estimate("weibull", **asked)[NUMBERS]
    assert_allclose(together, np.vstack([numbers(t, "weibull", **asked) for t in tests]), 1e-7)
