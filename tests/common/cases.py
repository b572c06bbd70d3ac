"""Every named family and a few of scipy's, with and without `fixed`, on every kind of data."""

import zlib
from typing import NamedTuple

import numpy as np
import pandas as pd

from gofaccessor._families import find_family

#: For each family, values that a fit to `lives` might have. Each is fixed in turn.
KNOWN = {
    "exponential": {"scale": 9},
    "weibull": {"shape": 2, "scale": 10, "loc": -1},
    "gamma": {"shape": 3, "scale": 3},
    "lognormal": {"mu": 2, "sigma": 0.6},
    "normal": {"mu": 9, "sigma": 4},
    "gumbel_min": {"loc": 11, "scale": 5},
    "gumbel_max": {"loc": 7, "scale": 4},
    "akash": {"lam": 0.3},
    "geometric": {"p": 0.1},
    "logistic": {"loc": 9, "scale": 2.5},
    "loglogistic": {"shape": 3, "scale": 8},
    "frechet": {"shape": 1.5, "scale": 6},
    "weibull3": {"shape": 2, "loc": 0, "scale": 10},
    "gev": {"shape": -0.1, "loc": 7, "scale": 4},
    "genpareto": {"shape": -0.3, "scale": 12},
    "inverse_gaussian": {"mu": 9, "lam": 20},
    "lindley": {"theta": 0.2},
    "poisson": {"mu": 9},
    "negative_binomial": {"mu": 9, "size": 8},
    "discrete_weibull": {"q": 0.99, "beta": 2},
    "weibull_limited": {"share": 0.95, "shape": 2, "scale": 10},
    "weibull_mixture": {"share": 0.5, "shape1": 2, "scale2": 12},
    "weibull_competing": {"shape1": 1, "shape2": 3, "scale2": 12},
    "normal_mixture": {"share": 0.5, "mu1": 6, "sigma2": 4},
    "lognormal_mixture": {"share": 0.5, "sigma1": 0.6, "mu2": 2.4},
    "rayleigh": {"loc": 0},
    "fatiguelife": {"loc": 0},
    "laplace": {"scale": 3},
    "logser": {},
}


def lives(rng, n, discrete):
    x = 10 * rng.weibull(2, n) + 0.5
    return np.ceil(x) if discrete else x


# Each kind of data takes true lives, and gives columns under the names of their arguments.


def stopped_at(x, times):
    return {"x": np.minimum(x, times), "event": x <= times}


def type_ii(x, rng):
    return stopped_at(x, np.sort(x)[2 * len(x) // 3])


def some_ranks(x, rng):
    seen = np.arange(len(x)) % 4 != 3
    return {"x": np.sort(x)[seen], "rank": np.flatnonzero(seen) + 1, "size": len(x)}


def with_covariate(x, rng):
    load = rng.normal(size=len(x))
    return {"x": x * np.exp(0.1 * load), "covariates": load}


KINDS = {
    "complete": lambda x, rng: {"x": x},
    "type I": lambda x, rng: stopped_at(x, 12),
    "type II": type_ii,
    "withdrawn": lambda x, rng: stopped_at(x, rng.integers(4, 25, len(x))),
    "ranks": some_ranks,
    "inspected": lambda x, rng: {"x": np.ceil(x / 3) * 3 - 3, "upper": np.ceil(x / 3) * 3},
    "non-detects": lambda x, rng: {"x": np.maximum(x, 6), "below": x < 6},
    "late entry": lambda x, rng: {"x": x, "entry": np.floor(x * rng.uniform(0, 0.6, len(x)))},
    "cutoff": lambda x, rng: {"x": x, "cutoff": np.ceil(x + rng.uniform(0, 20, len(x)))},
    "beyond every cutoff": lambda x, rng: {"x": x, "cutoff": np.full(len(x), np.ceil(x.max()) + 9)},
    "weights": lambda x, rng: {"x": x, "weights": rng.integers(0, 3, len(x))},
    "rounded": lambda x, rng: {"x": np.ceil(x), "resolution": 1.0},
    "covariate": with_covariate,
    "factor": lambda x, rng: {"x": x, "factors": np.arange(len(x)) % 2},
    "censored factor": lambda x, rng: stopped_at(x, 14) | {"factors": np.arange(len(x)) % 2},
    "clusters": lambda x, rng: {"x": x, "clusters": np.arange(len(x)) // 3},
}


# Each of these gives several descriptions of one sample, which must have the same likelihood.


def of_complete(x, discrete):
    x, n = np.sort(x), len(x)
    yield {"x": x}
    yield {"x": x[::-1], "event": np.ones(n)}
    yield {"x": x, "upper": x}
    yield {"x": x, "below": np.zeros(n)}
    yield {"x": x, "entry": np.full(n, -np.inf)}
    yield {"x": x, "cutoff": np.full(n, np.inf)}
    yield {"x": np.r_[x, 99], "weights": np.r_[np.ones(n), 0]}
    if not discrete:
        yield {"x": x, "rank": np.arange(1, n + 1), "size": n}


def of_type_ii(x, discrete, failures=None):
    seen = np.sort(x)[: failures or 2 * len(x) // 3]
    r, left = len(seen), len(x) - len(seen)
    x, event = np.r_[seen, np.full(left, seen[-1])], np.arange(len(x)) < r
    yield {"x": x, "event": event}
    yield {"x": x[: r + 1], "event": event[: r + 1], "weights": np.r_[np.ones(r), left]}
    yield {"x": x, "upper": np.where(event, x, np.nan)}
    if not discrete:
        yield {"x": seen, "rank": np.arange(1, r + 1), "size": len(x)}


def of_non_detects(x, discrete):
    yield {"x": np.maximum(x, 6), "below": x < 6}
    yield {"x": np.where(x < 6, np.nan, x), "upper": np.where(x < 6, 6 - discrete, x)}


def of_rounding(x, discrete):
    values, counts = np.unique(np.ceil(x), return_counts=True)
    yield {"x": np.ceil(x) - 1, "upper": np.ceil(x)}
    yield {"x": values - 1, "upper": values, "weights": counts}
    yield {"x": np.ceil(x)} | ({} if discrete else {"resolution": 1.0})


def of_two_lots(x, discrete):
    lot = np.arange(len(x)) % 2
    yield {"x": x, "factors": lot}
    yield {"x": x, "covariates": 5.0 * lot}
    yield {"x": x, "covariates": lot, "event": np.ones(len(x))}


EQUIVALENTS = {
    "complete": of_complete,
    "type II": of_type_ii,
    "three failures": lambda x, discrete: of_type_ii(x, discrete, failures=3),
    "non-detects": of_non_detects,
    "rounded": of_rounding,
    "two lots": of_two_lots,
}


class Case(NamedTuple):
    dist: str
    fixed: dict | None
    kind: str

    def __str__(self):
        return f"{self.dist}-{'-'.join(self.fixed or ['free'])}-{self.kind}".replace(" ", "_")

    @property
    def rng(self):
        return np.random.default_rng(zlib.crc32(str(self).encode()))

    @property
    def discrete(self):
        return find_family(self.dist).distribution.discrete

    @property
    def has_modes(self):
        return find_family(self.dist).traits.failure_modes is not None


def as_call(samples):
    """A groupby with a group for each sample's columns, and the arguments that name them."""
    frame = pd.concat(map(pd.DataFrame, samples), keys=range(len(samples)), names=["sample", None])
    arguments = {name: name for name in frame if name != "x"} | {"columns": "x"}
    if "resolution" in frame:
        arguments |= {"resolution": frame["resolution"].iloc[0], "rounding": "up"}
    return frame.reset_index("sample").reset_index(drop=True).groupby("sample"), arguments


def cases(kinds, every, share):
    """All the cases, or the numbered share, with each family once and each kind at least once."""
    rng, chosen = np.random.default_rng(share), []
    turns = iter(np.resize(rng.permutation(list(kinds)), len(KNOWN)))
    for dist, values in KNOWN.items():
        known = [{name: value} for name, value in values.items()]
        if every:
            chosen += [Case(dist, fixed, kind) for fixed in (None, *known) for kind in kinds]
        else:
            fixed = rng.choice(known) if known and rng.random() < 0.5 else None
            chosen.append(Case(dist, fixed, str(next(turns))))
    return chosen
