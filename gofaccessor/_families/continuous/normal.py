"""The normal distribution, and the lognormal on log x."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from ..._math import Number, formula, kernel, normal_tails
from ..._math.special import LOG_ROOT_TWO_PI
from ..._types import Array
from ..base.draws import sorted_normals
from ..base.fit import POSITIVE, REAL, Fit
from .compiled import Law
from .distribution import Continuous, Naming


@formula
def _tails(y: Number, shape: Number, shape_term: Number) -> tuple[Number, Number]:
    return normal_tails(y)


@formula
def _log_pdf(y: Number, shape: Number, shape_term: Number) -> Number:
    return -0.5 * y * y - LOG_ROOT_TWO_PI


@kernel
def standard_scores(x: Array, ddof: int) -> tuple[Array, Array, Array]:
    """The mean, standard deviation and z-scores of each sorted row."""
    rows, n = x.shape
    loc, scale, y = np.empty(rows), np.empty(rows), np.empty(x.shape)
    for row in range(rows):
        # Work in [0, 1]: squares cannot overflow, and a common offset costs no precision.
        first = x[row, 0]
        width = x[row, n - 1] - first
        mean, variance = 0.0, 0.0
        for i in range(n):
            y[row, i] = (x[row, i] - first) / width
            mean += y[row, i]
        mean /= n
        for i in range(n):
            variance += (y[row, i] - mean) * (y[row, i] - mean)
        precision = math.sqrt((n - ddof) / variance)
        for i in range(n):
            y[row, i] = (y[row, i] - mean) * precision
        loc[row], scale[row] = first + width * mean, width / precision
    return loc, scale, y


def _fit(x: Array, ddof: int = 1) -> tuple[Fit, Array]:
    loc, scale, y = standard_scores(x, ddof)
    return Fit.of(len(x), loc, scale), y


def _quantile(hazard: Array, _: Array) -> Array:
    from scipy.special import ndtri_exp

    return -ndtri_exp(-hazard)


LAW = Law(_tails, _log_pdf, _quantile, lambda rng, size, _: sorted_normals(rng, size), _fit, ddof=1)
_MU_AND_SIGMA = Naming(
    {"mu": REAL, "sigma": POSITIVE},
    lambda loc, scale, _: (loc, scale),
    lambda mu, sigma: (mu, sigma),
    variables=("mu", "sigma"),
)
NORMAL = Continuous(
    "normal",
    LAW,
    _MU_AND_SIGMA,
    lambda stats, mu, sigma: stats.norm(mu, sigma),
    lambda mu, sigma: mu,
)
LOGNORMAL = Continuous(
    "lognormal",
    LAW,
    _MU_AND_SIGMA,
    lambda stats, mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    lambda mu, sigma: np.exp(mu + sigma**2 / 2),
    log_axis=True,
    tabulated_as="normal",
)
#: The normal whose sigma divides by n, not by n − 1.
NORMAL_BY_LIKELIHOOD = replace(NORMAL, law=replace(LAW, fit=partial(_fit, ddof=0), ddof=0))
