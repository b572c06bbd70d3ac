"""The data's own CDF, as the steps that a plot draws."""

from typing import NamedTuple, Self

import numpy as np

from .._data import Intervals
from .._empirical import risk_tables
from .._types import Array


class Estimate(NamedTuple):
    """A CDF that rises from `before` to `after` in each (left, right], or jumps if they meet."""

    left: Array
    right: Array
    before: Array
    after: Array
    #: The number of units that failed there, which is fractional where intervals overlap.
    failures: Array
    #: The estimate is conditional on lying above this value, or below it for data with a cutoff.
    given: float

    @classmethod
    def of(cls, data: Intervals) -> Self:
        """The estimate from the one sample in the data."""
        ((_, table),) = risk_tables(data)
        table = table.without_thin_start()
        has_failed, given = table.failures[0] > 1e-3, table.right[0, 0]
        columns = table.left, table.right, table.failures, table.survival
        left, right, failures, after = (column[0, has_failed] for column in columns)
        # Tied failures make one step.
        is_later = np.diff(right, append=np.inf) > 1e-14 * np.abs(right)
        last = np.flatnonzero(is_later | np.diff(left == right, append=False))
        left, right, after = left[last], right[last], after[last]
        failures, before = np.diff(failures.cumsum()[last], prepend=0), np.r_[1, after][:-1]
        if not table.backwards:
            return cls(left, right, 1 - before, 1 - after, failures, given)

        steps = np.array([-right, -left, after, before, failures])[:, ::-1]
        if (rest := table.survival[0, -1]) > 1e-9:  # This share lies below the least limit.
            below = data.lower.min(), -table.right[0, -1], 0, rest, rest * data.units.sum()
            steps = np.c_[below, steps]
        return cls._make([*steps, -given if table.is_truncated else -np.inf])

    def between(self, low: float, high: float) -> "Estimate":
        """The unconditional estimate, given a model's CDF at the ends of the observable range."""
        before, after = low + (high - low) * np.array([self.before, self.after])
        return self._replace(before=before, after=after)
