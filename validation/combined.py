"""Measure limits that allow for the choice of family: `python validation/combined.py [samples]`.

It prints the percentage of samples in which a 95% interval misses a far quantile, as the mean and
the worst over the cases, beside that of the family with the lowest AIC.
"""

import itertools
import sys
import warnings

import numpy as np
import xarray as xr
from scipy import stats

import gofaccessor as gof

CANDIDATES = ["exponential", "weibull", "lognormal", "gamma", "loglogistic"]
TRUTHS = {
    "among the candidates": [
        stats.weibull_min(1.5),
        stats.lognorm(0.7),
        stats.gamma(2.5),
        stats.fisk(2.5),
    ],
    "outside them": [stats.invgauss(0.6), stats.burr12(2, 2.5), stats.gengamma(2.5, 0.7)],
}
QUANTILES = [0.01, 0.99]


def complete(x, truth, rng):
    return x, {}


def censored(x, truth, rng):
    limit = truth.ppf(rng.uniform(0.2, 1, x.shape))
    return np.minimum(x, limit), {"event": x <= limit}


def inspected(x, truth, rng):
    times = np.r_[0, truth.ppf([0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95]), np.inf]
    cell = times.searchsorted(x)
    return times[cell - 1], {"upper": times[cell]}


def non_detects(x, truth, rng):
    limit = truth.ppf(rng.choice([0.15, 0.4], x.shape))
    return np.maximum(x, limit), {"below": x < limit}


def late_entry(x, truth, rng):
    hidden = rng.uniform(-0.3, 0.5, x.shape).clip(min=0)
    return truth.ppf(hidden + (1 - hidden) * truth.cdf(x)), {"entry": truth.ppf(hidden)}


def misses(truth, observe, n, samples, rng):
    """For each quantile, the share missed by the combined limits and by the lowest AIC's."""
    x, described = observe(truth.rvs((samples, n), random_state=rng), truth, rng)
    x, described = xr.DataArray(x), {k: xr.DataArray(v) for k, v in described.items()}
    described["dim"] = "dim_1"
    found = x.gof.estimate(CANDIDATES, quantile=QUANTILES, combine=True, **described)
    true = xr.DataArray(truth.ppf(QUANTILES), dims="quantity")
    is_missed = (found["lower"] > true) | (found["upper"] < true)
    aic = x.gof.compare(CANDIDATES, "hazard", method="asymptotic", **described)["aic"]
    best = is_missed.isel(dist=aic.fillna(np.inf).argmin("dist"))
    return np.array([each.mean("dim_0") for each in (is_missed.sel(dist="combined"), best)]).T


if __name__ == "__main__":
    warnings.simplefilter("ignore", gof.GofWarning)
    gof.set_options(progress=False)
    samples, rng = int(sys.argv[1]) if sys.argv[1:] else 400, np.random.default_rng(0)
    print(f"{'':38}{'combined':>14}{'lowest AIC':>14}")
    kinds = complete, censored, inspected, non_detects, late_entry
    for (name, truths), observe in itertools.product(TRUTHS.items(), kinds):
        cases = itertools.product(truths, (30, 100))
        shares = 100 * np.vstack([misses(truth, observe, n, samples, rng) for truth, n in cases])
        figures = "".join(f"{each.mean():8.1f},{each.max():5.1f}" for each in shares.T)
        print(f"{name:24}{observe.__name__:14}{figures}", flush=True)
