"""Distances between a step function and the fitted CDF, summed piece by piece.

A piece is a stretch over which the empirical CDF is level. It is a number of cells for discrete
and rounded samples, and continuous (infinitely many cells) for censored ones. The sums are exact
for single cells and continuous pieces. Within a piece of several cells they take the hazard as
constant, which it is for the geometric.
"""

from typing import NamedTuple

import numpy as np

from .._math import Number, block_exp, exp, expm1, formula, kernel_or, where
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


def _ends(values: Array) -> tuple[Array, Array]:
    """The values at the start and at the end of each piece."""
    return values[:, :-1], values[:, 1:]


def _in_use(pieces: Array, used: Array) -> Array:
    """The pieces, with zeros for those that are not in use."""
    return np.where(np.arange(pieces.shape[1]) < used[:, None], pieces, 0.0)


def _supremum_on_arrays(u: Array, level: Array, cell_share: Array, used: Array) -> Array:
    at_start, at_end = (abs(level - end) for end in _ends(u))
    gaps = _in_use(np.fmax(at_end, at_start * (cell_share == 0)), used)
    return np.where(u[:, 1] >= 0, np.fmax.reduce(gaps, axis=1, initial=0.0), np.nan)


@kernel_or(_supremum_on_arrays)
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


@formula
def _piece_of_squares(log_sf: tuple, u: tuple, level: Number, cell_share: Number) -> Number:
    """One piece's sum as a geometric series, since survival falls by a ratio r in each cell."""
    r = exp((log_sf[1] - log_sf[0]) * cell_share)
    r = where(r < 1, r, 1.0)
    first, last, left = 1 - u[0], 1 - u[1], 1 - level
    mean = (first + last) * r / (1 + r)
    mean_square = (first * first + first * last + last * last) * r * r / (1 + r + r * r)
    return (first - last) * (mean_square - 2 * left * mean + left * left)


def _squares_on_arrays(
    log_sf: Array, u: Array, level: Array, cell_share: Array, used: Array
) -> Array:
    return _in_use(_piece_of_squares(_ends(log_sf), _ends(u), level, cell_share), used).sum(axis=1)


@kernel_or(_squares_on_arrays)
def _squares(log_sf: Array, u: Array, level: Array, cell_share: Array, used: Array) -> Array:
    out = np.empty(len(u))
    for row in range(len(u)):
        total = 0.0
        for j in range(used[row]):
            ends = (log_sf[row, j], log_sf[row, j + 1]), (u[row, j], u[row, j + 1])
            total += _piece_of_squares(*ends, level[row, j], cell_share[row, j])
        out[row] = total
    return out


@formula
def _relative_steps(weight: Number, change: Number, cell_share: Number) -> Number:
    """weight²·Σ(eᵈ − 1) over cells that share a change of logarithm equally."""
    by_cell = expm1(change * cell_share) / cell_share
    return where(weight > 0, weight * weight * where(cell_share > 0, by_cell, change), 0.0)


@formula
def _piece_of_weighted_squares(log_cdf: tuple, log_sf: tuple, c: Number, share: Number) -> Number:
    """One piece's sum of c²/u + (1 − c)²/(1 − u), which is (c − u)²/(u(1 − u)) + 1."""
    rise, fall = log_cdf[1] - log_cdf[0], log_sf[0] - log_sf[1]
    term = _relative_steps(1 - c, fall, share) - _relative_steps(c, -rise, share)
    # The cells share the rise in log CDF unequally: each in proportion to (1 − u)/u.
    uneven = c * rise * (rise + fall)
    term = term - where(rise + fall < 1, uneven * uneven * share * (1 - share * share) / 24, 0.0)
    # A value can be so far out that scipy's tail probability has underflowed.
    beyond_left = (c > 0) & (log_cdf[1] <= -np.inf)
    beyond_right = (c < 1) & (log_sf[1] <= -np.inf)
    return where(beyond_left | beyond_right, np.inf, term)


def _weighted_squares_on_arrays(
    log_cdf: Array, log_sf: Array, level: Array, cell_share: Array, used: Array, out: Array
) -> None:
    pieces = _piece_of_weighted_squares(_ends(log_cdf), _ends(log_sf), level, cell_share)
    out[:] = _in_use(pieces, used).sum(axis=1)


@kernel_or(_weighted_squares_on_arrays)
def _weighted_squares(
    log_cdf: Array, log_sf: Array, level: Array, cell_share: Array, used: Array, out: Array
) -> None:
    for row in range(len(out)):
        total = 0.0
        for j in range(used[row]):
            ends = (log_cdf[row, j], log_cdf[row, j + 1]), (log_sf[row, j], log_sf[row, j + 1])
            total += _piece_of_weighted_squares(*ends, level[row, j], cell_share[row, j])
        out[row] = total
