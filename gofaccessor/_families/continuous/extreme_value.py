"""The extreme-value distributions: Gumbel's two, which on log x are the Weibull and the Fréchet."""

import math
from itertools import accumulate

import numpy as np
import scipy

from ..._math import Number, exp, formula, kernel_or, log, log_complement, sqrt, value_of, where
from ..._math.jets import larger, smaller
from ..._math.special import block_log, centre_first, polynomial
from ..._types import Array
from ..base import Family, Fit, Traits, sorted_exponentials
from .distribution import LOC_AND_SCALE, Continuous, gamma_function, on_log_axis
from .perturbation import location_scale_fitter
from .standard_form import CompiledForm, rescale, rescale_row

STANDARD_DEVIATION = math.pi / math.sqrt(6)
_MOST_STEPS = 200
# Convergence is quartic, so a step of this share of the rate is the last that is needed.
_LAST_STEP = 2e-4
# For h ≤ 8, this Chebyshev interpolant in h²/32 − 1 gives log(sinh(h/2)/(h/2)) to 1e-15.
_LOG_SINH_RATIO = (
    1.0920595675866174, 0.9241292826656835, -0.12010442753937796, 0.031745880080721454,
    -0.010257312112177458, 0.0036247024288877847, -0.0013457043558306736, 0.0005154599635931928,
    -0.0002017834189799568, 8.027835423729158e-05, -3.2343570100687834e-05, 1.3163022179098235e-05,
    -5.398264118184306e-06, 2.230761523283593e-06, -9.356727963145972e-07, 3.9106657363425354e-07,
    -1.5095584245938858e-07, 6.348944208108658e-08, -4.062139831971843e-08, 1.7310358000941506e-08,
    1.7721629706433296e-09, -7.883991524008798e-10, -3.1421147101603156e-09, 1.3512434542008138e-09,
)  # fmt: skip
_END_OF_CENTRE = math.log(8)


@formula
def log_cdf(y: Number) -> Number:
    """log(1 − exp(−eʸ)), which tends to y and to 0 even after eʸ has underflowed or overflowed."""
    beyond = where(value_of(y) > 7.0, 0.0, log_complement(-exp(y)))
    return where(value_of(y) < -37.0, y, beyond)


@formula
def _tails(y: Number) -> tuple[Number, Number]:
    return log_cdf(y), -exp(y)


@formula
def _central_tails(y: Number) -> tuple[Number, Number]:
    """`_tails` at half the cost for h = eʸ ≤ 8, as 1 − exp(−h) is exp(−h/2)·2 sinh(h/2)."""
    h = exp(y)
    return y - 0.5 * h + polynomial(h * h * (1 / 32) - 1.0, _LOG_SINH_RATIO), -h


@formula
def _log_pdf(y: Number) -> Number:
    return y - exp(y)


@formula
def _first_guess(mean: Number, variance: Number) -> tuple[Number, Number, Number]:
    """The rate by the method of moments, and the ends of a bracket that holds the estimate."""
    low = -1.0 / mean
    return larger(STANDARD_DEVIATION / sqrt(variance), low), low, np.inf


@formula
def _next_guess(guess: tuple, mean: Number, sums: tuple, n: int) -> tuple[tuple, Number, Number]:
    """The next rate b and bracket, log mean exp(b·t), and Newton's step as a share of the rate.

    `sums` has Σ tᵏ·exp(b·t) for k from 0 to 4. With those weights, the estimate makes the mean of
    the centred data equal to 1/b. The derivatives of that mean in b are the cumulants k2 to k4.
    """
    (rate, low, high), (s0, s1, s2, s3, s4) = guess, sums
    k1 = s1 / s0
    k2 = s2 / s0 - k1 * k1
    k3 = s3 / s0 - k1 * (3 * k2 + k1 * k1)
    k4 = s4 / s0 - 3 * k2 * k2 - k1 * (4 * k3 + k1 * (6 * k2 + k1 * k1))
    r = 1.0 / rate
    excess, slope = k1 - mean - r, k2 + r * r
    newton = -excess / slope
    second = newton * (k3 / 2 - r * r * r) / slope
    third = newton * newton * (k4 / 6 + r * r * r * r) / slope
    step = newton * (1.0 + second) / (1.0 + 2.0 * second + third)
    log_mean_weight = log(s0 / n) + step * (k1 + step * (k2 / 2 + step * (k3 / 6 + step * k4 / 24)))
    low, high = where(excess < 0, rate, low), where(excess < 0, high, rate)
    is_safe = ((low < rate + step) & (rate + step < high)) | (abs(newton) * r <= _LAST_STEP)
    rate = where(is_safe, rate + step, smaller(2 * low, (low + high) / 2))
    return (rate, low, high), log_mean_weight, abs(newton) * r


def _maximum_likelihood_on_arrays(x: Array) -> tuple[Array, Array, Array]:
    t, width, mean, squares = rescale(x, x[:, -1])
    guess = np.array(np.broadcast_arrays(*_first_guess(mean, squares / x.shape[1])))
    rows, log_mean_weight = np.arange(len(x)), np.empty(len(x))
    for _ in range(_MOST_STEPS):
        own = t[rows]
        terms = accumulate([own] * 4, np.multiply, initial=np.exp(guess[0, rows, None] * own))
        sums = tuple(term.sum(axis=1) for term in terms)
        found = _next_guess(tuple(guess[:, rows]), mean[rows], sums, x.shape[1])
        guess[:, rows], log_mean_weight[rows], change = found
        if not len(rows := rows[change > _LAST_STEP]):
            break
    log_mean_weight[rows] = np.nan
    scale, y = width / guess[0], guess[0, :, None] * t - log_mean_weight[:, None]
    return x[:, -1] + scale * log_mean_weight, scale, y


@kernel_or(_maximum_likelihood_on_arrays)
def _maximum_likelihood(x: Array) -> tuple[Array, Array, Array]:
    """Each row's location, scale and standardised values.

    Householder's method of order three finds the rate b = 1/scale, within a bracket. All the rows
    take each step in turn, since the processor can then work on several at once.
    """
    rows, n = x.shape
    loc, scale, y = np.empty(rows), np.empty(rows), np.empty(x.shape)
    mean, rate, low, high = np.empty(rows), np.empty(rows), np.empty(rows), np.empty(rows)
    change, log_mean_weight, sums = np.empty(rows), np.empty(rows), np.empty((rows, 5))
    for row in range(rows):
        # Work in [−1, 0]: nothing overflows, and an offset common to the values costs no precision.
        scale[row], mean[row], squares = rescale_row(x, y, row, x[row, n - 1])
        rate[row], low[row], high[row] = _first_guess(mean[row], squares / n)
        change[row] = np.inf
    for _ in range(_MOST_STEPS):
        for row in range(rows):
            if change[row] > _LAST_STEP:
                s0, s1, s2, s3, s4 = 0.0, 0.0, 0.0, 0.0, 0.0
                for i in range(n):
                    t = y[row, i]
                    weight = exp(rate[row] * t)
                    s0 += weight
                    s1 += weight * t
                    s2 += weight * t * t
                    s3 += weight * t * t * t
                    s4 += weight * t * t * t * t
                sums[row, 0], sums[row, 1], sums[row, 2] = s0, s1, s2
                sums[row, 3], sums[row, 4] = s3, s4
        is_unfinished = False
        for row in range(rows):
            if change[row] > _LAST_STEP:
                own = sums[row, 0], sums[row, 1], sums[row, 2], sums[row, 3], sums[row, 4]
                found = _next_guess((rate[row], low[row], high[row]), mean[row], own, n)
                (rate[row], low[row], high[row]), log_mean_weight[row], change[row] = found
                is_unfinished |= change[row] > _LAST_STEP
        if not is_unfinished:
            break
    for row in range(rows):
        stretch, shift = rate[row], np.nan if change[row] > _LAST_STEP else log_mean_weight[row]
        for i in range(n):
            y[row, i] = stretch * y[row, i] - shift
        scale[row] /= stretch
        loc[row] = x[row, n - 1] + scale[row] * shift
    return loc, scale, y


def _fit(x: Array) -> tuple[Fit, Array]:
    loc, scale, y = _maximum_likelihood(x)
    return Fit.of(loc, scale), y


def _draw(rng: np.random.Generator, size: tuple[int, int]) -> Array:
    return block_log(sorted_exponentials(rng, size))


def reflect(block: Array) -> Array:
    """−x, still sorted."""
    return -block[:, ::-1]


@formula
def _reflected_tails(y: Number) -> tuple[Number, Number]:
    below, above = _tails(-y)
    return above, below


@formula
def _reflected_log_pdf(y: Number) -> Number:
    return _log_pdf(-y)


def _reflected_fit(x: Array) -> tuple[Fit, Array]:
    fit, y = _fit(reflect(x))
    return fit._replace(loc=-fit.loc), reflect(y)


def maxima_quantile(hazard: Array) -> Array:
    return -np.log(np.log1p(1 / np.expm1(hazard)))


MINIMA = CompiledForm(
    _tails,
    _log_pdf,
    quantile=np.log,
    draw=_draw,
    block_tails=centre_first(_tails, _central_tails, -np.inf, _END_OF_CENTRE),
)
_MAXIMA = CompiledForm(
    _reflected_tails,
    _reflected_log_pdf,
    quantile=maxima_quantile,
    draw=lambda rng, size: reflect(_draw(rng, size)),
)

GUMBEL_MIN = Family(
    "gumbel_min",
    Continuous(
        MINIMA,
        LOC_AND_SCALE,
        mean_of=lambda loc, scale: loc - np.euler_gamma * scale,
        in_scipy=lambda loc, scale: scipy.stats.gumbel_l(loc, scale),
    ),
    location_scale_fitter(MINIMA, ("loc", "scale"), closed_form=_fit),
    Traits(tabulated_as="weibull", exact_limits={"loc": "chi-square"}),
)
GUMBEL_MAX = Family(
    "gumbel_max",
    Continuous(
        _MAXIMA,
        LOC_AND_SCALE,
        mean_of=lambda loc, scale: loc + np.euler_gamma * scale,
        in_scipy=lambda loc, scale: scipy.stats.gumbel_r(loc, scale),
    ),
    location_scale_fitter(_MAXIMA, ("loc", "scale"), closed_form=_reflected_fit),
    Traits(tabulated_as="weibull", mirrored=True),
)
WEIBULL = Family(
    "weibull",
    on_log_axis(
        MINIMA,
        mean_of=lambda shape, scale: scale * gamma_function(1 + 1 / shape),
        in_scipy=lambda shape, scale: scipy.stats.weibull_min(shape, scale=scale),
    ),
    location_scale_fitter(MINIMA, ("scale", "shape"), closed_form=_fit),
    Traits(same_null_as=GUMBEL_MIN, exact_limits={"scale": "chi-square"}),
)
FRECHET = Family(
    "frechet",
    on_log_axis(
        _MAXIMA,
        mean_of=lambda shape, scale: scale * gamma_function(1 - 1 / shape),
        in_scipy=lambda shape, scale: scipy.stats.invweibull(shape, scale=scale),
    ),
    location_scale_fitter(_MAXIMA, ("scale", "shape"), closed_form=_reflected_fit),
    Traits(tabulated_as="weibull", mirrored=True, same_null_as=GUMBEL_MAX),
)
