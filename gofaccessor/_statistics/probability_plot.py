"""Estimators and statistics read from a probability plot (Krit et al. 2013).

r²(p) is the squared correlation of log x with log(−log(1 − p)).
"""

import math
from functools import lru_cache

import numpy as np
import scipy

from .._families.continuous.extreme_value import STANDARD_DEVIATION, reflect
from .._families.continuous.normal import standard_scores
from .._samples import Block, shared
from .._types import Array


def ejg(block: Block) -> Array:
    """r²((i − 0.3175)/(n + 0.365)), after Evans, Johnson and Green."""
    return _correlation(block, _abscissae(block, 0.3175, 0.365)) ** 2


def smith_bain(block: Block) -> Array:
    """n(1 − r²(i/(n + 1)))."""
    return block.scheme.n * (1 - _correlation(block, _abscissae(block, 0, 1)) ** 2)


def filliben(block: Block) -> Array:
    """The correlation of x or log x with the medians of its order statistics (Filliben 1975)."""
    distribution, fit = block.distribution, block.family.simplest(block.fit.take(slice(1)))
    medians = distribution.quantile(_median_hazards(block.scheme.n), fit)
    medians = distribution.standardize(medians, fit)[0]
    scores = standard_scores(block.y, 1)[2]
    return (scores * medians).sum(axis=1) / ((len(medians) - 1) * medians.std(ddof=1))


@lru_cache(maxsize=4)
def _median_hazards(n: int) -> Array:
    ranks = np.arange(1, n + 1)
    return -np.log(scipy.special.betaincinv(n + 1 - ranks, ranks, 0.5))[None]


def spp(block: Block) -> Array:
    """(2/π) max |arcsin √u − arcsin √p| over the plotting positions p = (i − ½)/n."""
    positions = block.scheme.positions(block)
    gaps = np.abs(stabilize(block.u) - stabilize(positions))
    return np.where(np.isnan(positions), 0, gaps).max(axis=1)


def stabilize(p: Array) -> Array:
    """The scale from 0 to 1 on which every order statistic has about the same variance."""
    return np.arcsin(np.sqrt(p)) * (2 / math.pi)


def as_minima(block: Block, values: Array) -> Array:
    """Reflect the values of a family of maxima, because the Weibull tests are for minima."""
    return reflect(values) if block.family.traits.mirrored else values


@shared
def standardized(block: Block, estimator: str) -> Array:
    """y = β log(x/η), from maximum likelihood ("mle"), least squares ("lse") or moments ("me")."""
    if estimator == "mle":
        return as_minima(block, block.y)
    if estimator == "me":
        return STANDARD_DEVIATION * _scores(block) - np.euler_gamma
    c = _abscissae(block, 0.5, 0)
    return (c.std(ddof=1) / _correlation(block, c))[:, None] * _scores(block) + c.mean()


@shared
def _scores(block: Block) -> Array:
    return standard_scores(as_minima(block, block.distribution.axis(block.x)), 1)[2]


def _abscissae(block: Block, offset: float, extra: float) -> Array:
    return np.log(-np.log1p(-(block.scheme.ranks() - offset) / (block.scheme.n + extra)))


def _correlation(block: Block, c: Array) -> Array:
    return (_scores(block) * c).sum(axis=1) / ((len(c) - 1) * c.std(ddof=1))
