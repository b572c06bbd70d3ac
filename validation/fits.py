"""Checks fits against an independent optimiser: `python validation/fits.py [cases] [first]`.

Each case draws a family, a way of observing it and a size from its own seed. Half of the samples
come from the family itself, and half from an unlike one. The likelihood here is written afresh on
scipy's distributions, and Nelder and Mead's method climbs it from several starts.
"""

import sys
import warnings
from collections import Counter
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize, stats

import gofaccessor as gof
from gofaccessor._api.fitted import in_scipy
from gofaccessor._families import find_family

NAMED = {
    "exponential": [10], "weibull": [1.5, 10], "gamma": [2, 4], "lognormal": [2, 0.8],
    "normal": [10, 2], "gumbel_min": [10, 2], "gumbel_max": [10, 2], "akash": [0.4],
    "logistic": [10, 2], "loglogistic": [3, 8], "frechet": [3, 8], "weibull3": [2.5, 5, 6],
    "gev": [0.1, 10, 2], "genpareto": [0.2, 6], "inverse_gaussian": [8, 20], "lindley": [0.3],
    "geometric": [0.15], "poisson": [9], "negative_binomial": [9, 2],
    "discrete_weibull": [0.95, 1.4], "weibull_limited": [0.8, 1.5, 10],
    "weibull_mixture": [0.4, 2, 4, 5, 15], "weibull_competing": [0.8, 40, 5, 12],
}  # fmt: skip
SCIPY = {
    "beta": [2, 4], "burr12": [3, 2], "cauchy": [], "exponweib": [2, 1.5], "fatiguelife": [0.6],
    "fisk": [4], "gamma": [3], "genextreme": [-0.1], "gengamma": [2, 1.5], "genlogistic": [2],
    "invgamma": [6], "johnsonsu": [-1, 1.5], "laplace": [], "lognorm": [0.5], "nakagami": [1.5],
    "pareto": [4], "pearson3": [1.5], "skewnorm": [3], "t": [5], "triang": [0.3],
}  # fmt: skip
UNLIKE = [
    stats.lognorm(1, scale=6), stats.uniform(4, 10), stats.gamma(0.8, scale=9),
    stats.weibull_min(8, scale=12), stats.fisk(5, scale=9), stats.norm(20, 3),
]  # fmt: skip
DESIGNS = "complete", "censored", "interval", "truncated", "rounded"
SIZES = 15, 30, 60, 150, 500
TOLERANCE = 0.01


class Case(NamedTuple):
    dist: Any
    design: str
    is_own: bool
    #: The parameters of a member of the family, which `is_own` samples come from.
    member: list
    #: `lower`, `upper` and `entry`.
    data: pd.DataFrame


def draw_case(seed):
    rng, names = np.random.default_rng(seed), [*NAMED, *SCIPY]
    place, design = seed % len(names), DESIGNS[seed // len(names) % len(DESIGNS)]
    if place < len(NAMED):
        dist, member = names[place], NAMED[names[place]]
    else:
        dist, member = getattr(stats, names[place]), [*SCIPY[names[place]], 5, 4]
    family, is_own, n = find_family(dist), bool(rng.integers(2)), rng.choice(SIZES)
    source = frozen(family, member) if is_own else UNLIKE[rng.integers(len(UNLIKE))]
    entry = source.ppf(rng.uniform(0.001, 0.4, n)) if design == "truncated" else np.full(n, -np.inf)
    x = source.isf(source.sf(entry) * rng.random(n))
    lower, upper = (np.ceil(x) - 1, np.ceil(x)) if family.distribution.discrete else (x, x)
    if design == "censored":
        limit = source.ppf(rng.uniform(0.3, 1, n))
        lower, upper = np.where(x > limit, limit, lower), np.where(x > limit, np.inf, upper)
    elif design == "interval":
        visits = np.sort(source.ppf(rng.uniform(0.02, 0.98, (n, 6))))
        lower = np.where(visits < x[:, None], visits, -np.inf).max(axis=1)
        upper = np.where(visits < x[:, None], np.inf, visits).min(axis=1)
    elif design == "rounded":
        step = 2 if family.distribution.discrete else np.ptp(source.ppf([0.25, 0.75])) / 4
        lower, upper = (np.ceil(x / step) - 1) * step, np.ceil(x / step) * step
    data = pd.DataFrame({"lower": lower, "upper": upper, "entry": entry})
    if family.distribution.discrete:
        data = np.floor(data).query("lower < upper")
    return Case(dist, design, is_own, member, data)


def frozen(family, values):
    return in_scipy(family, **dict(zip(family.distribution.parameters, values, strict=True)))


def log_likelihood(distribution, data):
    lower, upper, entry = data.to_numpy().T
    exact, late = lower == upper, entry > -np.inf
    total = distribution.logpdf(lower[exact]).sum() if exact.any() else 0
    if not exact.all():
        bounds = np.array([lower[~exact], upper[~exact]])
        cdf, sf = distribution.cdf(bounds), distribution.sf(bounds)
        total += np.log(np.where(cdf[1] < 0.5, cdf[1] - cdf[0], sf[0] - sf[1])).sum()
    total -= np.log(distribution.sf(entry[late])).sum() if late.any() else 0
    return total if np.isfinite(total) else -1e100


def is_regular(distribution, values, data):
    """Not far out towards a limit, and with no value on an edge or in a spike."""
    if distribution.sf(data["entry"].max()) < 1e-10:  # scipy's tail may be rounding error there
        return False
    x = np.unique(data.query("lower == upper")["lower"])
    if np.abs(values).max() > 1e4 or np.abs(values).min() < 1e-6:
        return False
    if len(x) < 2:
        return True
    near = 0.01 * np.minimum(np.diff(x, prepend=-np.inf), np.diff(x, append=np.inf))
    before, at, after = distribution.logpdf([x - near, x, x + near])
    return bool((np.abs(2 * at - before - after) < 0.5).all())


def best_regular_maximum(case, ours, rng):
    family = find_family(case.dist)

    def cost(values):
        return -log_likelihood(frozen(family, values), case.data)

    starts = [case.member]
    if np.isfinite(ours).all():
        starts += [ours * rng.lognormal(0, spread, len(ours)) for spread in (0.001, 0.3)]
    if not isinstance(case.dist, str):
        middles = case.data[["lower", "upper"]].replace([-np.inf, np.inf], np.nan).mean(axis=1)
        with np.errstate(all="ignore"), suppress(ValueError, RuntimeError):
            starts.append(case.dist.fit(middles.dropna()))
    best = -np.inf, None
    for start in starts:
        if cost(start) < 1e100:
            found = settled_minimum(cost, start)
            if found and is_regular(frozen(family, found.x), found.x, case.data):
                best = max(best, (-found.fun, found.x), key=lambda pair: pair[0])
    return best


def settled_minimum(cost, start):
    """Restart widely until that gains nothing, or the skew normal's saddle at 0 would pass."""
    last = optimize.minimize(cost, start, method="Nelder-Mead")
    for _ in range(2):
        steps = np.diag(0.3 * np.maximum(np.abs(last.x), 1))
        options = {"initial_simplex": np.vstack([last.x, last.x - steps])}
        found = optimize.minimize(cost, last.x, method="Nelder-Mead", options=options)
        if found.success and last.fun - found.fun < 1e-3:
            return found
        last = found
    return None


def check(seed):
    """The case, our row, by how much it falls short of a regular maximum, and where that is."""
    case = draw_case(seed)
    arguments = {"entry": "entry"} if case.design == "truncated" else {}
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        result = case.data.gof.compare([case.dist], columns="lower", upper="upper", **arguments)
        row = result.iloc[0]
        ours = row.filter(like="est_").to_numpy(float)
        best, place = best_regular_maximum(case, ours, np.random.default_rng(seed))
    return case, row, best - row["loglik"] if row["status"] != "no_fit" else best, place


if __name__ == "__main__":
    count, first = (int(word) for word in [*sys.argv[1:], *["860", "0"][len(sys.argv) - 1 :]])
    tally = Counter()
    gof.set_options(progress=False, threads=1)
    for seed in range(first, first + count):
        case, row, shortfall, place = check(seed)
        source = "own" if case.is_own else "unlike"
        is_short = row["status"] == "ok" and shortfall > TOLERANCE
        tally[source, "below a maximum" if is_short else row["status"]] += 1
        if is_short or row["status"] == "no_fit":
            print(seed, row["dist"], case.design, source, row["n"], row["status"], row["fitted_by"],
                  f"{shortfall:.3f}", place, flush=True)  # fmt: skip
    print(pd.Series(tally).unstack(fill_value=0))
