"""Tests of normality, on x or on log x. y holds the sorted standard scores."""

from functools import lru_cache

import numpy as np
import scipy

from .._samples import Block
from .._types import Array

# Royston's (1992) corrections to the two outermost weights, as polynomials in 1/√n.
_OUTERMOST = (
    (0.0, 0.221157, -0.147981, -2.071190, 4.434685, -2.706056),
    (0.0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633),
)


def shapiro(block: Block) -> Array:
    """W = (Σay)²/Σy² of Shapiro and Wilk (1965), with the weights a of Royston (1992)."""
    n = block.scheme.n
    return np.minimum(np.einsum("ri,i->r", block.y, _shapiro_weights(n)) ** 2 / (n - 1), 1)


def jarque_bera(block: Block) -> Array:
    """n(S²/6 + (K − 3)²/24) of Jarque and Bera (1987), from the skewness and the kurtosis."""
    n, squares = block.scheme.n, block.y**2
    variance = (n - 1) / n
    skewness = np.einsum("ri,ri->r", squares, block.y) / (n * variance**1.5)
    kurtosis = np.einsum("ri,ri->r", squares, squares) / (n * variance**2)
    return n * (skewness**2 / 6 + (kurtosis - 3) ** 2 / 24)


@lru_cache(maxsize=4)
def _shapiro_weights(n: int) -> Array:
    """Blom's normal scores, with the outermost corrected and the rest scaled to unit length."""
    if n == 3:
        return np.array([-1, 0, 1]) / np.sqrt(2)
    scores = scipy.special.ndtri((np.arange(1, n + 1) - 0.375) / (n + 0.25))
    weights = scores / np.sqrt((scores**2).sum())
    corrected = 1 if n <= 5 else 2
    for k in range(corrected):
        weights[-1 - k] += np.polynomial.polynomial.polyval(n**-0.5, _OUTERMOST[k])
        weights[k] = -weights[-1 - k]
    inner = weights[corrected:-corrected]
    inner *= np.sqrt((1 - 2 * (weights[:corrected] ** 2).sum()) / (inner**2).sum())
    return weights
