"""`spec`: the shares beyond specification limits, and Ppk."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import optimize, stats

import gofaccessor as gof
from tests.helpers import NUMBERS, margin, numbers, quietly
from validation.capability import TRUTHS, misses

X = np.random.default_rng(0).normal(10, 1, 30)
ROWS = ["below spec", "above spec", "outside spec", "ppk"]


def from_shares(below, above):
    return [below, above, below + above, stats.norm.isf(max(below, above)) / 3]


def textbook_limit(index, n, chance):
    """The index under which the estimate, times 3√n a noncentral t, is at this percentile."""
    root = 3 * np.sqrt(n)
    return optimize.brentq(
        lambda true: stats.nct.cdf(root * index, n - 1, root * true) - chance, index / 3, 2 * index
    )


def binomial(count, n):
    return [count / n, *stats.binomtest(count, n).proportion_ci()]


def test_the_rows():
    found = gof.estimate(X, "normal", spec=(7, 14), hazard=9)
    assert found["quantity"].tolist() == ["hazard 9", *ROWS]
    assert_allclose(found["point"], [9, 7, 14, np.nan, np.nan])
    for spec, share in (((7, None), "below spec"), ((None, 14), "above spec")):
        assert gof.estimate(X, "normal", spec=spec)["quantity"].tolist() == [share, "ppk"]


@pytest.mark.parametrize("n", [10, 30, 200])
@pytest.mark.parametrize("spec", [(6, None), (None, 15), (6, 15), (7, 12.5)])
def test_a_normal_s_ppk_is_the_textbook_s(n, spec):
    x = np.random.default_rng(n).normal(10, 1, n)
    index = min(abs(limit - x.mean()) for limit in spec if limit) / (3 * x.std(ddof=1))
    chances = 0.95, 0.05 if None in spec else 0.025
    expected = [index, *(textbook_limit(index, n, chance) for chance in chances)]
    # scipy's own search for the noncentrality stops about 1e-6 from the chance that it is given.
    assert_allclose(numbers(x, "normal", spec=spec, confidence=0.9)[-1], expected, 1e-5)


@pytest.mark.parametrize("dist", ["weibull", "gamma", "lognormal"])
@pytest.mark.parametrize("survived", [None, 7.5])
def test_the_estimates_follow_from_the_fit(dist, survived):
    fit = gof.fitted(gof.test(X, dist, "hazard"))
    left = fit.sf(survived or 0)
    expected = from_shares((left - fit.sf(8)) / left, fit.sf(12) / left)
    found = numbers(X, dist, spec=(8, 12), survived=survived)
    assert_allclose(found[:, 0], expected, 1e-6)
    assert found[2, 2] >= found[:2, 2].max()


@pytest.mark.parametrize("spec", [(-100, 200), (60, 61)])
def test_ppk_keeps_its_digits_where_a_share_has_none(spec):
    index = min(X.mean() - spec[0], spec[1] - X.mean()) / (3 * X.std(ddof=1))
    estimate, lower, upper = numbers(X, "normal", spec=spec)[-1]
    assert estimate == pytest.approx(index)
    # So far out, the error is all in s.
    tails = [0.025, 0.9875] if index > 0 else [0.975, 0.0125]
    assert_allclose([lower, upper], index * np.sqrt(stats.chi2.ppf(tails, 29) / 29), 5e-3)


def test_a_limit_that_no_value_can_cross_changes_nothing():
    both, one = (numbers(X, "gamma", spec=(lower, 13)) for lower in (0, None))
    assert_allclose(both, [[0, 0, 0], one[0], *one])


@settings(max_examples=3, derandomize=True, deadline=None)
@given(st.floats(6, 9.5), st.floats(10.5, 14))
def test_a_mirror_image_swaps_the_sides(lower, upper):
    found = numbers(-X, "gumbel_max", spec=(-upper, -lower))[[1, 0, 2, 3]]
    expected = numbers(X, "gumbel_min", spec=(lower, upper))
    assert_allclose(np.arcsinh(np.log(found[:3])), np.arcsinh(np.log(expected[:3])), 1e-3)
    assert_allclose(found[3], expected[3], atol=1e-3)


@pytest.mark.parametrize(
    "design",
    [
        ("normal", TRUTHS["normal"], (4, 4), 20, {}),
        ("exponential", stats.expon(), (1.5, 2.1576), 30, {}),
    ],
    ids=["centred", "at the least share outside"],
)
def test_no_end_misses_too_often(design, rng):
    ok, rates = misses(design, 1500, rng)
    assert ok == 1
    assert rates.max() < 0.025 + margin(0.025, 1500)


def test_a_count_on_a_limit_is_within_it(rng):
    counts = rng.poisson(5, 60)
    fit, below, above = stats.poisson(counts.mean()), sum(counts < 3), sum(counts > 7)
    for spec in ((3, 7), (2.5, 7.5)):
        found = numbers(counts, ["poisson", "empirical"], spec=spec)
        assert_allclose(found[:4, 0], from_shares(fit.cdf(2), fit.sf(7)))
        assert_allclose(found[4:7], [binomial(k, 60) for k in (below, above, below + above)])


@pytest.mark.parametrize("dtype", [float, np.float32])
def test_a_value_on_a_limit_is_within_it(dtype):
    x = np.array([0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.3], dtype)
    found = numbers(x, "empirical", spec=(0.7, 1.1))
    assert_allclose(found, [binomial(1, 8), binomial(2, 8), binomial(3, 8), [np.nan] * 3])


def test_a_non_detect_at_the_lower_limit_is_below_it():
    x, below = [0.5, 0.5, 0.5, 0.7, 1, 2, 3], [1, 1, 0, 0, 0, 0, 0]
    with quietly():
        found = numbers(x, "empirical", below=below, spec=(0.5, 2))
    assert_allclose(found[:3], [binomial(2, 7), binomial(1, 7), binomial(3, 7)])


def test_a_survivor_within_the_limits_cannot_be_counted():
    x, failed = np.arange(1.0, 41), np.arange(40) != 20
    below, above, outside, _ = numbers(x, "empirical", event=failed, spec=(4, 35))
    assert_allclose(outside, below + above)


def test_copies_in_clusters_are_not_counted_as_independent():
    x = np.repeat(np.arange(60.0), 5) + np.tile(np.arange(5) / 10, 60)
    found = numbers(x, "empirical", clusters=np.arange(300) // 5, spec=(9.9, 49.9))
    estimate, lower, upper = binomial(20, 60)
    assert found[2, 1] < lower < found[2, 0] == pytest.approx(estimate)
    assert upper < found[2, 2]


@pytest.mark.parametrize("dist", ["gamma", "normal"])
@pytest.mark.parametrize(("lower", "zeros_below"), [(0, 0), (8, 0.1)])
def test_zeros_are_within_a_limit_of_zero(dist, lower, zeros_below):
    fit = gof.fitted(gof.test(X[:27], dist, "hazard"))
    found = numbers(np.r_[X[:27], 0, 0, 0], dist, spec=(lower, 11), zeros="apart")
    below = zeros_below + 0.9 * fit.cdf(lower) * (lower > 0)
    assert_allclose(found[:, 0], from_shares(below, 0.9 * fit.sf(11)), 1e-6)
    assert (found[1:, 1] < found[1:, 0]).all()
    assert (found[1:, 0] < found[1:, 2]).all()


def test_with_regressors_ppk_is_that_of_least_squares():
    lot = pd.Series(np.arange(30) % 2, name="lot")
    x = X + lot
    means = x.groupby(lot).mean()
    s = np.sqrt(((x - means[lot].to_numpy()) ** 2).sum() / 28)
    lower = numbers(x, "normal", factors=lot, at={"lot": 1}, spec=(5, 14))[-1, 1]
    t = (14 - means[1]) / s * np.sqrt(15)
    assert stats.nct.cdf(t, 28, 3 * np.sqrt(15) * lower) == pytest.approx(0.975)

    arguments = {"factors": lot, "at": {"lot": 1}, "versus": {"lot": 0}}
    assert set(gof.estimate(x, "normal", spec=(None, 14), **arguments)["status"]) == {"ok"}
    with pytest.warns(gof.GofWarning, match="rough search"):
        ratios = gof.estimate(x, "normal", spec=(5, 14), **arguments)
    assert ratios["status"].tolist() == ["ok", "ok", "ok", "unreliable"]


def test_every_container_agrees():
    arguments = {"dist": ["normal", "empirical"], "spec": (8, 12), "combine": True}
    expected = pd.Series(X).gof.estimate(**arguments)[NUMBERS].to_numpy()
    grid = xr.DataArray(X[None]).chunk().gof.estimate(**arguments, dim="dim_1").compute()
    assert_allclose(np.stack([grid[name].values.ravel() for name in NUMBERS], 1), expected)
    frame = dd.from_pandas(pd.DataFrame({"x": X, "lot": 1}), 2)
    assert_allclose(frame.groupby("lot").gof.estimate(**arguments).compute()[NUMBERS], expected)


def test_durations_need_durations():
    hours = pd.Series(pd.to_timedelta(X, "h"))
    found = numbers(hours, "normal", spec=(None, pd.Timedelta("13h")))
    assert_allclose(found, numbers(X, "normal", spec=(None, 13)), 1e-6)
    with pytest.raises(TypeError, match="one holds durations"):
        hours.gof.estimate("normal", spec=(7, pd.Timedelta("13h")))


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        (40, "must be a pair"),
        ((1, 2, 3), "must be a pair"),
        ((None, None), "needs a lower limit"),
        ((5, 5), "must be less"),
        ((-np.inf, 3), "give None"),
        (("5", 9), "must be a number"),
    ],
)
def test_wrong_limits(spec, message):
    with pytest.raises((TypeError, ValueError), match=message):
        gof.estimate(X, "normal", spec=spec)


def test_a_report_gives_small_shares_in_ppm():
    text = " ".join(str(gof.report(X, "normal", spec=(7, 11))).split())
    below, above = numbers(X, "normal", spec=(7, 11))[:2]
    assert below[0] < 1e-3 < below[2]
    assert f"{1e6 * below[0]:.3g} ppm" in text
    assert f"{100 * above[0]:.3g}%" in text


def test_outliers_give_the_data_the_lead_in_all_but_ppk():
    x = np.r_[stats.norm(10).ppf((np.arange(60) + 0.5) / 60), 15]
    rows = gof.report(x, "normal", spec=(None, 16)).estimates
    assert rows.loc[rows["leads"], ["quantity", "dist"]].values.tolist() == [
        ["above spec", "empirical"],
        ["ppk", "combined"],
    ]
    rows = gof.report(x, "normal", spec=(5, 16)).estimates
    assert rows.query("leads and quantity == 'outside spec'")["dist"].item() == "empirical"
