"""The Akash distribution (Shanker 2015): y = λx is a mixture of gamma(1) and gamma(3)."""

import math

import numpy as np

from ..._math import Number, formula, kernel_or, value_of, where
from ..._math.special import log, log1p, log_complement, polynomial
from ..._types import Array
from ..base import Fit
from .by_rate import by_rate, with_rate
from .exponential import divide_by_mean
from .standard_form import CompiledForm

_EXP_TAIL = tuple(1 / math.factorial(k) for k in range(3, 15))


@formula
def _weight(lam: Number) -> Number:
    """The exponential's share of the mixture, λ²/(λ² + 2)."""
    return 1.0 / (1.0 + 2.0 / (lam * lam))


@formula
def _arguments(lam: Number) -> tuple[Number]:
    return (_weight(lam),)


@formula
def _log_pdf(y: Number, weight: Number) -> Number:
    return log(weight + (1.0 - weight) * 0.5 * y * y) - y


@formula
def _tails(y: Number, weight: Number) -> tuple[Number, Number]:
    quadratic = y + 0.5 * y * y
    log_sf = log1p((1.0 - weight) * quadratic) - y
    # 1 − survival cancels near zero, where the series of eʸ gives the CDF directly.
    series = log(weight * quadratic + y * y * y * polynomial(y, _EXP_TAIL)) - y
    direct = log_complement(log_sf)
    return where(value_of(y) < 0.3, series, direct), log_sf


def _fit(x: Array) -> tuple[Fit, Array]:
    """Solve equation 7 of Giles (2024), mean(y) = 3 − 2·weight, by Newton's method in [1, 3]."""
    mean, y = divide_by_mean(x)
    target = np.full(len(x), 2.0)
    for _ in range(6):
        weight = _weight(target / mean)
        target -= (target - 3 + 2 * weight) / (1 + 4 * weight * (1 - weight) / target)
    y *= target[:, None]
    return with_rate(target / mean), y


def _draw(rng: np.random.Generator, size: tuple[int, int], lam: float) -> Array:
    return np.sort(_mix(rng.random((4, *size)), lam), axis=1)


@formula
def _one_or_three(choice: Number, u: Number, v: Number, w: Number, weight: float) -> Number:
    """One exponential or the sum of three, as the first of four uniforms decides."""
    return -log((1.0 - u) * where(choice < weight, 1.0, (1.0 - v) * (1.0 - w)))


@kernel_or(lambda uniform, lam: _one_or_three(*uniform, _weight(lam)))
def _mix(uniform: Array, lam: float) -> Array:
    choice, u, v, w = uniform[0], uniform[1], uniform[2], uniform[3]
    y, weight = np.empty(u.shape), _weight(lam)
    for row in range(len(y)):
        for i in range(y.shape[1]):
            y[row, i] = _one_or_three(choice[row, i], u[row, i], v[row, i], w[row, i], weight)
    return y


_FORM = CompiledForm(_tails, _log_pdf, lowest=0.0, draw=_draw, arguments=_arguments)
AKASH = by_rate("akash", _FORM, "lam", mean=lambda lam: (3 - 2 * _weight(lam)) / lam, fit=_fit)
