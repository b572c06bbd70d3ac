"""The largest distance between a fitted CDF and the data's own, and an upper limit on the true one.

The limit is the largest distance to the pointwise limits, each one-sided at 1 − α. They suffice, as
the true distance is reached at some one point, and is covered whenever the limit there holds.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._types import Array
from .beta_product import BetaProduct, Limit
from .risk_table import RiskTable

#: Takes times with a row for each sample, and gives the fit's survival there, or its logarithm.
Curve = Callable[[Array], Array]

# The comparison stops where censoring has left under this share of the survivors at risk.
_LEAST_SHARE_AT_RISK = 0.1
# A table wider than this is first searched in stretches of so many columns.
_WIDEST_WHOLE, _STRETCH = 2**12, 2**7


class _Steps(NamedTuple):
    """Some columns of a table. Each one's survival holds from its `start` until its `end`."""

    start: Array
    end: Array
    #: This is NaN beyond the last time that counts, as the brackets are.
    survival: Array
    #: The lower and the upper limit, each with its bracket.
    limits: list[tuple[Limit, Array]]

    def gap(self, at_start: Array, at_end: Array) -> Array:
        return _largest(at_start - self.survival, self.survival - at_end)

    def floor(self, at_start: Array, at_end: Array) -> Array:
        """The least that the gap's upper limit can be."""
        (_, lower), (_, upper) = self.limits
        return _largest(at_start - lower[1], upper[0] - at_end)

    def gap_upper(self, at_start: Array, at_end: Array) -> Array:
        """The exact limits are slow, and are needed only where their brackets reach the floor."""
        largest = self.floor(at_start, at_end)
        (lower, lowest), (upper, highest) = self.limits
        is_far_below = at_start - lowest[0] >= largest[:, None]
        is_far_above = highest[1] - at_end >= largest[:, None]
        below, above = np.nonzero(is_far_below), np.nonzero(is_far_above)
        np.maximum.at(largest, below[0], at_start[below] - lower.exact(below))
        np.maximum.at(largest, above[0], upper.exact(above) - at_end[above])
        return largest


class Gaps:
    """All that does not depend on the fit is worked out once, so that families can share it."""

    def __init__(self, table: RiskTable, alpha: float | None) -> None:
        """With no `alpha` there is no upper limit."""
        self._table = table = table.without_thin_start()
        self._stop, self._width = last_time(table), table.right.shape[1]
        self._product = None if alpha is None or table.overlaps else BetaProduct(table, alpha)

    def to(self, log_survival: Curve) -> Array:
        """The gap and its upper limit, as two rows. The fit is made conditional as the data are."""
        at_origin = log_survival(self._table.right[:, :1])

        def survival(times: Array) -> Array:
            return np.exp(log_survival(times) - at_origin)

        if self._width <= _WIDEST_WHOLE:
            steps = self._every_step
        else:
            steps = self._steps(self._columns_in_question(survival))
        fitted = survival(steps.start), survival(steps.end)
        gap = steps.gap(*fitted)
        return np.array([gap, steps.gap_upper(*fitted) if self._product else gap + np.nan])

    @cached_property
    def _every_step(self) -> _Steps:
        return self._steps(slice(None))

    def _steps(self, columns: Array | slice) -> _Steps:
        table, stop = self._table, self._stop
        start, following = table.right[:, columns], np.arange(1, self._width + 1)[columns]
        end = np.where(following < self._width, table.left.take(following, 1, mode="clip"), stop)
        is_used, limits = start <= stop, []
        if self._product:
            # Units that are withdrawn at the stop, or within a cell, were at risk until then.
            # Padding among them withdraws no unit, but has as few at risk.
            within = np.broadcast_to(table.withdrawn_within, table.right.shape)[:, columns]
            is_early = (
                (table.failures[:, columns] == 0)
                & (following > 1)
                & ((start == stop) | (within > 0))
            )
            both = self._product.lower(columns), self._product.upper(columns)
            for limit, counts in zip(both, (is_used & ~is_early, is_used), strict=True):
                limits.append((limit, np.where(counts, limit.bracket(), np.nan)))
        survival = np.where(is_used, table.survival[:, columns], np.nan)
        return _Steps(start, np.minimum(end, stop), survival, limits)

    def _columns_in_question(self, survival: Curve) -> Array:
        """Every curve falls with time, so its values at a stretch's ends can rule it all out."""
        table, firsts = self._table, np.arange(0, self._width, _STRETCH)
        lasts = np.minimum(firsts + _STRETCH, self._width - 1)
        highest, lowest = survival(table.left[:, firsts]), survival(table.right[:, lasts])
        known = self._steps(firsts)
        fitted = survival(known.start), survival(known.end)

        def may_reach(least: Array, most: Array, floor: Array) -> Array:
            return np.maximum(highest - least, most - lowest) >= floor[:, None]

        is_open = may_reach(table.survival[:, lasts], known.survival, known.gap(*fitted))
        if self._product:
            fewest = np.minimum.reduceat(table.remaining, firsts, axis=1)
            least = self._product.lower(lasts, fewest).bracket()[0]
            is_open |= may_reach(least, known.limits[1][1][1], known.floor(*fitted))
        is_open[:, 0] = True
        columns = (firsts[is_open.any(axis=0), None] + np.arange(_STRETCH)).ravel()
        return columns[columns < self._width]


def _largest(*distances: Array) -> Array:
    return np.fmax.reduce(np.fmax(*distances), axis=1)


def last_time(table: RiskTable) -> Array:
    """The last time with enough units at risk, among those that would be but for censoring."""
    at_risk = table.remaining[:, :-1]
    least = _LEAST_SHARE_AT_RISK * at_risk.max(axis=1, keepdims=True) * table.survival[:, :-1]
    withdrawn_within = np.broadcast_to(table.withdrawn_within, table.right.shape)[:, 1:]
    is_enough = (at_risk >= least) & (at_risk > withdrawn_within)
    last = np.where(is_enough.any(axis=1), at_risk.shape[1] - is_enough[:, ::-1].argmax(axis=1), 0)
    return np.take_along_axis(table.right, last[:, None], axis=1)
