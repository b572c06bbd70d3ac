"""Distances between the empirical and the fitted CDF, for continuous samples.

u is the fitted CDF at the i-th of n sorted values. All but `chen` follow Stephens (1986).
"""

import numpy as np

from .._math import kernel, kernel_or
from .._samples import Block, shared
from .._types import Array


def ks(block: Block) -> Array:
    """Kolmogorov–Smirnov: D = max(D⁺, D⁻), with D⁺ = max(i/n − u) and D⁻ = max(u − (i − 1)/n)."""
    above, below, _, _ = _summary(block)
    return np.maximum(above, below)


def ks_plus(block: Block) -> Array:
    """D⁺ = max(i/n − u), which is large when the values are smaller than the fit expects."""
    above, _, _, _ = _summary(block)
    return above


def ks_minus(block: Block) -> Array:
    """D⁻ = max(u − (i − 1)/n), which is large when the values are larger than the fit expects."""
    _, below, _, _ = _summary(block)
    return below


def kuiper(block: Block) -> Array:
    """Kuiper: V = D⁺ + D⁻."""
    above, below, _, _ = _summary(block)
    return above + below


def cvm(block: Block) -> Array:
    """Cramér–von Mises: W² = Σ(u − (i − ½)/n)² + 1/(12n)."""
    _, _, _, squares = _summary(block)
    return squares + 1 / (12 * block.scheme.n)


def watson(block: Block) -> Array:
    """Watson: U² = W² − n(ū − ½)²."""
    _, _, total, _ = _summary(block)
    return cvm(block) - total**2 / block.scheme.n


def ad(block: Block) -> Array:
    """Anderson–Darling: A² = −n − Σ[(2i − 1) log u + (2n + 1 − 2i) log(1 − u)]/n."""
    return anderson_darling(*block.tails)


def chen(block: Block) -> Array:
    """G = (n + 1)² Σ(Δu − Δr/(n + 1))² / (n² − 1 + ΣΔr²), equation 4 of Chen (2014).

    Δ runs over the gaps between the observed ranks r, from (r, u) = (0, 0) to (n + 1, 1).
    """
    n = float(block.scheme.n)
    gaps = np.diff(block.scheme.ranks(), prepend=0, append=n + 1)
    return _spacing_squares(block.u, gaps / (n + 1)) * (n + 1) ** 2 / (n**2 - 1 + (gaps**2).sum())


@shared
def _summary(block: Block) -> Array:
    return _deviations(block.u)


def _deviations_on_arrays(u: Array) -> Array:
    n = u.shape[1]
    d = u - (np.arange(n) + 0.5) / n
    return np.array([0.5 / n - d.min(1), 0.5 / n + d.max(1), d.sum(1), (d * d).sum(1)])


@kernel_or(_deviations_on_arrays)
def _deviations(u: Array) -> Array:
    """D⁺, D⁻, and the sum and sum of squares of u − (i − ½)/n."""
    rows, n = u.shape
    out = np.empty((4, rows))
    for row in range(rows):
        least, most, total, squares = np.inf, -np.inf, 0.0, 0.0
        for i in range(n):
            deviation = u[row, i] - (i + 0.5) / n
            least, most = min(least, deviation), max(most, deviation)
            total += deviation
            squares += deviation * deviation
        half_step = 0.5 / n if squares >= 0 else np.nan  # The min and max above ignore NaN.
        out[0, row], out[1, row] = half_step - least, half_step + most
        out[2, row], out[3, row] = total, squares
    return out


def _anderson_darling_on_arrays(log_cdf: Array, log_sf: Array) -> Array:
    n = log_cdf.shape[1]
    weights = np.arange(1.0, 2 * n, 2)
    return -(weights * log_cdf + weights[::-1] * log_sf + n).sum(axis=1) / n


@kernel_or(_anderson_darling_on_arrays)
def anderson_darling(log_cdf: Array, log_sf: Array) -> Array:
    rows, n = log_cdf.shape
    out, weights = np.empty(rows), np.empty(n)
    for i in range(n):  # Turning integers into floats is too slow to repeat for each row.
        weights[i] = 2 * i + 1
    for row in range(rows):
        total = 0.0
        for i in range(n):
            total += weights[i] * log_cdf[row, i] + (2 * n - weights[i]) * log_sf[row, i] + n
        out[row] = -total / n
    return out


@kernel
def _spacing_squares(u: Array, expected: Array) -> Array:
    rows, m = u.shape
    out = np.empty(rows)
    for row in range(rows):
        first, last = u[row, 0] - expected[0], 1 - u[row, m - 1] - expected[m]
        total = first * first + last * last
        for i in range(1, m):
            excess = u[row, i] - u[row, i - 1] - expected[i]
            total += excess * excess
        out[row] = total
    return out
