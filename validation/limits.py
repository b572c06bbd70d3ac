"""How often each end of a 90% interval misses: `python validation/limits.py [samples]`.

Beside ours are the limits from the plain likelihood root, and Wald's on the same scale, which is
the logarithm for a positive quantity.
"""

import sys
import warnings
from contextlib import ExitStack
from functools import partial
from unittest import mock

import numpy as np
import xarray as xr
from designs import (
    NULLS,
    between_visits,
    complete,
    correlated_lots,
    detection_limits,
    failures_only,
    four_stresses,
    in_lots,
    labelled,
    lots_at_two_levels,
    randomly_censored,
    serial,
    stopped,
    withdrawn,
)
from scipy import stats

import gofaccessor as gof
from gofaccessor._limits import choice, likelihood_ratio, profile

WEIBULL = NULLS["weibull"]


def stopped_at(source, rng, samples, n, share):
    return stopped(source, rng, source.rvs((samples, n), random_state=rng), share)


def five_inspections(source, rng, samples, n):
    return between_visits(
        source.rvs((samples, n), random_state=rng), source.ppf([0.15, 0.3, 0.5, 0.7, 0.85])
    )


def quantile(design, p, dist="weibull", source=WEIBULL, **more):
    return dist, source, design, {"quantile": p, **more}, source.ppf(p)


def level_100(xi):
    return quantile(partial(complete, n=60), 0.99, "gev", stats.genextreme(-xi))


def b10_at_use(n):
    dist, source, design, asked, truth = quantile(partial(four_stresses, n=n), 0.1, at={0: -1})
    return dist, source, design, asked, truth * source.ppf(0.8) / source.ppf(0.3)


CASES = {
    "Weibull B10, complete, n = 5": quantile(partial(complete, n=5), 0.1),
    "The same, n = 30": quantile(partial(complete, n=30), 0.1),
    "Weibull shape, complete, n = 10": ("weibull", WEIBULL, partial(complete, n=10), {}, 1.5),
    "B1, 20 units stopped at the median": quantile(partial(stopped_at, n=20, share=0.5), 0.01),
    "B50, 50 units stopped at 10%": quantile(partial(stopped_at, n=50, share=0.1), 0.5),
    "B10, 30 units randomly censored": quantile(partial(randomly_censored, n=30, share=0.4), 0.1),
    "B10, 40 units at five inspections": quantile(partial(five_inspections, n=40), 0.1),
    "B10 at use stress, 40 censored units": b10_at_use(40),
    "Lognormal mean, n = 20 with non-detects": (
        "lognormal",
        NULLS["lognormal"],
        partial(detection_limits, n=20),
        {"mean": True},
        NULLS["lognormal"].mean(),
    ),
    "Gamma 10th percentile, n = 15": quantile(
        partial(complete, n=15), 0.1, "gamma", NULLS["gamma"]
    ),
    "GEV 100-year level, n = 60, ξ = −0.15": level_100(-0.15),
    "The same, ξ = 0.1": level_100(0.1),
    "B10, 20 clusters of 10": quantile(partial(correlated_lots, lots=20, size=10), 0.1),
    "The same, censored": quantile(
        partial(correlated_lots, lots=20, size=10, observe=withdrawn), 0.1
    ),
    "Median, 20 clusters of 10": quantile(partial(correlated_lots, lots=20, size=10), 0.5),
    "Weibull shape, the same": (
        "weibull",
        WEIBULL,
        partial(correlated_lots, lots=20, size=10),
        {},
        1.5,
    ),
    "B10 at a level that 4 of the 20 clusters have": quantile(
        partial(lots_at_two_levels, lots=20, size=10, marked=4), 0.1, at={0: 1}
    ),
    "B10, 200 clusters of 4": quantile(partial(correlated_lots, lots=200, size=4), 0.1),
    "90th percentile, 3,650 correlated days in 30 blocks": quantile(
        partial(serial, n=3650, correlation=0.9, blocks=30), 0.9
    ),
    "Median, 100 failures only": quantile(partial(failures_only, n=100), 0.5),
    "Shape, 5 censored lots of 10": (
        "weibull",
        WEIBULL,
        partial(in_lots, lots=5, size=10),
        {},
        1.5,
    ),
    "Poisson median, n = 20": quantile(partial(complete, n=20), 0.5, "poisson", stats.poisson(20)),
}


def plain_root(self, *arguments, go=profile.Profile.move):
    place = go(self, *arguments)
    return place._replace(adjustment=0 * place.root)


def wald(found, goal):
    return found.estimate + goal.root * found.error, np.zeros(len(goal.root), bool)


_NOT_EXACT = choice, "_EXACT_METHODS", ()
#: What to replace, so that each method gives the limits.
METHODS = {
    "Wald": [_NOT_EXACT, (likelihood_ratio, "follow_to_limit", wald)],
    "r": [_NOT_EXACT, (profile.Profile, "move", plain_root)],
    "ours": [],
}


def misses(case, samples, method="ours"):
    """Among the `ok` rows, how often the lower and the upper limit miss. And the share of those."""
    dist, source, design, asked, truth = case
    values, arguments = design(source, np.random.default_rng(0), samples)
    with ExitStack() as patches, warnings.catch_warnings():
        for replacement in METHODS[method]:
            patches.enter_context(mock.patch.object(*replacement))
        warnings.simplefilter("ignore", gof.GofWarning)
        result = xr.DataArray(values).gof.estimate(
            dist, dim="dim_1", confidence=0.9, **asked, **labelled(arguments)
        )
    result = result.isel(dist=0, quantity=0)
    ok = (result["status"] == "ok").values
    return (
        np.mean(result["lower"].values[ok] > truth),
        np.mean(result["upper"].values[ok] < truth),
        ok.mean(),
    )


if __name__ == "__main__":
    samples = int(sys.argv[1]) if len(sys.argv) > 1 else 10_000
    gof.set_options(progress=False)
    print("| Design |", " | ".join(METHODS), "| `ok` |")
    for name, case in CASES.items():
        found = [
            misses(
                case,
                samples // 4 if "3,650" in name or "200" in name or "lots" in name else samples,
                method,
            )
            for method in METHODS
        ]
        cells = [f"{100 * lower:.1f}, {100 * upper:.1f}" for lower, upper, _ in found]
        print(f"| {name} |", " | ".join(cells), f"| {100 * found[-1][2]:.0f} |", flush=True)
