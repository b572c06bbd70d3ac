"""The Lindley (1958) distribution: y = θx is a mixture of gamma(1) and gamma(2)."""

import math

import numpy as np

from ..._math import Number, formula, log, log1p, log_complement, polynomial, value_of, where
from ..._types import Array
from ..base import Fit
from .by_rate import by_rate, with_rate
from .exponential import divide_by_mean
from .standard_form import CompiledForm

_EXP_TAIL = tuple(1 / math.factorial(k) for k in range(2, 14))


@formula
def _arguments(theta: Number) -> tuple[Number]:
    """The formulas take the exponential's weight in the mixture."""
    return (theta / (theta + 1.0),)


@formula
def _log_pdf(y: Number, weight: Number) -> Number:
    return log(weight + (1.0 - weight) * y) - y


@formula
def _tails(y: Number, weight: Number) -> tuple[Number, Number]:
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
    return with_rate(theta), y


def _draw(rng: np.random.Generator, size: tuple[int, int], theta: float) -> Array:
    first, second = rng.standard_exponential((2, *size))
    (weight,) = _arguments(theta)
    return np.sort(first + second * (rng.random(size) > weight), axis=1)


_FORM = CompiledForm(_tails, _log_pdf, lowest=0.0, draw=_draw, arguments=_arguments)
LINDLEY = by_rate("lindley", _FORM, "theta", lambda theta: (theta + 2) / (theta + 1) / theta, _fit)
