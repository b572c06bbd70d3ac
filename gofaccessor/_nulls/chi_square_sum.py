"""The null distribution of a weighted sum of χ²₁ variables, by saddlepoint (Kuonen 1999).

Weights estimated with ν degrees of freedom make it Σλχ²₁ over χ²_ν/ν. That exceeds q when
Σλχ²₁ − qχ²_ν/ν is positive, whose cumulant function is K(t) = −½Σ log(1 − 2λt) − ½ν log(1 + 2qt/ν).
Where K′(t) = 0 the tail is Φ(−z), with z = w + log(v/w)/w, w = ±√(−2K) and v = t√K″. Both q and z
rise with t, so either gives the other.
"""

import numpy as np
import scipy

from .._math import inline_in_order, kernel
from .._types import Array
from .null import Null

# The search is in s = −log(1 − 2t). Beyond these bounds on s, the p-value is 0 or 1.
_LEAST, _MOST = -40.0, 40.0


class ChiSquareSum(Null):
    tail = "upper"

    def __init__(self, weights: Array, df: Array | float = np.inf) -> None:
        """`weights` has one increasing row per sample, and `df` is ν."""
        self.largest = weights[:, -1]
        self.weights = weights / self.largest[:, None]
        self.inverse_df = np.full(len(weights), 1 / df)

    def side_pvalue(self, sign: int, signed: Array) -> Array:
        scores = _solve(self.weights, self.inverse_df, signed / self.largest, 0)[:, 1]
        return np.where(signed == np.inf, 0, scipy.special.ndtr(-scores))

    def side_critical(self, sign: int, alpha: float) -> Array:
        scores = np.full(len(self.weights), -scipy.special.ndtri(alpha))
        return _solve(self.weights, self.inverse_df, scores, 1)[:, 0] * self.largest


@inline_in_order
def _at(weights: Array, row: int, inverse_df: float, s: float) -> tuple[float, float]:
    """The quantile q and its normal score z, at the saddlepoint t that s stands for."""
    remainder = np.exp(-s)
    t = 0.5 * (1.0 - remainder)
    total, squares, cubes, product = 0.0, 0.0, 0.0, 1.0
    for j in range(weights.shape[1]):
        factor = (1.0 - weights[row, j]) + weights[row, j] * remainder
        term = weights[row, j] / factor
        total, squares, cubes = total + term, squares + term * term, cubes + term * term * term
        product *= factor
    # Solving K′(t) = 0 for q gives total/(1 − fraction).
    fraction = 2.0 * t * total * inverse_df
    if fraction >= 1.0:
        return np.inf, np.inf
    sd = np.sqrt(2.0 * (squares + total * total * inverse_df))
    scale_term = -np.log1p(-fraction) / inverse_df if inverse_df > 0 else 2.0 * t * total
    w = np.copysign(np.sqrt(abs(scale_term + np.log(product))), t)
    if abs(w) < 1e-3:  # At the mean, the shift tends to a sixth of the skewness.
        third_cumulant = 8.0 * (cubes - total * total * total * inverse_df * inverse_df)
        shift = third_cumulant / (6.0 * sd * sd * sd)
    else:
        shift = np.log(t * sd / w) / w
    return total / (1.0 - fraction), w + shift


@kernel
def _solve(weights: Array, inverse_df: Array, targets: Array, given: int) -> Array:
    """(q, z) for each row, where the one at index `given` meets its target.

    The largest weight is 1, so t < ½. The search goes along secants, and halves its bracket where
    they would leave it.
    """
    out = np.empty((len(weights), 2))
    for row in range(len(weights)):
        s, low, high, last_s, last_error = 0.5, _LEAST, _MOST, 0.0, np.nan
        for _ in range(100):
            q, z = _at(weights, row, inverse_df[row], s)
            out[row, 0], out[row, 1] = q, z
            error = z - targets[row] if given else np.log(q / targets[row])
            low, high = (low, s) if error > 0 else (s, high)
            if abs(error) < 1e-12 or high - low < 1e-13:
                break
            secant = s - error * (s - last_s) / (error - last_error)
            last_s, last_error = s, error
            bisection = min(max(0.5 * (low + high), s - 1 - abs(s)), s + 1 + abs(s))
            s = secant if low < secant < high else bisection
    return out
