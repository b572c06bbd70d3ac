"""Tests made for the geometric distribution (Bracquemond, Crétois and Gaudoin).

q = 1 − p. The generating function is φ(t) = pt/(1 − qt), and φₙ(t) is the mean of tᵏ.
"""

import numpy as np

from .._families.base.draws import scramble
from .._families.continuous.exponential import EXPONENTIAL
from .._families.counts.geometric import rate
from .._math import exp, kernel, log1p
from .._samples import Block, shared
from .._types import Array
from . import edf

# The trapezoid rule in log(−log t) converges exponentially: this step gives about ten digits.
_STEP = 0.3


def kk(block: Block) -> Array:
    """(φₙ(t₀) − φ(t₀))/σ, equation 12, with the variance from the proof of proposition 3."""
    t, p, n = block.t0, block.fit.first_shape, block.scheme.n
    q = 1 - p
    sigma = abs(t) * q * (1 - t) ** 2 * np.sqrt(p / (n * (1 - q * t**2))) / (1 - q * t) ** 2
    return ((t**block.x).mean(axis=1) - p * t / (1 - q * t)) / sigma


def rpo(block: Block) -> Array:
    """n ∫₀¹ (φₙ − φ)² dt, equation 15."""
    return _both_integrals(block)[0]


def bh(block: Block) -> Array:
    """n ∫₀¹ (φₙ′ − φₙ²/(pt²))² dt, equation 16."""
    return _both_integrals(block)[1]


def smooth(block: Block) -> Array:
    """Σⱼ (Σ hⱼ(k))²/n over the orthonormal Meixner polynomials h₂ to h₅, equation 30."""
    return _meixner_squares(block.x, block.fit.first_shape)


def gst(block: Block) -> Array:
    """A²(1 + 0.6/n) for exponentiality of k − 1 + log(1 − pU)/log q, equation 34."""
    spread = _spread_over_cells(block.x, block.fit.first_shape, rate(block.fit), block.seeds)
    lifetimes = Block(EXPONENTIAL, block.scheme, np.sort(spread, axis=1))
    return edf.ad(lifetimes) * (1 + 0.6 / block.scheme.n)


@shared
def _both_integrals(block: Block) -> Array:
    return _integrals(block.x, block.fit.first_shape)


@kernel
def _integrals(k: Array, ps: Array) -> Array:
    """Integrate over log s, where t = e⁻ˢ: the closed forms cancel badly for large values."""
    rows, n = k.shape
    out = np.empty((2, rows))
    for row in range(rows):
        p, s, first, second = ps[row], 30.0, 0.0, 0.0
        # Both integrands vanish at t = 1, like (s·k)².
        while s * k[row, n - 1] > 3e-4:
            mean, slope = 0.0, 0.0  # These become φₙ(t)/t and φₙ′(t).
            for i in range(n):
                power = exp(-s * (k[row, i] - 1))
                mean += power
                slope += power * k[row, i]
            mean, slope, t = mean / n, slope / n, np.exp(-s)
            gap = t * (mean - p / (p * t - np.expm1(-s)))
            residual = slope - mean * mean / p
            first += gap * gap * t * s
            second += residual * residual * t * s
            s *= np.exp(-_STEP)
        out[0, row], out[1, row] = n * _STEP * first, n * _STEP * second
    return out


@kernel
def _meixner_squares(k: Array, ps: Array) -> Array:
    rows, n = k.shape
    out, previous, current = np.zeros(rows), np.empty(n), np.empty(n)
    for row in range(rows):
        p, q = ps[row], 1 - ps[row]
        root = np.sqrt(q)
        for i in range(n):
            previous[i], current[i] = 1.0, (p * k[row, i] - 1) / root
        for j in range(1, 5):
            total, norm = 0.0, 1 / ((j + 1) * root)
            for i in range(n):
                following = (p * k[row, i] - 1 - j * (1 + q)) * current[i] - j * root * previous[i]
                previous[i], current[i] = current[i], following * norm
                total += current[i]
            out[row] += total * total / n
    return out


@kernel
def _spread_over_cells(k: Array, ps: Array, rates: Array, seeds: Array) -> Array:
    """Jitter each count. The draws hash its row's seed and values, so no other row affects them."""
    rows, n = k.shape
    out = np.empty(k.shape)
    for row in range(rows):
        key = scramble(seeds[row])
        for i in range(n):
            key = scramble(key + np.uint64(k[row, i]))
        for i in range(n):
            uniform = ((scramble(key + np.uint64(i)) >> np.uint64(12)) + 0.5) / 2.0**52
            out[row, i] = k[row, i] - 1 - log1p(-ps[row] * uniform) / rates[row, 0]
    return out
