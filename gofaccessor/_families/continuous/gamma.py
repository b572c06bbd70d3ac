"""The gamma distribution."""

import numpy as np
import scipy

from ..._data import Intervals, Moments
from ..._math import Objective, formula, inline_in_order, kernel_or
from ..._math.jets import Number, anywhere, either, value_of, where
from ..._math.special import (
    exp,
    log,
    log1p_ratio,
    log_complement,
    normal_tails,
    polynomial,
    sqrt,
    stirling_expansion,
    stirling_gap,
)
from ..._types import Array
from ..base import Distribution, Family, Fit, Fitter, Traits, by_moments, sorted_gammas
from .distribution import SHAPE_AND_SCALE, Continuous
from .exponential import divide_by_mean
from .perturbation import Change, Perturbation
from .standard_form import CompiledForm, looped_tails

# The series needs about 9√shape terms. Past this shape, the normal score below is right to 1e-9.
_NEARLY_NORMAL = 1e5
_EXCESS_SERIES = tuple(2 * (-1) ** k / k for k in range(3, 13))


@formula
def _divergence(ratio: Number) -> Number:
    return (ratio - 1.0) - log(ratio)


@formula
def _arguments(shape: Number) -> tuple[Number, Number]:
    return shape, stirling_gap(shape)


@formula
def _log_pdf(y: Number, shape: Number, gap: Number) -> Number:
    return gap - shape * _divergence(y / shape) - log(y)


@formula
def _end_of_series(shape: float) -> float:
    return where(shape > _NEARLY_NORMAL, 0.0, shape + 4.0 + 3.0 * sqrt(shape))


@formula
def _normal_score(y: Number, shape: Number) -> Number:
    """r + log(v/r)/r (Barndorff-Nielsen 1986), which holds however far out y is.

    With d = y/shape − 1, v is d√shape and r² = 2·shape·(d − log(1 + d)) = v²(1 + d·excess).
    """
    d = (y - shape) / shape
    far = (2.0 * _divergence(y / shape) / d / d - 1.0) / d
    excess = where(abs(value_of(d)) < 0.03, polynomial(d, _EXCESS_SERIES), far)
    root = sqrt(shape * (1.0 + d * excess))
    return d * root - 0.5 * excess * log1p_ratio(d * excess) / root


@inline_in_order
def _series(y: Number, shape: Number) -> Number:
    """Σ yʲ/(k(k + 1)…(k + j)). Its derivatives are summed in floats, which is far quicker."""
    k = value_of(shape)
    # An array may hold values that the series is not for, and they must not prolong the loop.
    x = where(value_of(y) < _end_of_series(k), value_of(y), 0.0)
    term = total = harmonic = 1.0 / k
    squares, j = harmonic * harmonic, 0.0
    by_y, by_yy, by_yk, by_k, by_kk = 0.0, 0.0, 0.0, term * harmonic, 2.0 * term * squares
    while anywhere(term > 1e-16 * total):
        j += 1.0
        inverse = 1.0 / (k + j)
        term = term * (x * inverse)
        harmonic, squares = harmonic + inverse, squares + inverse * inverse
        total, by_y, by_yy = total + term, by_y + j * term, by_yy + j * (j - 1.0) * term
        by_k, by_yk = by_k + harmonic * term, by_yk + j * harmonic * term
        by_kk = by_kk + (harmonic * harmonic + squares) * term
    dy, dk = (y - x) / where(x > 1e-300, x, 1e-300), shape - k
    return total + dy * (by_y + 0.5 * by_yy * dy - by_yk * dk) - dk * (by_k - 0.5 * by_kk * dk)


@inline_in_order
def _by_series(y: Number, shape: Number, gap: Number) -> tuple[Number, Number]:
    log_cdf = gap - shape * _divergence(y / shape) + log(_series(y, shape))
    return log_cdf, log_complement(log_cdf)


@inline_in_order
def _by_fraction(y: Number, shape: Number, gap: Number) -> tuple[Number, Number]:
    excess = y - shape
    fraction = excess + 121.0
    for i in range(60, 0, -1):
        fraction = excess + (2.0 * i - 1.0) + (shape - float(i)) * float(i) / fraction
    log_sf = gap - shape * _divergence(y / shape) - log(fraction)
    return log_complement(log_sf), log_sf


@formula
def _by_normal_score(y: Number, shape: Number, gap: Number) -> tuple[Number, Number]:
    return normal_tails(_normal_score(y, shape))


@inline_in_order
def _beyond_series(y: Number, shape: Number, gap: Number) -> tuple[Number, Number]:
    return either(value_of(shape) > _NEARLY_NORMAL, _by_normal_score, _by_fraction, (y, shape, gap))


@inline_in_order
def _tails(y: Number, shape: Number, gap: Number) -> tuple[Number, Number]:
    """The incomplete gamma function: a power series, and Legendre's fraction in the far tail."""
    is_far = value_of(y) >= _end_of_series(value_of(shape))
    return either(is_far, _beyond_series, _by_series, (y, shape, gap))


#: This takes one value at a time, which is quicker when each has a shape of its own.
scalar_tails = looped_tails(_tails, _arguments)


def _block_tails(y: Array, shapes: Array) -> tuple[Array, Array]:
    log_cdf, log_sf = _series_tails(y, shapes)
    if len(far := np.flatnonzero(np.isnan(log_sf))):
        rows = far // y.shape[1]
        log_cdf.flat[far], log_sf.flat[far] = scalar_tails(y.flat[far][:, None], shapes[rows])
    return log_cdf, log_sf


@kernel_or(lambda y, shapes: _tails(y, *_arguments(shapes[:, None])))
def _series_tails(y: Array, shapes: Array) -> tuple[Array, Array]:
    """`_tails` for whole rows, whose values sum the series side by side. It leaves far ones NaN."""
    rows, n = y.shape
    log_cdf, log_sf = np.empty(y.shape), np.empty(y.shape)
    # The lanes fill whole SIMD registers, and are few enough to stay in the cache.
    lanes = min(max(-(-n // 32), 1) * 32, 256)
    near, total = np.empty(lanes), np.empty(lanes)
    for i in range(lanes):  # This loop compiles faster than np.zeros does.
        near[i] = 0.0
    for row in range(rows):
        shape = shapes[row]
        gap, end = stirling_gap(shape), _end_of_series(shape)
        for first in range(0, n, lanes):
            values, count, largest = y[row, first:], min(lanes, n - first), 0.0
            for i in range(count):
                near[i] = values[i] if values[i] < end else 0.0
                largest = max(largest, near[i])
            length, term = 0.0, 1.0
            while term > 1e-16:
                length += 1.0
                term *= largest / (shape + length)
            for i in range(lanes):
                total[i] = 1.0
            while length > 0:
                ratio, length = 1.0 / (shape + length), length - 1.0
                for i in range(lanes):
                    total[i] = 1.0 + total[i] * (near[i] * ratio)
            for i in range(lanes):
                total[i] = gap - shape * _divergence(near[i] / shape) + log(total[i] / shape)
                near[i] = log_complement(total[i])
            for i in range(count):
                log_cdf[row, first + i] = total[i]
                log_sf[row, first + i] = near[i] if values[i] < end else np.nan
    return log_cdf, log_sf


@formula
def _perturb(a: Number, b: Number, c: Number, shape: float) -> Change:
    """a moves the mean and b the shape, which are orthogonal."""
    return Change(stretch=exp(a + b), shape=exp(b) * shape)


class _MergingRuns(Perturbation):
    def compiled(self, distribution: Distribution, start: Fit, data: Intervals) -> Objective:
        """The tails are costly, so survivors that share a time are counted together."""
        return super().compiled(distribution, start, data.with_runs_merged())


def _start(moments: Moments) -> Fit:
    shape = (moments.mean / moments.sd) ** 2
    return Fit.of(scale=moments.mean / shape, shapes=[shape])


@formula
def _shape_and_gain(spread: Number, n: int) -> tuple[Number, Number]:
    """The k that solves log k − ψ(k) = spread, by Newton's method in 1/k, and its gain."""
    k = (3 - spread + sqrt((spread - 3) * (spread - 3) + 24 * spread)) / (12 * spread)
    for _ in range(3):
        _value, slope, curvature = stirling_expansion(k)
        k = 1 / (1 / k + (slope - spread) / (k * k * curvature))
    return k, n * (stirling_gap(k) + 1 - (k - 1) * spread)


@kernel_or(lambda z: _shape_and_gain(_divergence(z).mean(axis=1), z.shape[1]))
def fit_shape(z: Array) -> tuple[Array, Array]:
    """The shape's MLE, and its gain in log-likelihood over shape 1.

    z is each value over its fitted mean, and the MLE depends only on mean(z − 1 − log z).
    """
    rows, n = z.shape
    shapes, gain = np.empty(rows), np.empty(rows)
    for row in range(rows):
        spread = 0.0
        for i in range(n):
            spread += _divergence(z[row, i])
        shapes[row], gain[row] = _shape_and_gain(spread / n, n)
    return shapes, gain


def _fit(x: Array) -> tuple[Fit, Array]:
    mean, y = divide_by_mean(x)
    shape, _ = fit_shape(y)
    y *= shape[:, None]
    return Fit.of(scale=mean / shape, shapes=[shape]), y


def _quantile(hazard: Array, shape: Array) -> Array:
    # Each inverse is precise in its own tail.
    shape, early = np.broadcast_to(shape, hazard.shape), hazard < 0.5
    y = np.empty(hazard.shape)
    y[early] = scipy.special.gammaincinv(shape[early], -np.expm1(-hazard[early]))
    y[~early] = scipy.special.gammainccinv(shape[~early], np.exp(-hazard[~early]))
    return y


_FORM = CompiledForm(_tails, _log_pdf, 0.0, _quantile, sorted_gammas, _arguments, _block_tails)

GAMMA = Family(
    "gamma",
    Continuous(
        _FORM,
        SHAPE_AND_SCALE,
        mean_of=lambda shape, scale: shape * scale,
        in_scipy=lambda shape, scale: scipy.stats.gamma(shape, scale=scale),
    ),
    Fitter(
        by_moments(_start),
        _MergingRuns(_FORM, _perturb, ("mean", "shape")),
        regressors_move="mean",
        closed_form=_fit,
    ),
    Traits(table_parameter="shape"),
)
