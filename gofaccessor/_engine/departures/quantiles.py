"""Evenly spaced quantiles of the data's own CDF, which stand in for its order statistics."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._data import Intervals
from ..._empirical import RiskTable, risk_tables
from ..._empirical.gap import last_time
from ..._types import Array
from ..describe.ragged import reorder
from .values import Values, halfway_cells

# More quantiles than this show no more of a shape, and weights may stand for millions of units.
_MOST_QUANTILES = 512


class Steps(NamedTuple):
    """The steps of each sample's CDF, in order. It rises evenly within a step."""

    #: Their `units` are those that the estimate puts there, and their window is common to all.
    cells: Intervals
    #: The units that were seen to fail in each step, which set how well its height is known.
    failures: Array
    #: The shares of the distribution below and above the steps, of which the data show nothing.
    below: Array
    above: Array

    @classmethod
    def of_complete(cls, cells: Intervals) -> "Steps":
        nothing = np.zeros(len(cells.lower))
        return cls(cells, cells.units, nothing, nothing)

    @classmethod
    def of_incomplete(cls, data: Intervals) -> Iterator[tuple[Array, "Steps", bool]]:
        """Some rows, their steps, and whether their intervals overlap."""
        for rows, table in risk_tables(data):
            yield rows, cls._of_table(table.without_thin_start()), table.overlaps

    @classmethod
    def _of_table(cls, table: RiskTable) -> "Steps":
        is_used = (table.right <= last_time(table)) & (table.failures > 0)
        mass = -np.diff(table.survival, axis=1, prepend=1) * is_used
        # Tied failures take several columns, and are known by the step that they share.
        count = np.count_nonzero(is_used, axis=1).clip(min=1)
        order = np.argsort(~is_used, axis=1, kind="stable")
        by_mass, by_failures = (
            Values(Intervals(table.left, table.right, units + 1e-300), table.right)
            .columns(order, count)
            .data
            for units in (mass, table.failures * is_used)
        )
        is_last = np.diff(by_mass.upper, axis=1, append=np.inf) > 0
        order, count = np.argsort(~is_last, axis=1, kind="stable"), is_last.sum(axis=1).clip(min=1)
        (order,) = reorder(np.minimum(np.arange(count.max()), count[:, None] - 1), order)
        lower, upper = reorder(order, by_mass.lower, by_mass.upper)
        so_far = reorder(order, by_mass.units.cumsum(axis=1), by_failures.units.cumsum(axis=1))
        mass, failures = (np.diff(total, axis=1, prepend=0) for total in so_far)

        # An interval at either end does not show how far the values in it reach.
        is_wide, places = lower < upper, np.arange(mass.shape[1])
        before = (mass * is_wide)[:, 0]
        is_shown = ~is_wide | ((places > 0) & (places < count[:, None] - 1))
        mass, failures = mass * is_shown, failures * is_shown
        after = (1 - before - mass.sum(axis=1)).clip(min=0)
        lower, upper = halfway_cells(lower, upper, ~is_wide)
        origin = table.right[:, :1] if table.is_truncated else None
        if not table.backwards:
            return cls(Intervals(lower, upper, mass, entry=origin), failures, before, after)
        cells = Intervals(-upper, -lower, mass, cutoff=None if origin is None else -origin)
        return cls(cells.map(np.fliplr), np.fliplr(failures), after, before)


class Quantiles(NamedTuple):
    """One quantile for each failure, or fewer, over the range that the steps show.

    A row with fewer than the others ends in NaN.
    """

    steps: Steps
    count: Array
    #: The data's own CDF at each quantile.
    share: Array
    #: The step that holds each quantile, and how far through that step it lies.
    step: Array
    fraction: Array

    @classmethod
    def of(cls, steps: Steps) -> "Quantiles":
        count = np.rint(steps.failures.sum(axis=1)).clip(1, _MOST_QUANTILES).astype(np.intp)
        places, so_far = np.arange(count.max()), steps.cells.units.cumsum(axis=1)
        ends = np.nan_to_num(so_far * count[:, None] / so_far[:, -1:])
        passed = np.floor(ends + 0.5).astype(np.intp)
        passed[:, -1] = len(places)
        columns = np.tile(np.arange(ends.shape[1]), len(ends))
        step = np.repeat(columns, np.diff(passed, axis=1, prepend=0).ravel()).reshape(len(ends), -1)
        end, height = reorder(step, ends, np.diff(ends, axis=1, prepend=0))
        positions = np.where(places < count[:, None], places + 0.5, np.nan)
        shown = 1 - steps.below - steps.above
        share = steps.below[:, None] + positions * (shown / count)[:, None]
        return cls(steps, count, share, step, 1 - (end - positions) / height)

    def take(self, rows: Array) -> "Quantiles":
        if len(rows) == len(self.count):
            return self
        cells, *others = self.steps
        steps = Steps(cells.take(rows), *(array[rows] for array in others))
        return Quantiles(steps, *(array[rows] for array in self[1:]))

    def between(self, at_lower: Array, at_upper: Array) -> Array:
        """What a function is at each quantile, if it is linear between the bounds of each step."""
        start, end = reorder(self.step, at_lower, at_upper)
        return start + self.fraction * (end - start)
