"""The null distribution of a weighted sum of χ²₁ variables, by saddlepoint (Kuonen 1999).

With K(t) = −½Σ log(1 − 2λt) and q = K′(t), the tail beyond q is Φ(−z), where z = w + log(v/w)/w,
w = ±√(2(tq − K)) and v = t√K″. Both q and z rise with t, so either gives the other.
"""

import math

import numpy as np

from .._math.jit import Array, kernel
from .null import Null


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


@kernel
def _solve(weights: Array, targets: Array, given: int) -> Array:
    """(q, z) for each row, where the one at index `given` meets its target.

    The largest weight is 1, so t < ½. Bisect on s = −log(1 − 2t).
    """
    rows, count = weights.shape
    out, s, step = np.empty((rows, 2)), np.zeros(rows), 20.0
    # Rows take each step together, since one row's steps would each wait for the last.
    for _ in range(44):
        for row in range(rows):
            t = -0.5 * math.expm1(-s[row])
            remainder = 1.0 - 2.0 * t if t < 0.25 else math.exp(-s[row])
            q, squares, cubes, product = 0.0, 0.0, 0.0, 1.0
            for j in range(count):
                factor = (1.0 - weights[row, j]) + weights[row, j] * remainder
                term = weights[row, j] / factor
                q, squares, cubes = q + term, squares + term * term, cubes + term * term * term
                product *= factor
            w = math.copysign(math.sqrt(abs(2.0 * t * q + math.log(product))), t)
            if abs(w) > 1e-3:
                z = w + math.log(t * math.sqrt(2.0 * squares) / w) / w
            else:  # the limit at the mean is a sixth of the skewness
                z = w + 8.0 * cubes / (6.0 * (2.0 * squares) ** 1.5)
            out[row, 0], out[row, 1] = q, z
            s[row] += step if out[row, given] < targets[row] else -step
        step /= 2
    return out
