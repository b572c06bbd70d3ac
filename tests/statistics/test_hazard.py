import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import gofaccessor as gof
from gofaccessor._data import Intervals
from gofaccessor._families import FAMILIES
from gofaccessor._nulls.chi_square_sum import ChiSquareSum
from gofaccessor._samples.recorded import as_recorded
from gofaccessor._statistics.hazard import residuals
from tests.helpers import assert_level, by_row, dataset, margin, one, quietly
from validation.designs import DESIGNS, NULLS, censored_alternatives, rejected, run


@pytest.mark.parametrize("dist", ["weibull", "lognormal"])
@pytest.mark.parametrize("design", DESIGNS)
def test_level(design, dist, rng):
    samples = 500 if design.startswith("1,000") else 2000
    with quietly():
        result = run(*DESIGNS[design](NULLS[dist], rng, samples), dist)
    assert result["pvalue"].isnull().mean() < 0.01
    assert rejected(result).item() == pytest.approx(0.05, abs=margin(0.05, samples))


@pytest.mark.parametrize(
    ("dist", "source"),
    [
        ("geometric", stats.geom(0.2)),
        ("poisson", stats.poisson(4)),
        ("negative_binomial", stats.nbinom(2, 0.3)),
        (stats.poisson(4), stats.poisson(4)),
        (stats.t(4, 5), stats.t(4, 5)),
    ],
)
def test_level_on_censored_counts_and_frozen_distributions(dist, source, rng):
    x, limits = source.rvs((2000, 100), random_state=rng), rng.integers(2, 12, (2000, 100))
    result = by_row(np.minimum(x, limits), dist, "hazard", event=x <= limits)
    assert result["reject"].mean() == pytest.approx(0.05, abs=margin(0.05, 2000))


def test_power_at_forty(rng):
    with quietly():
        cases = censored_alternatives(rng, 2000).values()
        assert np.mean([rejected(run(*case, "weibull")) for case in cases]) > 0.35


def test_the_life_table_matches_quadrature():
    cracks = dataset("cracks").fillna(np.inf).to_numpy(float).T
    block = as_recorded(FAMILIES["weibull"], Intervals(*cracks[:, None]))
    with np.errstate(all="ignore"):
        table = residuals(block)
    edges, frozen = table.edges[0], stats.weibull_min(1.484767544, scale=2182.00414)
    observed, expected = np.zeros((2, 16))
    for a, b, units in zip(*-frozen.logsf(cracks[:2]), cracks[2], strict=True):
        ends = np.array([a])
        if b < np.inf:
            ends = stats.truncexpon(b - a, a).ppf((np.arange(20_000) + 0.5) / 20_000)
            observed += units * np.histogram(ends, edges)[0] / len(ends)
        expected += units * np.diff(np.minimum(ends[:, None], edges).mean(axis=0))
    assert_allclose(table.observed[0], observed, atol=2e-3)
    assert_allclose(table.expected[0], expected, atol=1e-4)
    shares = np.sin(np.pi * np.arange(1, 17) / 32) ** 2
    assert_allclose(expected.cumsum() / expected.sum(), shares, atol=0.01)


@pytest.mark.parametrize("weights", [[1.0], [0.5] * 5, [0.02, 0.1, 0.3, 0.9]])
def test_the_saddlepoint_against_draws(weights, rng):
    draws, levels = (
        rng.chisquare(1, (10**6, len(weights))) @ weights,
        np.array([0.9, 0.4, 0.05, 0.005]),
    )
    null = ChiSquareSum(np.tile(weights, (4, 1)))
    # The formula's own error is largest for a single weight, where it reaches 6% of p.
    assert_allclose(null.pvalue(np.quantile(draws, 1 - levels)), levels, rtol=0.06)
    for alpha in (1e-12, 0.05, 0.35, 0.99):
        assert_allclose(null.pvalue(null.interval(alpha)[1]), alpha, rtol=1e-6)
    assert_allclose(null.pvalue(np.array([0, 1e-30, 1e30, np.inf])), [1, 1, 0, 0], atol=1e-8)


@pytest.mark.parametrize("dist", ["weibull", "lognormal"])
def test_replicates_agree_with_the_rule(dist, rng):
    lifetimes, limits = pd.Series(NULLS[dist].rvs(400, random_state=rng)), rng.uniform(0, 30, 400)
    for x, arguments in [
        (lifetimes, {}),
        (lifetimes.clip(upper=limits), {"event": lifetimes <= limits}),
        (lifetimes.round(), {"resolution": 1}),
    ]:
        rule = one(x, dist, "hazard", **arguments)
        # A rule that is right rejects as many replicates as it rejects true samples.
        simulated = one(x, dist, "hazard", method="simulate", n_sim=999, **arguments)
        assert simulated["statistic"] == pytest.approx(rule["statistic"], 1e-6)
        assert simulated["pvalue"] == pytest.approx(rule["pvalue"], abs=margin(0.5, 999))
        assert (rule["method"], simulated["n_sim"]) == ("asymptotic", 999)


def test_verdicts_on_inspection_data():
    dists = ["weibull", "lognormal", "exponential"]
    cracks = dataset("cracks").gof.compare(
        dists, columns="after_days", upper="by_days", weights="parts"
    )
    assert_allclose(cracks["pvalue"], [0.04, 0.02, 0.0002], rtol=0.25)
    wheels = dataset("turbine_wheels").gof.compare(
        dists, below="cracked", event="cracked", weights="wheels"
    )
    assert wheels["reject"].tolist() == [False, True, True]
    assert (wheels["reject"] == (wheels["statistic"] > wheels["critical_upper"])).all()


@pytest.mark.parametrize("dist", ["exponential", "gamma", "normal", stats.expon()])
def test_a_wild_outlier_is_a_rejection_and_not_a_failure(dist, rng):
    row = one(np.r_[rng.exponential(size=5000), 1e7], dist, "hazard")
    assert (row["status"], row["reject"]) == ("ok", True)


def test_critical_values_of_complete_samples():
    upper = gof.critical_values("exponential", "hazard", n=8)["upper"].item()
    assert 1 < upper < 4


def test_a_histogram_whose_first_cell_holds_nearly_everything(rng):
    lower, upper = np.arange(0.0, 50, 10), np.array([10, 20, 30, 40, np.inf])
    result = gof.test(lower, "lognormal", upper=upper, weights=[1_000_000, 1000, 200, 50, 30])
    assert result["pvalue"].item() < 0.01  # Pearson's test gives 0.003.
    source = stats.lognorm(1.3, scale=0.2)
    counts = rng.multinomial(10**6, source.cdf(upper) - source.cdf(lower), 2000).T
    lower, upper = (np.repeat(bounds[:, None], 2000, axis=1) for bounds in (lower, upper))
    assert_level(gof.test(lower, "lognormal", upper=upper, weights=counts)["reject"].sum(), 2000)
