"""The units at risk and the failures at each time, from which the estimate of a CDF follows."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._types import Array

_ALMOST_ONE = 1 - 1e-9


@dataclass(frozen=True, eq=False)
class RiskTable:
    """A row is a sample. Its columns are in order of time, and the first is an entry.

    In a column some units fail within (left, right], or some enter or are withdrawn at `right`.
    Tied failures may take several columns.
    """

    left: Array
    right: Array
    failures: Array
    #: The units that are at risk after the column.
    remaining: Array
    #: The units that were withdrawn, and that entered, part of the way through a failure's cell.
    withdrawn_within: Array | float = 0.0
    entered_within: Array | float = 0.0
    #: Whether units entered late, so that the estimate is conditional on outliving the first entry.
    is_truncated: bool = False
    #: Whether time is −x, which makes a non-detect a survivor and a cutoff an entry.
    backwards: bool = False
    #: Whether intervals overlap, so that `failures` are expected numbers and not counts.
    overlaps: bool = False

    def hazard(self) -> Array:
        """The share of those at risk that fail. A unit at risk for part of a cell is a half."""
        survivors = self.remaining + (self.withdrawn_within - self.entered_within) / 2
        np.maximum(survivors, 1e-300, out=survivors)
        return np.divide(
            self.failures, np.add(survivors, self.failures, out=survivors), out=survivors
        )

    @cached_property
    def survival(self) -> Array:
        """The product-limit estimate after each column (Kaplan and Meier 1958)."""
        hazard = self.hazard()
        return np.cumprod(np.subtract(1, hazard, out=hazard), axis=1, out=hazard)

    @cached_property
    def is_withdrawal(self) -> Array:
        is_withdrawal = self.failures == 0
        is_withdrawal[:, 0] = False
        is_withdrawal[:, 1:] &= self.remaining[:, 1:] < self.remaining[:, :-1]
        return is_withdrawal

    def without_thin_start(self) -> "RiskTable":
        """The table from the first entry with enough units at risk, as its first column."""
        if not self.is_truncated:
            return self
        first, last = self.first_with_enough()
        return self._between(first[:, None], last[:, None])

    def first_with_enough(self) -> tuple[Array, Array]:
        """The first column with enough units at risk, and the last before they have all failed.

        A failure among a few would lift the whole estimate. If everyone at risk fails before others
        arrive, the estimate stays at 100%, so the stretch with the most failures is chosen.
        """
        width = self.right.shape[1]
        has_ended = self.hazard() >= _ALMOST_ONE
        stretch: Array = np.cumsum(has_ended, axis=1) - has_ended
        failures = totals_by_row(stretch, self.failures, width)
        is_kept = stretch == failures.argmax(axis=1)[:, None]

        most = np.max(self.remaining, axis=1, where=is_kept, initial=0, keepdims=True)
        is_enough = is_kept & (self.remaining >= np.minimum(most / 4, 2 * np.sqrt(most)))
        # Units that enter at one time may take several columns, and only the last counts them all.
        is_entry = (self.failures[:, 1:] == 0) & ~self.is_withdrawal[:, 1:]
        is_enough[:, :-1] &= ~(is_entry & (self.right[:, 1:] == self.right[:, :-1]))
        return is_enough.argmax(axis=1), width - 1 - is_kept[:, ::-1].argmax(axis=1)

    def _between(self, first: Array, last: Array) -> "RiskTable":
        """Each row's columns from `first` to `last`. The last is repeated, with no failures."""
        wanted = first + np.arange((last - first).max() + 1)

        def chosen(values: Array | float) -> Array:
            whole = np.broadcast_to(values, self.right.shape)
            return np.take_along_axis(whole, np.minimum(wanted, last), axis=1)

        is_own = (first < wanted) & (wanted <= last)
        return replace(
            self,
            left=np.where(is_own, chosen(self.left), chosen(self.right)),
            right=chosen(self.right),
            failures=chosen(self.failures) * is_own,
            remaining=chosen(self.remaining),
            withdrawn_within=chosen(self.withdrawn_within),
            entered_within=chosen(self.entered_within),
        )


def totals_by_row(index: Array, weights: Array, width: int) -> Array:
    """Each row's sum of the weights at each index below `width`."""
    flat = index + width * np.arange(len(index))[:, None]
    return np.bincount(flat.ravel(), weights.ravel(), width * len(index)).reshape(-1, width)
