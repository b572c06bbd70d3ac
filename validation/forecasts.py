"""Measure forecasts, risks and ratios: `python validation/forecasts.py [samples] [words]`.

It prints the share of results that are `ok`, and the percentages of those that the lower and the
upper end of a 90% interval miss. Only the designs whose names have the words are run.
"""

import sys
import warnings
from functools import partial

import numpy as np
import xarray as xr
from scipy import stats

import gofaccessor as gof

WEIBULL = stats.weibull_min(1.5, scale=60)


def fleet(rng, samples, truth=WEIBULL, n=600, share=1.0):
    """The lives of twelve monthly cohorts, and their ages today."""
    lives = truth.rvs((samples, n), random_state=rng)
    ages = np.broadcast_to(1.0 + np.arange(n) % 12, lives.shape)
    return np.where(rng.random(lives.shape) < share, lives, np.inf), ages


def running(lives, ages):
    return np.minimum(lives, ages), {"event": lives <= ages}


def by_month(lives, ages):
    return np.minimum(np.ceil(lives), ages), running(lives, ages)[1] | MONTHLY


MONTHLY = {"resolution": 1, "rounding": "up"}


def forecast(rng, samples, dist="weibull", observe=running, within=6, fixed=None, **about_fleet):
    lives, ages = fleet(rng, samples, **about_fleet)
    x, described = observe(lives, ages)
    count = ((lives > ages) & (lives <= ages + within) & ~np.isnan(x)).sum(axis=1)
    return x, dist, described | {"failures_within": within, "fixed": fixed}, count


def after_an_early_stop(rng, samples):
    """Twenty units were stopped at the next monthly check after the third failure."""
    lives = WEIBULL.rvs((samples, 20), random_state=rng)
    stop = np.ceil(np.sort(lives)[:, 2:3])
    x, described = running(lives, stop)
    count = ((lives > stop) & (lives <= stop + 20)).sum(axis=1)
    return x, "weibull", described | {"failures_within": 20}, count


def inspected(lives, ages):
    """Units are looked at every third month, and today."""
    last_sound = np.minimum(3 * np.ceil(lives / 3) - 3, ages)
    found = np.where(lives <= ages, np.minimum(last_sound + 3, ages), np.nan)
    return np.where(lives <= ages, last_sound, ages), {"upper": found}


def late_entry(lives, ages):
    """Records began eight months ago."""
    x, described = running(lives, ages)
    entry = (ages - 8).clip(min=0)
    return np.where(lives > entry, x, np.nan), described | {"entry": entry}


def stopped_at_failure(rng, samples, n=40, failures=8):
    lives = np.sort(WEIBULL.rvs((samples, n), random_state=rng))
    x, described = running(lives, stop := lives[:, failures - 1, None])
    count = ((lives > stop) & (lives <= stop + 20)).sum(axis=1)
    return x, "weibull", described | {"failures_within": 20}, count


def with_covariate(rng, samples):
    lives, ages = fleet(rng, samples, n=400)
    load = rng.normal(size=lives.shape)
    x, described = running(lives := lives * np.exp(-0.6 * load), ages)
    count = ((lives > ages) & (lives <= ages + 6)).sum(axis=1)
    return x, "weibull", described | {"failures_within": 6, "covariates": load}, count


def quantity(rng, samples, dist, truth, n, true_value, stop=np.inf, **asked):
    x, described = running(truth.rvs((samples, n), random_state=rng), stop)
    return x, dist, (described if stop < np.inf else {}) | asked, true_value(truth)


def ratio(rng, samples, dist, first, second, n, true_value, stop=np.inf, **asked):
    lives = np.hstack([each.rvs((samples, n // 2), random_state=rng) for each in (first, second)])
    x, described = running(lives, stop)
    asked |= {"factors": np.repeat([0, 1], n // 2) + 0 * x, "at": {0: 1}, "versus": {0: 0}}
    return x, dist, described | asked, true_value(second) / true_value(first)


def beyond(age):
    return lambda truth: truth.expect(lb=age, conditional=True)


LONGER, LOGNORMAL = stats.weibull_min(1.5, scale=120), stats.lognorm(1.2, scale=70)
weibull_ratio = partial(ratio, dist="weibull", first=WEIBULL, second=LONGER, n=30, stop=100)
DESIGNS = {
    "forecast, 27 failures": forecast,
    "forecast, stopped after 3 failures": after_an_early_stop,
    "forecast, 7 failures": partial(forecast, n=156),
    "forecast, 3 failures": partial(forecast, n=72),
    "forecast, five times as far": partial(forecast, within=60),
    "forecast, most fail": partial(forecast, truth=stats.weibull_min(2, scale=7), n=60),
    "forecast, known shape, 1 failure": partial(forecast, n=24, within=24, fixed={"shape": 1.5}),
    "forecast, lognormal": partial(forecast, dist="lognormal", truth=LOGNORMAL),
    "forecast, gamma": partial(forecast, dist="gamma", truth=stats.gamma(1.5, scale=35), n=300),
    "forecast, exponential": partial(
        forecast, dist="exponential", truth=stats.expon(scale=150), n=240
    ),
    "forecast, normal": partial(forecast, dist="normal", truth=stats.norm(20, 7), n=240),
    "forecast, counts": partial(forecast, dist="geometric", truth=stats.geom(0.01), n=240),
    "forecast, monthly rounding": partial(forecast, observe=by_month),
    "forecast, inspections": partial(forecast, observe=inspected),
    "forecast, late entry": partial(forecast, observe=late_entry),
    "forecast, stopped at a failure": stopped_at_failure,
    "forecast, covariate": with_covariate,
    "forecast, limited share": partial(
        forecast, dist="weibull_limited", truth=stats.weibull_min(2, scale=5), share=0.15
    ),
    "sf, lognormal, 1 in 1,000": partial(
        quantity, dist="lognormal", truth=LOGNORMAL, n=30, true_value=lambda t: t.sf(2855), sf=2855
    ),
    "sf, gamma, 1 in 1,000": partial(
        quantity, dist="gamma", truth=stats.gamma(3), n=30, true_value=lambda t: t.sf(11.2), sf=11.2
    ),
    "return period 100, GEV": partial(
        quantity,
        dist="gev",
        truth=stats.genextreme(-0.1),
        n=50,
        true_value=lambda t: t.isf(0.01),
        return_period=100,
    ),
    "survived, cdf": partial(
        quantity,
        dist="weibull",
        truth=WEIBULL,
        n=40,
        stop=40,
        true_value=lambda t: 1 - t.sf(50) / t.sf(30),
        cdf=50,
        survived=30,
    ),
    "survived, quantile": partial(
        quantity,
        dist="lognormal",
        truth=LOGNORMAL,
        n=15,
        true_value=lambda t: t.isf(t.sf(100) / 2),
        quantile=0.5,
        survived=100,
    ),
    "survived, mean": partial(
        quantity, dist="weibull", truth=WEIBULL, n=20, true_value=beyond(60), mean=True, survived=60
    ),
    "ratio of lives": partial(weibull_ratio, true_value=lambda t: t.ppf(0.1), quantile=0.1),
    "ratio of risks": partial(weibull_ratio, true_value=lambda t: t.cdf(20), cdf=20),
    "ratio of normal means": partial(
        ratio,
        dist="normal",
        first=stats.norm(10, 3),
        second=stats.norm(14, 3),
        n=16,
        true_value=lambda t: t.mean(),
        mean=True,
    ),
}


def coverage(design, samples, rng):
    x, dist, arguments, truth = DESIGNS[design](rng, samples)
    arguments = {k: xr.DataArray(v) if np.ndim(v) == 2 else v for k, v in arguments.items()}
    found = xr.DataArray(x).gof.estimate(dist, dim="dim_1", confidence=0.9, **arguments).squeeze()
    is_ok = (found["status"] == "ok").values
    missed = found["lower"].values > truth, found["upper"].values < truth
    return is_ok.mean(), *(each[is_ok].mean() if is_ok.any() else np.nan for each in missed)


if __name__ == "__main__":
    warnings.simplefilter("ignore", gof.GofWarning)
    gof.set_options(progress=False)
    samples = int(sys.argv[1]) if sys.argv[1:] else 2000
    for design in (name for name in DESIGNS if " ".join(sys.argv[2:]) in name):
        ok, lower, upper = coverage(design, samples, np.random.default_rng(0))
        print(f"{design:36}{ok:6.0%}{100 * lower:6.1f},{100 * upper:5.1f}", flush=True)
