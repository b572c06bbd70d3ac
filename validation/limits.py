"""How often each end of a 90% interval misses: `python validation/limits.py [samples]`.

Beside ours are the limits from the plain likelihood root, and Wald's on the same scale, which is
the logarithm for a positive quantity. A second table has 95% intervals on harder designs.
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
    at_stresses,
    between_visits,
    by_rank,
    complete,
    correlated_lots,
    detection_limits,
    failures_only,
    four_stresses,
    in_lots,
    labelled,
    late_entry,
    limited_share,
    lots_at_two_levels,
    randomly_censored,
    rounded_up_unsaid,
    serial,
    stopped,
    stopped_at_failure,
    stopped_at_next_check,
    withdrawn,
)
from scipy import stats

import gofaccessor as gof
from gofaccessor._api.fitted import in_scipy
from gofaccessor._families import FAMILIES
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


def type_ii(n, failures):
    return partial(by_rank, n=n, ranks=np.arange(1, failures + 1))


def parameter(design, place, truth, dist="weibull", source=WEIBULL):
    return dist, source, design, {"place": place}, truth


def slope(stresses, observe=None):
    return parameter(partial(at_stresses, stresses=stresses, observe=observe), -1, -0.1)


def with_one_far_off(n):
    return np.r_[np.linspace(-1, 1, n - 1), 20]


GAMMA, THRESHOLD = NULLS["gamma"], stats.weibull_min(1.5, 5, 10)
MIXTURE = in_scipy(
    FAMILIES["weibull_mixture"], share=0.5, shape1=1.5, scale1=8, shape2=4, scale2=12
)
THIRD_OF_EACH_TEN = partial(stopped_at_failure, failures=3, levels=3)
#: Designs with a decisive unit, an edge or a kink.
HARD_CASES = {
    "Weibull B10, 1,000 units stopped at the 2nd failure": quantile(type_ii(1000, 2), 0.1),
    "B1, 20 units stopped at the 3rd": quantile(type_ii(20, 3), 0.01),
    "The mean, the same": ("weibull", WEIBULL, type_ii(20, 3), {"mean": True}, WEIBULL.mean()),
    "B1, 100 units stopped at the 20th": quantile(type_ii(100, 20), 0.01),
    "B1, 300 units stopped at the 60th": quantile(type_ii(300, 60), 0.01),
    "Gamma B1, 20 units stopped at the 3rd": quantile(type_ii(20, 3), 0.01, "gamma", GAMMA),
    "Gamma median, ranks 5, 25 and 45 of 50": quantile(
        partial(by_rank, n=50, ranks=np.array([5, 25, 45])), 0.5, "gamma", GAMMA
    ),
    "B10 at use, 3 stresses, each stopped at the 3rd of 10": quantile(
        partial(at_stresses, stresses=np.repeat([1, 2, 3], 10), observe=THIRD_OF_EACH_TEN),
        0.1,
        at={0: 0},
    ),
    "A slope with one far covariate, n = 15": slope(with_one_far_off(15)),
    "The same, n = 60": slope(with_one_far_off(60)),
    "The same, n = 40 and censored": slope(with_one_far_off(40), withdrawn),
    "A level with one unit of 21": slope(np.arange(21) == 0),
    "Gamma shape, 40 units entered at the median": parameter(
        partial(late_entry, n=40, share=0.5), 0, 2, "gamma", GAMMA
    ),
    "Negative binomial size of 10, n = 30": parameter(
        partial(complete, n=30), 1, 10, "negative_binomial", stats.nbinom(10, 2 / 3)
    ),
    "`weibull3` median, shape 1.5, n = 30": quantile(
        partial(complete, n=30), 0.5, "weibull3", THRESHOLD
    ),
    "Its shape, n = 200": parameter(partial(complete, n=200), 0, 1.5, "weibull3", THRESHOLD),
    "Laplace scale, n = 20": parameter(partial(complete, n=20), 1, 1, "laplace", stats.laplace()),
    "Normal σ, 10 clusters of 10": parameter(
        partial(correlated_lots, lots=10, size=10), 1, 1, "normal", stats.norm()
    ),
    "Weibull 99th percentile, 20 clusters of 10": quantile(
        partial(correlated_lots, lots=20, size=10, correlation=0.8), 0.99
    ),
    "`genpareto` 99th percentile, 50 clusters of 3": quantile(
        partial(correlated_lots, lots=50, size=3, correlation=0.8),
        0.99,
        "genpareto",
        stats.genpareto(0.1),
    ),
    "B1, 20 units stopped at the next check after the 3rd failure": quantile(
        partial(stopped_at_next_check, n=20, failures=3), 0.01
    ),
    "`weibull_limited` CDF within the data, about 25 failures": (
        "weibull_limited",
        WEIBULL,
        partial(limited_share, n=100, share=0.25),
        {"cdf": WEIBULL.median()},
        0.125,
    ),
    "B10 of an overlapping mixture, n = 100": quantile(
        partial(complete, n=100), 0.1, "weibull_mixture", MIXTURE
    ),
    "Its B1": quantile(partial(complete, n=100), 0.01, "weibull_mixture", MIXTURE),
    "B10, n = 200, rounded up unsaid to a third of the B10": quantile(
        partial(rounded_up_unsaid, n=200, step=0.75), 0.1
    ),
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


def misses(case, samples, method="ours", confidence=0.9):
    """Among the `ok` rows, how often the lower and the upper limit miss. And the share of those."""
    dist, source, design, asked, truth = case
    place = (asked := dict(asked)).pop("place", 0)
    values, arguments = design(source, np.random.default_rng(0), samples)
    with ExitStack() as patches, warnings.catch_warnings():
        for replacement in METHODS[method]:
            patches.enter_context(mock.patch.object(*replacement))
        warnings.simplefilter("ignore", gof.GofWarning)
        result = xr.DataArray(values).gof.estimate(
            dist, dim="dim_1", confidence=confidence, **asked, **labelled(arguments)
        )
    result = result.isel(dist=0, quantity=place)
    ok = (result["status"] == "ok").values
    ends = result["lower"].values > truth, result["upper"].values < truth
    return *(np.sum(missed & ok) / max(ok.sum(), 1) for missed in ends), ok.mean()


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
    print("| Design | Lower | Upper | `ok` |")
    for name, case in HARD_CASES.items():
        is_slow = case[0] in ("laplace", "weibull_mixture", "weibull_limited")
        lower, upper, ok = misses(case, samples // (10 if is_slow else 2), confidence=0.95)
        print(f"| {name} | {100 * lower:.1f} | {100 * upper:.1f} | {100 * ok:.0f} |", flush=True)
