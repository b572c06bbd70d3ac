"""Levels of the failure-mode families and of a GEV with a trend: `python validation/modes.py`."""

import sys
import warnings

import numpy as np
from designs import NULLS, percent, withdrawn
from scipy import stats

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
    year = np.tile(np.arange(60.0), (2 * samples, 1))
    for xi in (-0.2, 0, 0.2):
        maxima = stats.genextreme(-xi).rvs(year.shape, random_state=rng) + year / 60
        print(f"GEV with a trend, n = 60, ξ = {xi}", percent(maxima, {"covariates": year}, "gev"))
