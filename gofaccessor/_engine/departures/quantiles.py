"""Evenly spaced quantiles of the data's own CDF, which stand in for its order statistics."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._data import Intervals
from ..._empirical import RiskTable, risk_tables
from ..._empirical.gap import last_time
from ..._types import Array
from ..describe.ragged import reorder
from .member import Member
from .values import chosen_columns, halfway_cells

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
        mass = -np.diff(table.survival, axis=1, prepend=1)
        # Tied failures take several columns, of which the last stands for them all.
        times = np.where(is_used, table.right, np.inf)
        following = np.minimum.accumulate(np.fliplr(times), axis=1)[:, -2::-1]
        is_last = is_used & (times < np.c_[following, np.full(len(times), np.inf)])
        places, count = chosen_columns(is_last)
        lower, upper = reorder(places, table.left, table.right)
        so_far = (np.cumsum(each * is_used, axis=1) for each in (mass, table.failures))
        mass, failures = (np.diff(each, axis=1, prepend=0) for each in reorder(places, *so_far))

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
    length: Array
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
        if len(rows) == len(self.length):
            return self
        cells, *others = self.steps
        steps = Steps(cells.take(rows), *(array[rows] for array in others))
        return Quantiles(steps, *(array[rows] for array in self[1:]))

    def between(self, at_lower: Array, at_upper: Array) -> Array:
        """What a function is at each quantile, if it is linear between the bounds of each step."""
        start, end = reorder(self.step, at_lower, at_upper)
        return start + self.fraction * (end - start)

    def fitted_tails(self, member: Member) -> tuple[Array, Array]:
        """The fit's CDF and survival, with each step's units spread over its fitted probability."""
        cells = self.steps.cells
        start = member.tails(cells.lower, cells)
        end = start if cells.upper is cells.lower else member.tails(cells.upper, cells)
        return self.between(start[0], end[0]), self.between(start[1], end[1])
