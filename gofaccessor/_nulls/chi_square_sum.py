"""The null distribution of a weighted sum of χ²₁ variables, by saddlepoint (Kuonen 1999).

Weights estimated with ν degrees of freedom make it Σλχ²₁ over χ²_ν/ν. That exceeds q when
Σλχ²₁ − qχ²_ν/ν is positive, whose cumulant function is K(t) = −½Σ log(1 − 2λt) − ½ν log(1 + 2qt/ν).
Where K′(t) = 0 the tail is Φ(−z), with z = w + log(v/w)/w, w = ±√(−2K) and v = t√K″. Both q and z
rise with t, so either gives the other.
"""

import math

import numpy as np
import scipy

from .._math import inline_in_order, kernel
from .._types import Array
from .null import Null

# In s = −log(1 − 2t). Beyond these the p-value is 0 or 1.
_LEAST, _MOST = -40.0, 40.0


class ChiSquareSum(Null):
    tail = "upper"

    def __init__(self, weights: Array, freedom: Array | float = np.inf) -> None:
        """One row of increasing weights per sample."""
        self.largest = weights[:, -1]
        self.weights = weights / self.largest[:, None]
        self.noise = np.full(len(weights), 1 / freedom)

    def side_pvalue(self, sign: int, signed: Array) -> Array:
        scores = _solve(self.weights, self.noise, signed / self.largest, 0)[:, 1]
        return np.where(signed == np.inf, 0, scipy.special.ndtr(-scores))

    def side_critical(self, sign: int, alpha: float) -> Array:
        scores = np.full(len(self.weights), -scipy.special.ndtri(alpha))
        return _solve(self.weights, self.noise, scores, 1)[:, 0] * self.largest


@inline_in_order
def _at(weights: Array, row: int, noise: float, s: float) -> tuple[float, float]:
    """q and z. `noise` is 1/ν."""
    remainder = math.exp(-s)
    t = 0.5 * (1.0 - remainder)
    total, squares, cubes, product = 0.0, 0.0, 0.0, 1.0
    for j in range(weights.shape[1]):
        factor = (1.0 - weights[row, j]) + weights[row, j] * remainder
        term = weights[row, j] / factor
        total, squares, cubes = total + term, squares + term * term, cubes + term * term * term
        product *= factor
    pull = 2.0 * t * total * noise
    if pull >= 1.0:
        return np.inf, np.inf
    spread = math.sqrt(2.0 * (squares + total * total * noise))
    gap = -math.log1p(-pull) / noise if noise > 0 else 2.0 * t * total
    w = math.copysign(math.sqrt(abs(gap + math.log(product))), t)
    if abs(w) < 1e-3:  # the limit at the mean is a sixth of the skewness
        shift = (
            8.0 * (cubes - total * total * total * noise * noise) / (6.0 * spread * spread * spread)
        )
    else:
        shift = math.log(t * spread / w) / w
    return total / (1.0 - pull), w + shift


@kernel
def _solve(weights: Array, noise: Array, targets: Array, given: int) -> Array:
    """(q, z) for each row, where the one at index `given` meets its target.

    The largest weight is 1, so t < ½. The search goes along secants, and halves its bracket where
    they would leave it.
    """
    out = np.empty((len(weights), 2))
    for row in range(len(weights)):
        s, low, high, last_s, last_miss = 0.5, _LEAST, _MOST, 0.0, np.nan
        for _ in range(100):
            q, z = _at(weights, row, noise[row], s)
            out[row, 0], out[row, 1] = q, z
            miss = z - targets[row] if given else math.log(q / targets[row])
            low, high = (low, s) if miss > 0 else (s, high)
            if abs(miss) < 1e-12 or high - low < 1e-13:
                break
            secant = s - miss * (s - last_s) / (miss - last_miss)
            last_s, last_miss = s, miss
            s = (
                secant
                if low < secant < high
                else min(max(0.5 * (low + high), s - 1 - abs(s)), s + 1 + abs(s))
            )
    return out
