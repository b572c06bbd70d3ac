"""The Lindley (1958) distribution: y = θx is a mixture of gamma(1) and gamma(2)."""

import math

import numpy as np

from ..._math import Number, formula, log, log1p, log_complement, polynomial, value_of, where
from ..._types import Array
from ..base.fit import Fit
from .by_rate import by_rate
from .compiled import Law
from .exponential import divide_by_mean

_EXP_TAIL = tuple(1 / math.factorial(k) for k in range(2, 14))


@formula
def _weight(theta: Number) -> Number:
    """The exponential's share of the mixture."""
    return theta / (theta + 1.0)


@formula
def _log_pdf(y: Number, theta: Number, weight: Number) -> Number:
    return log(weight + (1.0 - weight) * y) - y


@formula
def _tails(y: Number, theta: Number, weight: Number) -> tuple[Number, Number]:
    log_sf = log1p((1.0 - weight) * y) - y
    # 1 − survival cancels near zero, where the series of eʸ gives the CDF directly.
    series = log(weight * y + y * y * polynomial(y, _EXP_TAIL)) - y
    direct = log_complement(log_sf)
    return where(value_of(y) < 0.3, series, direct), log_sf


def _fit(x: Array) -> tuple[Fit, Array]:
    """With m the mean, θ is the positive root of mθ² + (m − 1)θ − 2."""
    m, y = divide_by_mean(x)
    both = np.abs(m - 1) + np.hypot(m - 1, np.sqrt(8 * m))
    theta = np.where(m > 1, 4 / both, both / (2 * m))
    y *= (theta * m)[:, None]
    return Fit.of(len(x), scale=1 / theta, shape=theta), y


def _draw(rng: np.random.Generator, size: tuple[int, int], theta: float) -> Array:
    first, second = rng.standard_exponential((2, *size))
    return np.sort(first + second * (rng.random(size) > _weight(theta)), axis=1)


LAW = Law(_tails, _log_pdf, draw=_draw, fit=_fit, shape_term=_weight)
LINDLEY = by_rate("lindley", LAW, "theta", lambda theta: (2 - _weight(theta)) / theta)
