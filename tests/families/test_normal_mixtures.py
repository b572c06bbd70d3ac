import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import optimize, stats

import gofaccessor as gof
from gofaccessor._data import Intervals
from gofaccessor._families import FAMILIES
from gofaccessor._families.modes.least_sigma import least_sigma
from tests.helpers import assert_level, by_row, compared, numbers, quietly

NAMES = ["share", "mu1", "sigma1", "mu2", "sigma2"]
TRUTH = [0.4, 0.0, 1.0, 6.0, 1.5]


def draw(rng, shape, values=TRUTH):
    share, mu1, sigma1, mu2, sigma2 = values
    first, second = rng.normal(mu1, sigma1, shape), rng.normal(mu2, sigma2, shape)
    return np.where(rng.random(shape) < share, first, second)


def mixed(function, x, values):
    return values[0] * function(x, *values[1:3]) + (1 - values[0]) * function(x, *values[3:])


def estimates(row):
    return np.array([row[f"est_{name}"] for name in NAMES])


def by_em(x, values, least=0.0):
    """The estimates after many EM steps, whose M step keeps each sigma at `least` or more."""
    for _ in range(300):
        first = values[0] * stats.norm.pdf(x, *values[1:3]) / mixed(stats.norm.pdf, x, values)
        values = [first.mean()]
        for weights in (first, 1 - first):
            mu = np.average(x, weights=weights)
            values += [mu, max(np.average((x - mu) ** 2, weights=weights) ** 0.5, least)]
    return values


@pytest.mark.parametrize("n", [150, 3000])
def test_the_fit_is_that_of_em_whether_or_not_the_sample_is_thinned(n, rng):
    x = draw(rng, n)
    row, of_logs = compared(x, "normal_mixture", None), compared(np.exp(x), "lognormal_mixture")
    assert (row["test"], row["fitted_by"], row["status"]) == ("hazard", "likelihood", "ok")
    assert_allclose(estimates(row), by_em(x, TRUTH), atol=1e-6)
    assert_allclose(estimates(of_logs), estimates(row), atol=1e-6)
    assert row["loglik"] == pytest.approx(np.log(mixed(stats.norm.pdf, x, estimates(row))).sum())
    assert of_logs["loglik"] == pytest.approx(row["loglik"] - x.sum())


@pytest.mark.parametrize("data", ["rounded", "censored and late"])
def test_the_fit_is_the_maximum_for_other_data(data, rng):
    x = draw(rng, 800)
    if data == "rounded":
        x = np.round(2 * x) / 2
        row = compared(x, "normal_mixture", resolution=0.5)
    else:
        x = x[x > -1].clip(max=7)
        row = compared(x, "normal_mixture", event=x < 7, entry=-1.0)

    def cost(values):
        if data == "rounded":
            cells = mixed(stats.norm.cdf, x + np.array([[-0.25], [0.25]]), values)
            return -np.log(cells[1] - cells[0]).sum()
        chances = np.where(x < 7, mixed(stats.norm.pdf, x, values), mixed(stats.norm.sf, 7, values))
        return -np.log(chances / mixed(stats.norm.sf, -1, values)).sum()

    bounds = [(0.1, 0.9), (-2, 2), (0.6, 3), (4, 8), (0.6, 3)]
    best = optimize.minimize(cost, TRUTH, bounds=bounds, tol=1e-12)
    assert row["loglik"] == pytest.approx(-best.fun, abs=1e-5)
    assert_allclose(estimates(row), best.x, atol=1e-3)


@pytest.mark.parametrize("n", [100, 2000])
def test_a_mode_on_one_outlier_stops_at_the_least_sigma_and_says_so(n, rng):
    x = np.r_[rng.normal(size=n), 12]
    row = compared(x, "normal_mixture")
    assert row["fitted_by"] == "limit"
    assert_allclose(estimates(row), by_em(x, [0.9, 0, 1, 12, 1], x.std() / 20), atol=1e-6)
    with pytest.warns(gof.GofWarning, match="irregular fit"):
        assert gof.estimate(x, "normal_mixture", quantile=0.5)["status"].item() == "unreliable"


def test_a_sigma_is_at_least_a_cell_wide_unless_it_is_known(rng):
    x = np.round(draw(rng, 200, [0.4, 0, 0.6, 8, 2]))
    with quietly():
        row = compared(x, "normal_mixture", resolution=1)
        known = compared(x, "normal_mixture", resolution=1, fixed={"sigma1": 0.6})
    assert (row["fitted_by"], row["est_sigma1"]) == ("limit", pytest.approx(1))
    assert known["fitted_by"] == "likelihood"
    assert known["loglik"] > row["loglik"]


@pytest.mark.parametrize(
    ("lower", "upper", "units", "width"),
    [
        ([0, 1, 3], [1, 3, 8], [1, 5, 1], 2),
        ([-np.inf, 0, 2], [0, 2, np.inf], [9, 1, 9], 2),
        ([0, 1, 2, 3], [5, 6, 7, 8], [1, 1, 1, 1], 1),
        ([0, 0, 0.5, 4], [4, 4, 9, 8], [1, 1, 0, 1], 4),
    ],
    ids=["uneven", "open", "overlapping", "padded"],
)
@np.errstate(all="ignore")
def test_the_width_of_a_cell(lower, upper, units, width):
    data = Intervals(*(np.array([values], float) for values in (lower, upper, units)))
    assert least_sigma(FAMILIES["normal"].distribution, data) == width


@settings(max_examples=4, deadline=None, derandomize=True)
@given(st.sampled_from([1e-30, 0.3, 1e30]), st.sampled_from([-1e8, 7.0, 1e8]))
def test_results_follow_a_change_of_unit_and_origin(unit, origin):
    x = draw(np.random.default_rng(0), 80)
    moved = unit * (x + origin)
    before, after = (compared(each, "normal_mixture") for each in (x, moved))
    assert after["pvalue"] == pytest.approx(before["pvalue"], 1e-4)
    before, after = (numbers(each, "normal_mixture", quantile=0.2) for each in (x, moved))
    assert_allclose(after / unit - origin, before, atol=1e-3)


@pytest.mark.parametrize("name", ["normal_mixture", "lognormal_mixture"])
def test_fitted_has_the_stated_formulas(name, rng):
    to_axis, from_axis = (np.log, np.exp) if name.startswith("log") else (np.array, np.array)
    row = compared(from_axis(draw(rng, 100)), name)
    frozen, values = pickle.loads(pickle.dumps(gof.fitted(row))), estimates(row)
    chances = np.array([1e-30, 1e-6, 0.1, 0.4, 0.5, 0.99])
    assert_allclose(mixed(stats.norm.cdf, to_axis(frozen.ppf(chances)), values), chances, 1e-9)
    assert_allclose(mixed(stats.norm.sf, to_axis(frozen.isf(chances)), values), chances, 1e-9)
    assert_allclose(frozen.cdf(frozen.ppf(chances)), chances, 1e-9)
    y = np.linspace(-15, 30, 2000)
    mean = (from_axis(y) * mixed(stats.norm.pdf, y, values)).sum() * (y[1] - y[0])
    assert frozen.mean() == pytest.approx(mean)


def test_level_and_order(rng):
    result = by_row(draw(rng, (400, 100)), "normal_mixture", "hazard")
    assert (result["est_mu1"] < result["est_mu2"]).all()
    assert (result["status"] == "ok").all()
    assert_level(result["reject"].sum(), 400)


def test_each_sample_s_limits_are_its_own(rng):
    sizes = [60, 61, 390, 410]
    x, by = pd.Series(draw(rng, sum(sizes), [0.5, 0, 1, 2, 1.5])), np.repeat(range(4), sizes)
    with quietly():
        together = numbers(x, "normal_mixture", quantile=0.3, by=by)
        alone = [numbers(x[by == k], "normal_mixture", quantile=0.3)[0] for k in range(4)]
    assert_allclose(together, alone, atol=1e-4)
