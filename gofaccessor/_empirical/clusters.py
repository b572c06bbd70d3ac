"""Confidence limits for the survival of complete samples in clusters (Korn and Graubard 1998).

A share p of n units has the variance v from the scatter between G clusters. Its limits are Clopper
and Pearson's for min(n, p(1 − p)/v)·(z/t)² units, where t is Student's on G − 1 degrees of freedom.
Where v is 0, as beyond the data, each cluster counts as one unit.
"""

import numpy as np
import scipy

from .._data import Intervals
from .._types import Array
from .beta_product import BetaProduct
from .risk_table import RiskTable

# A sum of squares that is under this share of its terms is 0 but for rounding error.
_ROUNDING = 1e-13


class InClusters(BetaProduct):
    """The beta product of as many independent units as the clusters are worth at each column."""

    has_clusters = True

    def __init__(self, table: RiskTable, data: Intervals, tail: float) -> None:
        """The table is that of `data`, so it has an entry and then a column for each of theirs."""
        assert data.cluster is not None
        sizes = data.cluster_sizes()
        n, count = sizes.sum(axis=1, keepdims=True), np.count_nonzero(sizes, axis=1)[:, None]
        order = np.argsort(data.upper, axis=1)
        cluster, units = (np.take_along_axis(a, order, axis=1) for a in (data.cluster, data.units))

        below = _tallies(cluster, units, sizes)
        above = _tallies(cluster[:, ::-1], units[:, ::-1], sizes)[..., ::-1]
        # Tied units are in no real order, so their columns all take the values of the last.
        last = _last_of_ties(table.right)
        survival, squares_below, self._clusters_below, squares_above, self._clusters_above = (
            np.take_along_axis(each, last, axis=1) for each in (table.remaining / n, *below, *above)
        )
        # The scatter is the same on both sides of a value, but is more precise on the smaller.
        squares = np.where(survival < 0.5, squares_above, squares_below)
        variance = count / (count - 1) * squares / n**2
        worth = np.minimum(n, np.where(squares > 0, survival * (1 - survival) / variance, count))
        # Uneven clusters tell their worth less surely, so it is cut by Kish's number over G.
        evenness = n**2 / (sizes**2).sum(axis=1, keepdims=True) / count
        middle = np.abs(survival - 0.5).argmin(axis=1, keepdims=True)
        self._worth_at_median = (evenness * np.take_along_axis(worth, middle, axis=1))[:, 0]

        size = worth * (scipy.special.ndtri(tail) / scipy.special.stdtrit(count - 1, tail)) ** 2
        survivors, failures = size * survival, size * (1 - survival)
        moments = (survivors + 1) / (size + 1), failures / ((survivors + 1) * (size + 2))
        self.tail, self._remaining = tail, survivors
        self._for_lower = self._for_upper = moments

    def shown_by(self, survival: Array | float, columns: Array) -> Array:
        """How many independent pieces of the data show the rarer side of a survival.

        That is the clusters with a unit there or, if they are fewer, the number expected among as
        many independent units as the sample is worth at its median. The clusters alone would
        mislead, since a sample that lacks the rare long runs has its extremes in more of them.
        """
        rarer, at = np.minimum(survival, 1 - survival), (np.arange(len(columns)), columns)
        showing = np.where(survival <= 0.5, self._clusters_above[at], self._clusters_below[at])
        # The limit of a share of 0 counts each cluster once, which holds however alike they are.
        return np.where(rarer > 0, np.minimum(showing, rarer * self._worth_at_median), np.inf)


def _tallies(cluster: Array, units: Array, sizes: Array) -> Array:
    """Σ(y − pm)² and the number of clusters with y > 0, before any column and after each.

    A cluster of m units has y of them in the columns so far, and p is the share of all units there.
    """

    def so_far(terms: Array) -> Array:
        return np.c_[np.zeros(len(terms)), terms.cumsum(axis=1)]

    own_size = np.take_along_axis(sizes, cluster, axis=1)
    y = _running_totals(cluster, units, sizes)
    p = so_far(units) / sizes.sum(axis=1, keepdims=True)
    y_squared = so_far(units * (2 * y - units))
    squares = y_squared - 2 * p * so_far(units * own_size) + p**2 * (sizes**2).sum(axis=1)[:, None]
    squares[squares < _ROUNDING * y_squared] = 0
    return np.array([squares, so_far((y == units) & (units > 0))])


def _running_totals(cluster: Array, units: Array, sizes: Array) -> Array:
    """The units that each column's cluster has in the columns up to and including it."""
    order, totals = np.argsort(cluster, axis=1, kind="stable"), np.empty(units.shape)
    np.put_along_axis(totals, order, np.take_along_axis(units, order, axis=1).cumsum(axis=1), 1)
    return totals - np.take_along_axis(sizes.cumsum(axis=1) - sizes, cluster, axis=1)


def _last_of_ties(times: Array) -> Array:
    """For each column of sorted rows, the last one with the same time."""
    width = times.shape[1]
    ends = np.where(np.diff(times, append=np.inf) > 0, np.arange(width), width - 1)
    return np.minimum.accumulate(ends[:, ::-1], axis=1)[:, ::-1]
