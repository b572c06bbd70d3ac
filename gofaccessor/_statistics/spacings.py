"""Weibull tests on normalised spacings (Krit et al. 2013). They need no estimates.

Over m consecutive order statistics, gⱼ is the j-th gap in log x over its expected size, and
wⱼ = (g₁ + … + gⱼ)/Σg for j ≤ m − 2.
"""

import math
from functools import lru_cache

import numpy as np

from .._math import kernel
from .._samples import Block, shared
from .._types import Array
from .edf import anderson_darling
from .probability_plot import as_minima


def tiku_singh(block: Block) -> Array:
    """Twice the mean of w, after Tiku and Singh."""
    return 2 * _shares(block).mean(axis=1)


def msf(block: Block) -> Array:
    """The share of Σg in the gaps j > ⌊m/2⌋, after Mann, Scheuer and Fertig."""
    return 1 - _shares(block)[:, block.scheme.width // 2 - 1]


def los(block: Block) -> Array:
    """A² of w, after Lockhart, O'Reilly and Stephens. A tie at either end makes it infinite."""
    w = _shares(block)
    return anderson_darling(np.log(w), np.log(1 - w))


@shared
def _shares(block: Block) -> Array:
    n, middle = block.scheme.n, (block.scheme.n + 1) / 2
    ranks = middle + as_minima(block, block.scheme.ranks()[None] - middle)[0]
    expected = _expected_gaps(n, int(ranks[-1]))[int(ranks[0]) - 1 :]
    gaps = np.diff(as_minima(block, block.distribution.axis(block.x)), axis=1)
    running = (gaps / expected).cumsum(axis=1)
    return running[:, :-1] / running[:, -1:]


@lru_cache(maxsize=4)
def _expected_gaps(n: int, last: int) -> Array:
    """E[Y₍ᵢ₊₁₎ − Y₍ᵢ₎] for i < last, among n standard extreme values.

    It equals E[1/Z₍ᵢ₊₁₎]/(n − i) for exponential Z, and E[1/Z] is the integral of Z's Laplace
    transform. In log s, the trapezoid rule gives that integral to rounding error.
    """
    step = 0.3
    return step * _laplace_sums(n, last, np.exp(np.arange(-38, 36 + math.log(n), step)))


@kernel
def _laplace_sums(n: int, last: int, nodes: Array) -> Array:
    sums = np.zeros(last - 1)
    for s in nodes:
        term = s * n / (n + s)
        for i in range(1, last):
            term /= n - i + s
            sums[i - 1] += term
            term *= n - i
            if term < 1e-40:
                break
    return sums
