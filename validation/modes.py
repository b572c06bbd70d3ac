"""Levels of the families with two modes and of a GEV with a trend: `python validation/modes.py`.

It also gives how often the limits of a normal mixture's quantiles miss.
"""

import sys
import warnings

import numpy as np
import pandas as pd
from designs import NULLS, percent, withdrawn
from scipy import optimize, stats

import gofaccessor as gof

WEIBULL = NULLS["weibull"]


def lives(family, rng, shape):
    """From a member with distinct modes, or from one Weibull."""
    early, late = 3 * rng.weibull(1.5, shape), 15 * rng.weibull(4, shape)
    is_early = rng.random(shape) < 0.4
    return {
        "weibull": WEIBULL.rvs(shape, random_state=rng),
        "weibull_limited": np.where(is_early, early, np.inf),
        "weibull_mixture": np.where(is_early, early, late),
        "weibull_competing": np.minimum(60 * rng.weibull(0.7, shape), late),
    }[family]


#: Each has the first mode's share, and both modes.
NORMAL_MIXTURES = {
    "distinct": (0.4, stats.norm(0, 1), stats.norm(7, 1.5)),
    "overlapping": (0.6, stats.norm(0, 1), stats.norm(2, 1.5)),
    "one normal": (1.0, stats.norm(0, 1), stats.norm(0, 1)),
    "outliers": (0.97, stats.norm(0, 1), stats.norm(0, 5)),
    "far apart": (0.4, stats.norm(0, 1), stats.norm(80, 1.5)),
}


def normal_mixture(name, rng, samples, n, step=None, chances=(0.01, 0.1, 0.5, 0.9)):
    """Prints the level of `hazard`, and how often each limit misses. Both are among the `ok`."""
    share, first, second = NORMAL_MIXTURES[name]
    x = np.where(
        rng.random(samples * n) < share, *(m.rvs(samples * n, rng) for m in (first, second))
    )
    x = pd.Series(np.round(x / step) * step if step else x)
    groups = x.groupby(np.arange(len(x)) // n)
    tested = groups.gof.test("normal_mixture", resolution=step)
    is_ok = tested["status"] == "ok"
    level = tested["reject"][is_ok].astype(float).mean()
    print(f"{name}, n = {n}, step {step}: level {level:.1%} of {is_ok.sum()}", flush=True)
    if not chances:
        return
    found = groups.gof.estimate("normal_mixture", quantile=list(chances), resolution=step)
    for p, rows in found[found["status"] == "ok"].groupby("point"):
        true = optimize.brentq(
            lambda q, p: share * first.cdf(q) + (1 - share) * second.cdf(q) - p, -99, 99, (p,)
        )
        misses = (rows["lower"] > true).mean(), (rows["upper"] < true).mean()
        print(f"  quantile {p}: misses {misses[0]:.1%}, {misses[1]:.1%} of {len(rows)}", flush=True)


if __name__ == "__main__":
    samples = int(sys.argv[1]) if len(sys.argv) > 1 else 2000
    warnings.simplefilter("ignore", gof.GofWarning)
    gof.set_options(progress=False)
    rng = np.random.default_rng(0)
    print("Censored, n = 150 and 400: with distinct modes, and then from one Weibull")
    for family in ("weibull_limited", "weibull_mixture", "weibull_competing"):
        levels = [
            percent(*withdrawn(WEIBULL, rng, lives(truth, rng, (samples, n))), family)
            for truth in (family, "weibull")
            for n in (150, 400)
        ]
        print(f"{family:20}", *levels, flush=True)
    for name in NORMAL_MIXTURES:
        for n, step in ((50, None), (200, None), (200, 0.5), (1000, None)):
            normal_mixture(name, rng, samples // 4, n, step)
    year = np.tile(np.arange(60.0), (2 * samples, 1))
    for xi in (-0.2, 0, 0.2):
        maxima = stats.genextreme(-xi).rvs(year.shape, random_state=rng) + year / 60
        print(f"GEV with a trend, n = 60, ξ = {xi}", percent(maxima, {"covariates": year}, "gev"))
