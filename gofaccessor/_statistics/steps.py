"""Distances between a step function and the fitted CDF, summed piece by piece.

A piece is a stretch over which the empirical CDF is level. It is a number of cells for discrete
and rounded samples, and continuous (infinitely many cells) for censored ones. The sums are exact
for single cells and continuous pieces. Within a piece of several cells they take the hazard as
constant, which it is for the geometric.
"""

from typing import NamedTuple

import numpy as np

from .._math import block_exp, exp, expm1, inline, kernel
from .._types import Array


class Steps(NamedTuple):
    #: The fitted distribution at the ends of the pieces. These have one column more than `level`.
    log_cdf: Array
    log_sf: Array
    #: The empirical CDF on each piece.
    level: Array
    #: One over the number of cells in each piece.
    cell_share: Array
    #: How many of each row's pieces are in use.
    used: Array

    @property
    def u(self) -> Array:
        return block_exp(self.log_cdf)

    def supremum(self) -> Array:
        """sup |level − u|."""
        return _supremum(self.u, self.level, self.cell_share, self.used)

    def squares(self) -> Array:
        """Σ (level − u)² Δu, with u taken at the top of each cell."""
        return _squares(self.log_sf, self.u, self.level, self.cell_share, self.used)

    def weighted_squares(self) -> Array:
        """Σ (level − u)² Δu / (u(1 − u))."""
        out = np.empty(len(self.used))  # Allocating this inside the kernel is slow to compile.
        _weighted_squares(*self, out)
        first, last = self.log_cdf[:, 0], self.log_cdf[np.arange(len(out)), self.used]
        return out - (np.exp(last) - np.exp(first))


@kernel
def _supremum(u: Array, level: Array, cell_share: Array, used: Array) -> Array:
    out = np.empty(len(u))
    for row in range(len(u)):
        most = 0.0
        for j in range(used[row]):
            most = max(most, abs(level[row, j] - u[row, j + 1]))
            if cell_share[row, j] == 0:
                most = max(most, abs(level[row, j] - u[row, j]))
        out[row] = most if u[row, 1] >= 0 else np.nan  # The max above ignores NaN.
    return out


@kernel
def _squares(log_sf: Array, u: Array, level: Array, cell_share: Array, used: Array) -> Array:
    """Sum each piece as a geometric series, since survival falls by a ratio r in each cell."""
    out = np.empty(len(u))
    for row in range(len(u)):
        total = 0.0
        for j in range(used[row]):
            r = exp((log_sf[row, j + 1] - log_sf[row, j]) * cell_share[row, j])
            r = r if r < 1 else 1.0
            first, last, left = 1 - u[row, j], 1 - u[row, j + 1], 1 - level[row, j]
            mean = (first + last) * r / (1 + r)
            mean_square = (first * first + first * last + last * last) * r * r / (1 + r + r * r)
            total += (first - last) * (mean_square - 2 * left * mean + left * left)
        out[row] = total
    return out


@inline
def _relative_steps(weight: float, change: float, cell_share: float) -> float:
    """weight²·Σ(eᵈ − 1) over cells that share a change of logarithm equally."""
    by_cell = expm1(change * cell_share) / cell_share
    return weight * weight * (by_cell if cell_share > 0 else change) if weight > 0 else 0.0


@kernel
def _weighted_squares(
    log_cdf: Array, log_sf: Array, level: Array, cell_share: Array, used: Array, out: Array
) -> None:
    """Sum c²/u + (1 − c)²/(1 − u), which is (c − u)²/(u(1 − u)) + 1, through logarithms."""
    for row in range(len(out)):
        total = 0.0
        for j in range(used[row]):
            c, share = level[row, j], cell_share[row, j]
            rise, fall = log_cdf[row, j + 1] - log_cdf[row, j], log_sf[row, j] - log_sf[row, j + 1]
            term = _relative_steps(1 - c, fall, share) - _relative_steps(c, -rise, share)
            # The cells share the rise in log CDF unequally: each in proportion to (1 − u)/u.
            uneven = c * rise * (rise + fall)
            term -= uneven * uneven * share * (1 - share * share) / 24 if rise + fall < 1 else 0.0
            # A value can be so far out that scipy's tail probability has underflowed.
            beyond_left = (c > 0) & (log_cdf[row, j + 1] == -np.inf)
            beyond_right = (c < 1) & (log_sf[row, j + 1] == -np.inf)
            total += np.inf if beyond_left | beyond_right else term
        out[row] = total
