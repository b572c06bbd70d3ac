from functools import partial

import numpy as np
import pandas as pd
import pytest
from designs import serial
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from own_clusters import misses
from scipy import stats

import gofaccessor as gof
from tests.helpers import NUMBERS, margin, numbers, quietly


def korn_graubard(is_counted, lot):
    lots = pd.Series(is_counted).groupby(lot).agg(["sum", "size"])
    p, n, count = is_counted.mean(), len(lot), len(lots)
    variance = count * (lots["sum"] - p * lots["size"]).var() / n**2
    size = min(n, p * (1 - p) / variance) if variance else count
    size *= (stats.norm.ppf(0.975) / stats.t.ppf(0.975, count - 1)) ** 2
    k = p * size
    lower, upper = stats.beta.ppf([0.025, 0.975], [k, k + 1], [size - k + 1, size - k])
    return [p, lower if p > 0 else 0, upper if p < 1 else 1]


def in_lots(rng, lots=25, n=400):
    lot = rng.integers(lots, size=n)
    return rng.normal(size=lots)[lot] + rng.normal(size=n), lot


@quietly()
@pytest.mark.parametrize("lots", [3, 25])
def test_shares_have_korn_and_graubard_s_limits(lots, rng):
    x, lot = in_lots(rng, lots)
    points = [-9, x.min(), -1, 0.2, np.sort(x)[-2], x.max()]
    found = numbers(x, "empirical", cdf=points, sf=points, clusters=lot)
    expected = [
        korn_graubard(side(x, t), lot) for side in (np.less_equal, np.greater) for t in points
    ]
    assert_allclose(found, expected, 1e-8, atol=1e-15)  # A CDF is 1 less a survival.


@quietly()
@pytest.mark.parametrize("p", [0.03, 0.5, 0.9])
def test_a_quantile_s_limits_are_where_the_share_s_first_exclude_it(p, rng):
    x, lot = in_lots(rng)
    points = np.sort(x)
    _, lower, upper = numbers(x, "empirical", cdf=points, clusters=lot).T
    first = points[np.flatnonzero(upper <= p).max() + 1] if (upper <= p).any() else -np.inf
    expected = [np.quantile(x, p, method="inverted_cdf"), first, points[(lower > p).argmax()]]
    assert_array_equal(numbers(x, "empirical", quantile=p, clusters=lot)[0], expected)


@settings(max_examples=6)
@given(st.integers(0, 2**32), st.sampled_from([None, 1]))
def test_neither_the_order_of_ties_nor_weights_nor_other_groups_matter(seed, resolution):
    x, lot = in_lots(np.random.default_rng(seed), n=200)
    rows = pd.DataFrame({"x": x.round(), "lot": lot})
    counted = rows.value_counts().reset_index().assign(group=0)
    counted = pd.concat([counted, counted[:-9].assign(group=1), counted[:5].assign(group=2)])
    asked = {"quantile": [0.1, 0.8], "sf": [0, 1.2], "clusters": "lot", "resolution": resolution}
    with quietly():
        plain = rows.gof.estimate("empirical", **asked)
        by_weights = counted.groupby("group").gof.estimate("empirical", weights="count", **asked)
    assert_allclose(by_weights[NUMBERS][:4], plain[NUMBERS])
    assert by_weights["status"][:4].tolist() == plain["status"].tolist()


@quietly()
def test_counts_are_whole(rng):
    x, lot = rng.poisson(3, 300), np.arange(300) // 10
    asked = {"quantile": [0.3, 0.9], "sf": 3, "clusters": lot}
    assert_allclose(
        numbers(x, ["poisson", "empirical"], **asked)[3:], numbers(x, "empirical", **asked)
    )


def test_a_share_that_few_clusters_show_is_unreliable(rng):
    x, block = rng.random(2000), np.arange(2000) // 100
    x[:30] += 1
    x[500:530] += 1
    with pytest.warns(gof.GofWarning, match="rare in clusters"):
        found = gof.estimate(x, "empirical", quantile=[0.5, 0.99], sf=[0.9, 1, 9], clusters=block)
    # A share that no cluster shows has a limit that counts each cluster once.
    assert found["status"].tolist() == ["ok", "unreliable", "ok", "unreliable", "ok"]


@pytest.mark.parametrize(("lots", "status"), [(1, "too_few"), (9, "unreliable")])
def test_few_clusters_are_flagged(lots, status, rng):
    with pytest.warns(gof.GofWarning, match="cluster"):
        found = gof.estimate(rng.random(900), "empirical", cdf=0.5, clusters=np.arange(900) % lots)
    assert found["status"].item() == status


def test_limits_hold_on_a_series_and_its_far_tail_is_flagged(rng):
    with quietly():
        is_ok, missed = misses(partial(serial, n=1000, correlation=0.9, blocks=10), 600, rng)
    assert is_ok[0].all()
    assert missed[0].mean(axis=1).max() < 0.025 + margin(0.025, 600)
    assert (missed & is_ok[:, None])[[2, 5]].mean(axis=2).max() < 0.025


def test_a_report_shows_the_data_s_own_quantile_and_leaves_out_their_mean(rng):
    x, lot = in_lots(rng)
    report = pd.Series(x).gof.report("normal", quantile=0.5, mean=True, clusters=lot)
    own = report.estimates.query("dist == 'empirical'")
    assert_allclose(own[NUMBERS], numbers(x, "empirical", quantile=0.5, clusters=lot))
    assert "data alone" in str(report)
