"""Confidence limits for survival that hold for any distribution (Fay, Brittain and Proschan 2013).

Let r units be at risk where d fail. W⁺ is the product, up to a time, of independent Beta(r − d + 1,
d) variables. W⁻ has one more factor, Beta(r, 1), for the r units that remain. The limits are an
upper percentile of W⁺ and a lower one of W⁻. On complete data they are Clopper and Pearson's.
"""

from typing import Any, NamedTuple

import numpy as np
import scipy

from .._math import batches, kernel
from .._types import Array
from .risk_table import RiskTable


class Limit(NamedTuple):
    """A percentile, after each column, of the beta distribution with a product's two moments."""

    mean: Array
    #: The variance over the squared mean.
    spread: Array
    chance: float

    def exact(self, index: Any) -> Array:
        mean, spread = self.mean[index], self.spread[index]
        size = (1 - mean) / (mean * spread) - 1
        percentile = scipy.special.betaincinv(mean * size, (1 - mean) * size, self.chance)
        return np.where((mean == 0) | (mean == 1), mean, percentile)

    def bracket(self) -> Array:
        """Two bounds on each percentile. They cost a hundredth as much, and show where to look.

        They are the Cornish–Fisher expansion to the skewness, less and plus a generous allowance
        for its next term.
        """
        z, bounds = scipy.special.ndtri(self.chance), np.empty((2, *self.mean.shape))
        for some in batches(self.mean.shape[1], len(self.mean), most=2**14):
            mean = self.mean[:, some]
            variance, most = self.spread[:, some] * mean**2, mean * (1 - mean) + 1e-150
            sd = np.sqrt(variance)
            centre = mean + z * sd + (z * z - 1) / 3 * (1 - 2 * mean) * variance / (most + variance)
            allowance = (0.15 + abs(z) ** 3 / 12) * sd * variance / (most * (most - variance))
            bounds[0, :, some], bounds[1, :, some] = centre - allowance, centre + allowance
        return bounds

    def is_below(self, level: float) -> Array:
        least, most = self.bracket()
        is_below, is_in_doubt = most < level, (least < level) & (most >= level)
        is_below[is_in_doubt] = self.exact(is_in_doubt) < level
        return is_below


class BetaProduct:
    """The moments of W⁺ after each column of a table, from which both limits follow."""

    has_clusters = False

    def __init__(self, table: RiskTable, tail: float) -> None:
        """Each limit misses with at most the chance `tail`."""
        self.tail, self._remaining = tail, table.remaining
        if np.any(table.withdrawn_within) or np.any(table.entered_within):
            # A unit at risk for part of a cell is counted in whichever way widens the interval.
            fewest = np.maximum(table.remaining - table.entered_within, 0)
            self._for_lower = _moments(table.failures, fewest)
            self._for_upper = _moments(table.failures, table.remaining + table.withdrawn_within)
        else:
            self._for_lower = self._for_upper = _moments(table.failures, table.remaining)

    def lower(self, columns: Array | slice = slice(None), remaining: Array | None = None) -> Limit:
        mean, spread = (moment[:, columns] for moment in self._for_lower)
        r = self._remaining[:, columns] if remaining is None else remaining
        spread = spread + (1 + spread) / np.where(r > 0, r * (r + 2), 1)
        return Limit(mean * (r / (r + 1)), spread, self.tail)

    def upper(self, columns: Array | slice = slice(None)) -> Limit:
        mean, spread = (moment[:, columns] for moment in self._for_upper)
        return Limit(mean, spread, 1 - self.tail)

    def shown_by(self, survival: Array | float, columns: Array) -> Array:
        """How many clusters show a survival at these columns. Without clusters, infinity."""
        return np.full(len(columns), np.inf)


@kernel
def _moments(failures: Array, survivors: Array) -> tuple[Array, Array]:
    """The mean and the spread of the running product of Beta(survivors + 1, failures)."""
    means, spreads = np.empty(failures.shape), np.empty(failures.shape)
    for row in range(len(failures)):
        mean, spread = 1.0, 0.0
        for j in range(failures.shape[1]):
            a, b = survivors[row, j] + 1, failures[row, j]
            mean *= a / (a + b)
            spread += (1 + spread) * (b / (a * (a + b + 1)))
            means[row, j], spreads[row, j] = mean, spread
    return means, spreads
