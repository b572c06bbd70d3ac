"""Ways of observing lifetimes. Each gives `.gof.test`'s values and arguments, a sample per row."""

from functools import partial

import numpy as np
import xarray as xr
from scipy import signal, stats

import gofaccessor  # noqa: F401  (registers .gof)

NULLS = {
    "weibull": stats.weibull_min(1.5, scale=10),
    "lognormal": stats.lognorm(0.8, scale=7),
    "gamma": stats.gamma(2, scale=4),
    "exponential": stats.expon(scale=10),
}


def complete(source, rng, samples, n):
    return source.rvs((samples, n), random_state=rng), {}


def randomly_censored(source, rng, samples, n, share):
    """Withdrawals have a hazard in proportion to the lifetimes', so `share` are censored."""
    lifetimes = source.rvs((samples, n), random_state=rng)
    limits = source.isf(np.maximum(rng.random((samples, n)) ** ((1 - share) / share), 1e-12))
    return np.minimum(lifetimes, limits), {"event": lifetimes <= limits}


def between_visits(lifetimes, visits):
    """Each lifetime's bounds. `visits` increase along their last axis."""
    passed = visits < lifetimes[..., None]
    lower, upper = np.where(passed, visits, 0).max(-1), np.where(passed, np.inf, visits).min(-1)
    return lower, {"upper": upper}


def common_inspections(source, rng, samples, n):
    """Counts by interval, between eight evenly spaced inspections."""
    edges = np.r_[np.linspace(0, source.ppf(0.9), 9), np.inf]
    counts = rng.multinomial(n, np.diff(source.cdf(edges)), samples)
    lower, upper = (np.tile(bounds, (samples, 1)) for bounds in (edges[:-1], edges[1:]))
    return lower, {"upper": upper, "weights": counts}


def own_visits(source, rng, samples, n):
    visits = rng.exponential(source.ppf(0.9) / 6, (samples, n, 6)).cumsum(-1)
    return between_visits(source.rvs((samples, n), random_state=rng), visits)


def inspected_once(source, rng, samples, n):
    times = rng.uniform(0, source.ppf(0.95), (samples, n))
    failed = source.rvs((samples, n), random_state=rng) <= times
    return times, {"event": failed, "below": failed}


def detection_limits(source, rng, samples, n):
    values = source.rvs((samples, n), random_state=rng)
    limits = rng.choice(source.ppf([0.15, 0.3, 0.5]), (samples, n))
    return np.maximum(values, limits), {"below": values < limits}


def truncated_and_censored(source, rng, samples, n):
    entry = rng.uniform(0, source.median(), (samples, n))
    lifetimes = source.isf(source.sf(entry) * rng.random((samples, n)))
    limits = entry + rng.exponential(2 * source.median(), (samples, n))
    return np.minimum(lifetimes, limits), {"event": lifetimes <= limits, "entry": entry}


def four_stresses(source, rng, samples, n):
    """The test stops when 30% have failed at the lowest stress, and nearly all at the highest."""
    stress = np.tile(np.repeat(np.arange(4.0), n // 4), (samples, 1))
    stop = source.ppf(0.3)
    lifetimes = source.rvs(stress.shape, random_state=rng) * (stop / source.ppf(0.8)) ** stress
    return np.minimum(lifetimes, stop), {"event": lifetimes <= stop, "covariates": stress}


def rounded_and_censored(source, rng, samples, n):
    """Failures are found at the next inspection, and units leave at an inspection."""
    step = source.median() / 5
    found = np.ceil(source.rvs((samples, n), random_state=rng) / step) * step
    limits = rng.integers(1, 20, (samples, n)) * step
    arguments = {"event": found <= limits, "resolution": step, "rounding": "up"}
    return np.minimum(found, limits), arguments


def in_lots(source, rng, samples, lots, size, observe=None):
    """Each lot has a scale of its own. By default a third of the units are censored."""
    lot = np.tile(np.repeat(np.arange(lots), size), (samples, 1))
    scales = np.take_along_axis(rng.lognormal(0, 0.3, (samples, lots)), lot, axis=1)
    lifetimes = source.rvs(lot.shape, random_state=rng) * scales
    values, arguments = (observe or withdrawn)(source, rng, lifetimes)
    return values, arguments | {"factors": lot}


def with_covariates(source, rng, samples, n, count, observe=None):
    covariates = rng.normal(size=(count, samples, n))
    lifetimes = source.rvs((samples, n), random_state=rng) * np.exp(0.2 * covariates.sum(axis=0))
    values, arguments = (observe or withdrawn)(source, rng, lifetimes)
    return values, arguments | {"covariates": list(covariates)}


def withdrawn(source, rng, lifetimes):
    limits = rng.exponential(2.5 * source.median(), lifetimes.shape)
    return np.minimum(lifetimes, limits), {"event": lifetimes <= limits}


def stopped(source, rng, lifetimes, share=0.7):
    stop = source.ppf(share)
    return np.minimum(lifetimes, stop), {"event": lifetimes <= stop}


def stopped_at_failure(source, rng, lifetimes, failures, levels=1):
    """Type II censoring, within each of several equal levels that lie side by side."""
    by_level = lifetimes.reshape(len(lifetimes), levels, -1)
    stop = np.sort(by_level)[..., failures - 1, None].repeat(by_level.shape[2], axis=2)
    stop = stop.reshape(lifetimes.shape)
    return np.minimum(lifetimes, stop), {"event": lifetimes <= stop}


def stopped_at_next_check(source, rng, samples, n, failures):
    """Units are checked 80 times in a median life, until a check finds enough failures."""
    lifetimes, step = source.rvs((samples, n), random_state=rng), source.median() / 80
    stop = step * np.ceil(np.sort(lifetimes)[:, failures - 1, None] / step)
    return np.minimum(lifetimes, stop), {"event": lifetimes <= stop}


def limited_share(source, rng, samples, n, share):
    """Only a share of the units can fail, and the test lasts until nearly all of those have."""
    lifetimes, stop = source.rvs((samples, n), random_state=rng), source.ppf(0.98)
    has_failed = (rng.random((samples, n)) < share) & (lifetimes <= stop)
    return np.where(has_failed, lifetimes, stop), {"event": has_failed}


def by_rank(source, rng, samples, n, ranks):
    """Only these order statistics are seen. The others need not be drawn."""
    gaps = rng.standard_gamma(np.diff(ranks, prepend=0, append=n + 1), (samples, len(ranks) + 1))
    chances = (gaps.cumsum(axis=1) / gaps.sum(axis=1, keepdims=True))[:, :-1]
    return source.ppf(chances), {"rank": np.tile(ranks, (samples, 1)), "size": n}


def at_stresses(source, rng, samples, stresses, observe=None, keyword="covariates"):
    """Each unit of stress shortens the lives by a tenth of their logarithm's unit."""
    stress = np.tile(np.asarray(stresses, float), (samples, 1))
    lifetimes = source.rvs(stress.shape, random_state=rng) * np.exp(-0.1 * stress)
    values, arguments = (observe or exactly)(source, rng, lifetimes)
    return values, arguments | {keyword: stress}


def late_entry(source, rng, samples, n, share):
    """All units entered at the age by which this share of their kind had failed."""
    values = source.isf((1 - share) * rng.random((samples, n)))
    return values, {"entry": np.full(values.shape, source.ppf(share))}


def one_detection_limit(source, rng, samples, n, share):
    values, limit = source.rvs((samples, n), random_state=rng), source.ppf(share)
    return np.maximum(values, limit), {"below": values < limit}


def rounded_up_unsaid(source, rng, samples, n, step):
    return np.ceil(source.rvs((samples, n), random_state=rng) / step) * step, {}


def inspected(source, rng, lifetimes):
    return between_visits(lifetimes, source.ppf([0.1, 0.25, 0.4, 0.55, 0.7, 0.85, 0.95]))


def visited(source, rng, lifetimes):
    visits = rng.exponential(source.ppf(0.9) / 6, (*lifetimes.shape, 8)).cumsum(-1)
    return between_visits(lifetimes, visits)


def exactly(source, rng, lifetimes):
    return lifetimes, {}


def serial(source, rng, samples, n, correlation, blocks, observe=exactly):
    """A Gaussian copula with this lag-one correlation, cut into blocks."""
    noise = rng.normal(size=(samples, n)) * np.sqrt(1 - correlation**2)
    noise[:, 0] = rng.normal(size=samples)
    scores = signal.lfilter([1], [1, -correlation], noise)
    values, arguments = observe(source, rng, source.isf(stats.norm.sf(scores)))
    return values, arguments | {"clusters": np.tile(np.arange(n) * blocks // n, (samples, 1))}


def correlated_lots(source, rng, samples, lots, size, correlation=0.6, observe=exactly):
    lot = np.repeat(np.arange(lots), size)
    scores = np.sqrt(correlation) * rng.normal(size=(samples, lots))[:, lot]
    scores += np.sqrt(1 - correlation) * rng.normal(size=scores.shape)
    values, arguments = observe(source, rng, source.isf(stats.norm.sf(scores)))
    return values, arguments | {"clusters": np.tile(lot, (samples, 1))}


def lots_at_two_levels(source, rng, samples, lots, size, marked):
    """Correlated lots, a few of which are marked by a covariate that has no effect."""
    values, arguments = correlated_lots(source, rng, samples, lots, size)
    return values, arguments | {"covariates": 1.0 * (arguments["clusters"] < marked)}


def failures_only(source, rng, samples, n):
    """A unit is on record only if it has failed by its present age."""
    cutoff = source.ppf(rng.uniform(0.3, 0.99, (samples, n)))
    return source.ppf(source.cdf(cutoff) * rng.random((samples, n))), {"cutoff": cutoff}


DESIGNS = {
    "Complete, n = 50": partial(complete, n=50),
    "n = 40, 40% randomly censored": partial(randomly_censored, n=40, share=0.4),
    "n = 40, 70% randomly censored": partial(randomly_censored, n=40, share=0.7),
    "100 units, 8 common inspections": partial(common_inspections, n=100),
    "100 units, each with its own visits": partial(own_visits, n=100),
    "300 units, each inspected once": partial(inspected_once, n=300),
    "n = 50, three detection limits": partial(detection_limits, n=50),
    "100 truncated and censored": partial(truncated_and_censored, n=100),
    "80 units at four stresses, type I": partial(four_stresses, n=80),
    "1,000 rounded and censored": partial(rounded_and_censored, n=1000),
    "200,000 units, 8 common inspections": partial(common_inspections, n=200_000),
}


def censored_alternatives(rng, samples):
    """Nine cases of 40 lifetimes that are not Weibull."""
    size = samples, 40
    lifetimes = {
        "lognormal": rng.lognormal(-0.35, 0.8, size),
        "bathtub": np.minimum(4 * rng.weibull(0.6, size), 1.3 * rng.weibull(3.5, size)),
        "mixture": rng.weibull(3, size) * np.where(rng.random(size) < 0.15, 0.25, 1.2),
    }
    limits = {
        "exponential, mean 1.6": rng.exponential(1.6, size),
        "exponential, mean 0.55": rng.exponential(0.55, size),
        "uniform to 2.2": rng.uniform(0, 2.2, size),
    }
    return {
        f"{source}; {censoring}": (np.minimum(t, limit), {"event": t <= limit})
        for source, t in lifetimes.items()
        for censoring, limit in limits.items()
    }


def labelled(arguments):
    def label(value):
        if isinstance(value, list):
            return [xr.DataArray(item) for item in value]
        return xr.DataArray(value) if np.ndim(value) == 2 else value

    return {name: label(value) for name, value in arguments.items()}


def run(values, arguments, dist, tests="hazard", **more):
    """Test each row."""
    return xr.DataArray(values).gof.test(dist, tests, dim="dim_1", **labelled(arguments), **more)


def ok_and_missed(found, true):
    """The share of the rows that are `ok`, and of those that each end misses, by quantity."""
    is_ok, true = found["status"] == "ok", xr.DataArray(true, dims="quantity")
    ends = found["lower"] > true, found["upper"] < true
    return is_ok.mean().item(), np.transpose([end.where(is_ok).mean("dim_0") for end in ends])


def rejected(result):
    """The share of the tested samples, by test."""
    return result["reject"].where(result["pvalue"].notnull()).mean("dim_0").to_series()


def percent(values, arguments, dist):
    """Of the samples that `hazard` rejects, as a table's cell."""
    return f"{100 * rejected(run(values, arguments, dist)).item():5.1f}"
