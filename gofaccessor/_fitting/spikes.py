"""Tells when a density has closed in on a value: at an end of its support, or as a spike."""

from typing import NamedTuple, Self

import numpy as np

from .._data import Intervals
from .._families import Distribution, Family, Fit
from .._types import Array

# A point is near a value within this share of the fitted scale, or of the gap to its neighbour.
_NEAR_IN_SCALE, _NEAR_IN_GAP = 1e-6, 1e-3


class Spikes(NamedTuple):
    """The exact values that a density could close in on. The rest of each row is NaN."""

    distribution: Distribution
    x: Array
    #: How far to either side of each value to look. By default it is a share of the fitted scale.
    near: Array | None = None

    @classmethod
    def of(cls, family: Family, data: Intervals) -> Self:
        distribution = family.distribution
        if not family.traits.may_be_irregular:
            if not distribution.moving_support:
                return cls(distribution, data.lower[:, :0])
            has_exact = np.any(data.is_exact(), axis=1, keepdims=True)
            return cls(distribution, np.where(has_exact, np.column_stack(data.extremes()), np.nan))
        x = np.sort(np.where(data.is_exact(), data.lower, np.nan), axis=1)
        low, high = distribution.support
        # Of tied values, the first sees the gap below and the last the gap above.
        gaps = np.diff(np.fmin(x, high), axis=1, prepend=low, append=high)
        gaps[~(gaps > 0)] = np.inf
        near = _NEAR_IN_GAP * np.minimum(gaps[:, :-1], gaps[:, 1:])
        return cls(distribution, np.where(near < np.inf, x, np.nan), near)

    def touched(self, rows: Array, fit: Fit) -> Array:
        """Whether the density changes abruptly beside some value."""
        x, (low, high) = self.x[rows], self.distribution.support
        near = _NEAR_IN_SCALE * fit.scale[:, None] if self.near is None else self.near[rows]
        inside = (x - near > low) & (x + near < high)  # An end that cannot move is no danger.
        if not inside.any():
            return np.zeros(len(rows), bool)
        densities = self.distribution.log_density(np.hstack([x - near, x, x + near]), fit)
        before, at, after = np.split(densities, 3, axis=1)
        abrupt = ~(np.abs(2 * at - before - after) < 1)
        return (inside & abrupt & np.isfinite(at)).any(axis=1)
