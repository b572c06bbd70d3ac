import numpy as np
import pytest
from scipy import optimize, stats

from gofaccessor._data import Intervals
from gofaccessor._plots.estimate import Estimate


@np.errstate(all="ignore")
def estimate(lower, upper, units=1.0, **truncation):
    def row(values):
        return np.broadcast_to(values, (1, len(lower))).astype(float)

    limits = {name: row(values) for name, values in truncation.items()}
    return Estimate.of(Intervals(row(lower), row(upper), row(units), **limits))


def cdf(found, x):
    return np.r_[0, found.after][np.searchsorted(found.right, x, "right")]


def test_right_censoring_gives_kaplan_meier(fans):
    hours, survived = fans["hours"], fans["failed"] == 0
    found = estimate(hours, np.where(survived, np.inf, hours))
    expected = stats.ecdf(stats.CensoredData.right_censored(hours, survived)).cdf
    np.testing.assert_allclose(cdf(found, hours), expected.evaluate(hours))


def test_late_entry_gives_the_product_limit(rng):
    times, entry = rng.weibull(2, 300), rng.uniform(0, 0.6, 300)
    times, entry = (
        np.sort(times[times > entry]),
        entry[times > entry][times[times > entry].argsort()],
    )
    at_risk = ((entry < times[:, None]) & (times[:, None] <= times)).sum(axis=1)
    found = estimate(times, times, entry=entry)
    later = times > found.given
    np.testing.assert_allclose(found.after, 1 - np.cumprod(1 - 1 / at_risk[later]))
    assert at_risk[later][0] >= np.sqrt(at_risk.max())
    assert later.mean() > 0.95


@pytest.mark.parametrize("width", [0, 1], ids=["exact", "counts"])
def test_a_cutoff_gives_the_product_limit_from_the_top_down(width, rng):
    x, cutoff = rng.integers(1, 12, 300).astype(float), rng.integers(1, 10, 300).astype(float)
    x, cutoff = x[x <= cutoff], cutoff[x <= cutoff]
    values, counts = np.unique(x, return_counts=True)
    at_risk = ((x <= values[:, None]) & (values[:, None] <= cutoff)).sum(axis=1)
    found = estimate(x - width, x, cutoff=cutoff)
    assert found.given == 9
    np.testing.assert_array_equal([found.left, found.right], [values - width, values])
    expected = np.cumprod((1 - counts / at_risk)[::-1])[::-1]
    np.testing.assert_allclose(found.before, expected, atol=1e-12)


def test_a_gap_with_nobody_at_risk_does_not_end_the_estimate():
    found = estimate([1, 4, 5, 6, 7], [1, 4, 5, 6, 7], entry=[0, 2, 3, 3, 3])
    assert (found.given, found.right.tolist()) == (2, [4, 5, 6, 7])
    np.testing.assert_allclose(found.between(0.2, 1).after, [0.4, 0.6, 0.8, 1])


def test_one_inspection_each_gives_the_isotonic_regression():
    ages, cracked, sound = (
        np.arange(1.0, 7),
        np.array([1, 4, 2, 7, 5, 9]),
        np.array([9, 6, 8, 3, 9, 1]),
    )
    found = estimate(np.r_[0 * ages, ages], np.r_[ages, np.inf * ages], np.r_[cracked, sound])
    expected = optimize.isotonic_regression(cracked / (cracked + sound), weights=cracked + sound).x
    np.testing.assert_allclose(cdf(found, ages), expected, atol=1e-5)


def test_many_distinct_intervals_come_close_to_the_truth(rng):
    n = 50_000
    times, first = rng.weibull(2, n), rng.uniform(0, 0.3, n)
    upper = first + 0.3 * np.ceil((times - first) / 0.3)
    found = estimate((upper - 0.3).clip(min=0), upper)
    x = np.linspace(0.4, 1.6, 7)
    # Cells of the grid hold up to 0.8% each, and the estimate's own error is of order n^(−1/3).
    assert cdf(found, x) == pytest.approx(stats.weibull_min.cdf(x, 2), abs=n ** (-1 / 3))


def test_overlapping_intervals_with_late_entry_reach_the_maximum_likelihood(rng):
    lower = rng.integers(1, 7, 60).astype(float)
    upper, entry = lower + rng.integers(1, 4, 60), np.minimum(lower, rng.integers(0, 3, 60))
    found, times = estimate(lower, upper, entry=entry), np.arange(10.0)

    def log_likelihood(survival):
        at = [survival[ends.astype(int)] for ends in (lower, upper, entry)]
        return np.log((at[0] - at[1]) / at[2]).sum()

    def of_hazards(rises):
        return -log_likelihood(np.exp(-np.r_[0, rises.cumsum()]))

    best = optimize.minimize(of_hazards, np.full(9, 0.3), bounds=[(1e-9, 30)] * 9)
    assert log_likelihood(1 - cdf(found, times)) > -best.fun - 1e-5
