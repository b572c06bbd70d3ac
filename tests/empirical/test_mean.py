import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from own_mean import RECORDED, TRUTHS, draw, mean_of, misses
from scipy import stats

import gofaccessor as gof
from tests.helpers import NUMBERS, margin, numbers, quietly


def own(x, **arguments):
    with quietly():
        return gof.estimate(x, "empirical", mean=True, **arguments).iloc[0]


def own_numbers(x, **arguments):
    return own(x, **arguments)[NUMBERS].to_numpy(float)


def willink(x, confidence=0.95):
    a = stats.skew(x, bias=False) / (6 * np.sqrt(len(x)))
    t = np.array(stats.t.interval(confidence, len(x) - 1))[::-1]
    return np.r_[x.mean(), x.mean() - (np.cbrt(1 + 6 * a * (t - a)) - 1) / (2 * a) * stats.sem(x)]


def kaplan_meier(x, event):
    """The area under the curve from 0, and the standard error by Greenwood's formula."""
    curve = stats.ecdf(stats.CensoredData.right_censored(x, ~event)).sf
    times = curve.quantiles
    areas = np.cumsum((np.diff(times) * curve.probabilities[:-1])[::-1])[::-1]
    at_risk = np.array([(x >= t).sum() for t in times[:-1]])
    failed = np.array([(x[event] == t).sum() for t in times[:-1]])
    return times[0] + areas[0], np.sqrt(np.sum(areas**2 * failed / (at_risk * (at_risk - failed))))


@pytest.mark.parametrize("n", [3, 10, 500])
def test_complete_data_have_willink_s_limits(n, rng):
    x = rng.lognormal(size=n)
    assert_allclose(own_numbers(x, confidence=0.9), willink(x, 0.9))


@pytest.mark.parametrize("x", [[1.0, 3.0], np.arange(40.0)], ids=len)
def test_a_symmetric_sample_has_student_s_limits(x):
    assert_allclose(own_numbers(x)[1:], stats.ttest_1samp(x, 0).confidence_interval())


@settings(max_examples=10)
@given(st.integers(0, 2**32), st.sampled_from([-1e150, -1, 1e-150, 7]))
def test_it_follows_the_unit_the_origin_and_a_mirror(seed, unit):
    x = np.random.default_rng(seed).gamma(1.5, size=49)
    moved, order = own(unit * (x + 5)), [0, 1, 2] if unit > 0 else [0, 2, 1]
    assert_allclose(moved[NUMBERS].to_numpy(float)[order] / unit - 5, own_numbers(x))
    assert moved["status"] == own(x)["status"]


def test_weights_counts_and_zeros_are_the_values_that_they_stand_for(rng):
    x = rng.poisson(2, 200)
    values, counts = np.unique(x, return_counts=True)
    assert_allclose(own_numbers(values, weights=counts), willink(x))
    assert_allclose(numbers(x, ["poisson", "empirical"], mean=True)[1], willink(x))
    rain = rng.gamma(2, size=200) * (x > 0)
    assert_allclose(own_numbers(rain, zeros="apart"), willink(rain))


def test_groups_of_any_size_and_grids_give_what_each_sample_does(rng):
    data = pd.DataFrame({"x": rng.gamma(3, size=120), "w": rng.integers(0, 4, 120)})
    data["below"], group = data["x"] < 1.5, np.repeat([0, 1, 2], [37, 40, 43])
    data["x"], described = data["x"].clip(lower=1.5), {"weights": "w", "below": "below"}
    expected = [own_numbers(each, **described) for _, each in data.groupby(group)]
    grid = data.set_index([group, data.groupby(group).cumcount()]).rename_axis(["g", "i"])
    with quietly():
        grouped = data.groupby(group).gof.estimate("empirical", mean=True, **described)
        grid = xr.Dataset.from_dataframe(grid.astype(float))
        described = {name: grid[column] for name, column in described.items()}
        gridded = grid["x"].gof.estimate("empirical", mean=True, dim="i", **described)
    assert_allclose(grouped[NUMBERS], expected)
    assert_allclose(gridded[NUMBERS].squeeze().to_array().T, expected)


def test_censored_values_have_kaplan_and_meier_s_mean_and_greenwood_s_error(rng):
    x, end = rng.normal(10, 1, 2000), rng.normal(11, 2, 2000)
    end[x.argmax()] = np.inf
    seen, event = np.minimum(x, end), x <= end
    mean, error = kaplan_meier(seen, event)
    estimate, lower, upper = own_numbers(seen, event=event)
    assert estimate == pytest.approx(mean)
    # Student's t and the divisor n − 1 add about 2/n to the width, and this skewness far less.
    assert upper - lower == pytest.approx(2 * stats.norm.ppf(0.975) * error, 5 / 2000)
    assert_allclose(own_numbers(-seen, below=~event), [-estimate, -upper, -lower])


def test_non_detects_count_at_the_lowest_limit_and_for_the_lower_end_at_zero(rng):
    x = rng.lognormal(size=80)
    seen, below = x.clip(min=0.5), x < 0.5
    expected = willink(seen) - [0, 0.5 * below.mean(), 0]
    assert_allclose(own_numbers(seen, below=below), expected)
    assert own(np.log(seen), below=below)["lower"] == -np.inf

    limits = rng.choice([0.5, 1, 2], 80)
    seen, below = np.maximum(x, limits), x < limits
    assert own(seen, below=below)["estimate"] == pytest.approx(-kaplan_meier(-seen, ~below)[0])


def test_a_cell_counts_at_its_middle_and_widens_the_limits(rng):
    x = np.ceil(rng.gamma(4, size=100))
    fullest = np.unique(x, return_counts=True)[1].max() / 100
    expected = willink(x - 0.5) + np.array([0, -1, 1]) * fullest / 2
    assert_allclose(own_numbers(x, resolution=1, rounding="up"), expected)
    assert_allclose(own_numbers(x - 1, upper=x), expected)


def test_values_on_uneven_steps_count_as_they_were_recorded(rng):
    x = 2.0 ** rng.binomial(6, 0.5, 200)
    assert own(x, resolution="auto")["estimate"] == pytest.approx(x.mean())


@pytest.mark.parametrize(
    ("x", "described", "status", "words"),
    [
        ([1, 2, 3], {"event": [1, 1, 0]}, "no_fit", "largest value is censored"),
        ([1, 3, 3], {"event": [1, 1, 0]}, "no_fit", "largest value is censored"),
        ([1, 2, 3], {"event": [1, 1, 0], "below": [1, 1, 0]}, "no_fit", "largest value"),
        ([1, 2, 3], {"rank": [1, 2, 3], "size": 5}, "no_fit", "largest value is censored"),
        ([1, 1, 1], {"below": [1, 1, 1]}, "no_fit", "every value is a non-detect"),
        ([1, 2, 2], {"below": [1, 1, 1]}, "no_fit", "every value is a non-detect"),
        ([0.1] * 49, {}, "constant", "all values are equal"),
        ([0, 1, 2, 4], {"upper": [2, 3, 2.5, 5]}, "unreliable", "intervals overlap"),
    ],
)
def test_what_has_no_limits_says_why(x, described, status, words):
    with pytest.warns(gof.GofWarning, match=words):
        row = gof.estimate(x, "empirical", mean=True, **described).iloc[0]
    assert (row["status"], np.isnan(row["estimate"])) == (status, status == "no_fit")
    assert row[["lower", "upper"]].isna().all()


def evenly(dist, n):
    return dist.ppf((np.arange(n) + 0.5) / n)


@pytest.mark.parametrize(
    ("x", "described", "words"),
    [
        (evenly(stats.norm(), 29), {}, "few values for a mean"),
        (evenly(stats.lognorm(1), 200), {}, "skewed mean"),
        (np.rint(evenly(stats.lognorm(1), 40)), {"resolution": 1}, "skewed mean"),
        (-evenly(stats.lognorm(1), 200), {}, "skewed mean"),
        (
            np.r_[0.05, [9] * 19, evenly(stats.uniform(9, 5), 80)],
            {"below": np.arange(100) < 20},
            "censored end",
        ),
        (np.rint(evenly(stats.gamma(3), 5000) / 2), {}, "so many values are tied"),
        (1 + np.rint(evenly(stats.gamma(9), 200)), {}, "rounding='up'"),
    ],
)
def test_a_doubtful_mean_is_warned_of(x, described, words):
    with pytest.warns(gof.GofWarning, match=words):
        gof.estimate(x, "empirical", mean=True, **described)


def test_an_outlier_that_widens_the_limits_does_not_make_them_unreliable():
    assert own(np.r_[evenly(stats.norm(), 99), 10])["status"] == "ok"


def test_many_values_clear_a_body_that_is_mostly_zeros():
    x = np.r_[np.zeros(3500), evenly(stats.expon(), 1500)]
    assert (own(x)["status"], own(x[::10])["status"]) == ("ok", "unreliable")


@pytest.mark.parametrize(
    ("truth", "how", "n"),
    [
        ("normal", None, 50),
        ("lognormal, σ = 0.5", None, 300),
        ("normal, 5% at 5σ", None, 100),
        ("lognormal, σ = 0.5", "limit at 0.5", 300),
        ("lognormal, σ = 0.5", "limits 0.3, 0.8, 1.5", 500),
        ("gamma, shape 2", "to whole numbers", 300),
    ],
)
def test_neither_end_misses_too_often_where_it_is_ok(truth, how, n, rng):
    x = draw(TRUTHS[truth], (1000, n), rng)
    with quietly():
        is_ok, missed = misses(*RECORDED[how](x, rng) if how else (x, {}), mean_of(TRUTHS[truth]))
    assert is_ok.mean() > 0.8
    assert missed[:, is_ok].mean(axis=1).max() < 0.025 + margin(0.025, is_ok.sum())


def test_a_report_does_not_let_a_dirty_site_pass():
    x = pd.Series(np.r_[evenly(stats.lognorm(0.5), 57), 40, 90, 200]).sample(frac=1, random_state=0)
    report = x.gof.report(["lognormal", "loglogistic"], mean=True, confidence=0.9)
    (row,) = report.estimates.query("leads").itertuples()
    assert (row.dist, row.estimate) == ("empirical", pytest.approx(x.mean()))
    assert row.upper > x.mean() > report.estimates.query("dist == 'loglogistic'")["upper"].max()
