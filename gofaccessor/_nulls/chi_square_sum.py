"""The null distribution of a weighted sum of χ²₁ variables, by saddlepoint (Kuonen 1999).

With K(t) = −½Σ log(1 − 2λt) and q = K′(t), the tail beyond q is Φ(−z), where z = w + log(v/w)/w,
w = ±√(2(tq − K)) and v = t√K″. Both q and z rise with t, so either gives the other.
"""

import math

import numpy as np

from .._math.jit import inline_in_order, kernel
from .._types import Array
from .null import Null

_HALVINGS = 8


class ChiSquareSum(Null):
    tail = "upper"

    def __init__(self, weights: Array) -> None:
        """One row of increasing weights per sample."""
        self.largest = weights[:, -1]
        self.weights = weights / self.largest[:, None]

    def side_pvalue(self, sign: int, signed: Array) -> Array:
        from scipy.special import ndtr

        return ndtr(-_solve(self.weights, signed / self.largest, 0)[:, 1])

    def side_critical(self, sign: int, alpha: float) -> Array:
        from scipy.special import ndtri

        scores = np.full(len(self.weights), -ndtri(alpha))
        return _solve(self.weights, scores, 1)[:, 0] * self.largest


@inline_in_order
def _at(weights: Array, s: float) -> tuple[float, float]:
    remainder = math.exp(-s)
    t = 0.5 * (1.0 - remainder)
    q, squares, cubes, product = 0.0, 0.0, 0.0, 1.0
    for j in range(len(weights)):
        factor = (1.0 - weights[j]) + weights[j] * remainder
        term = weights[j] / factor
        q, squares, cubes = q + term, squares + term * term, cubes + term * term * term
        product *= factor
    w = math.copysign(math.sqrt(abs(2.0 * t * q + math.log(product))), t)
    if abs(w) < 1e-3:  # the limit at the mean is a sixth of the skewness
        return q, w + 8.0 * cubes / (6.0 * (2.0 * squares) * math.sqrt(2.0 * squares))
    return q, w + math.log(t * math.sqrt(2.0 * squares) / w) / w


@kernel
def _solve(weights: Array, targets: Array, given: int) -> Array:
    """(q, z) for each row, where the one at index `given` meets its target.

    The largest weight is 1, so t < ½. The search is over s = −log(1 − 2t), by halving and then
    along secants.
    """
    out = np.empty((len(weights), 2))
    for row in range(len(weights)):
        s, step, last_s, last_miss, secant = 0.5, 20.0, 0.0, 0.0, 0.0
        for trial in range(_HALVINGS + 30):
            out[row, 0], out[row, 1] = _at(weights[row], s)
            miss = out[row, given] - targets[row]
            if trial >= _HALVINGS:
                secant = -miss * (s - last_s) / (miss - last_miss)
                if not 1e-12 < abs(secant) < 2.0:  # done, or out of range where p is 0 or 1
                    break
            last_s, last_miss, step = s, miss, step / 2
            s += secant if trial >= _HALVINGS else -2 * math.copysign(step, miss)
    return out
