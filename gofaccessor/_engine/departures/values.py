"""Puts each sample's values in order, beside the numbers that were written for them."""

from typing import NamedTuple

import numpy as np

from ..._data import Form, Intervals, middles
from ..._samples import run_sizes
from ..._types import Array
from ..describe.ragged import reorder

# A tied value's cell reaches at most this many times the distance to its nearer neighbour.
_LONGEST_REACH = 5


class Values(NamedTuple):
    """Samples whose columns are in increasing order, with any padding last."""

    data: Intervals
    #: The value that was recorded, exactly or rounded. It is NaN where only bounds are known.
    written: Array

    @classmethod
    def in_order(cls, data: Intervals, written: Array) -> "Values":
        points = np.where(data.units > 0, middles(data.lower, data.upper), np.inf)
        if (data.units > 0).all() and (points[:, 1:] > points[:, :-1]).all():
            return cls(data, written)
        order = np.lexsort((data.upper == np.inf, data.lower > -np.inf, points, data.units == 0))
        return cls(data, written).columns(order, np.count_nonzero(data.units, axis=1))

    def take(self, rows: Array) -> "Values":
        return Values(self.data.take(rows), self.written[rows])

    def columns(self, order: Array, count: Array) -> "Values":
        """The first `count` of each row's columns in this order. Copies of the last one pad it."""
        places = np.arange(count.max())
        (order,) = reorder(np.minimum(places, count[:, None] - 1), order)
        data = self.data.map(lambda array: np.take_along_axis(array, order, axis=1))
        data = data._replace(units=data.units * (places < count[:, None]))
        return Values(data, *reorder(order, self.written))

    def distinct(self) -> "Values":
        """A column for each distinct value, with all its units. Every unit must have a value."""
        data = self.data
        units = run_sizes(data.lower + data.upper / 2, data.units)
        if (units > 0).all():
            return self
        order, count = np.argsort(units == 0, axis=1, kind="stable"), np.count_nonzero(units, 1)
        return Values(data._replace(units=units), self.written).columns(order, count)

    def with_ties_in_cells(self) -> "Values":
        """Distinct values, of which each exact one that is tied reaches halfway to the next."""
        data = self.data
        if not (is_tied := (data.lower == data.upper) & (data.units > 1)).any():
            return self
        lower, upper = halfway_cells(data.lower, data.upper, is_tied)
        return self._replace(data=data._replace(lower=lower, upper=upper, form=Form.GENERAL))


def halfway_cells(lower: Array, upper: Array, where: Array) -> tuple[Array, Array]:
    """The bounds of distinct sorted values, with the chosen ones reaching halfway to the next."""
    gaps = lower[:, 1:] - upper[:, :-1]
    gaps = np.pad(np.where(gaps > 0, gaps, np.nan), ((0, 0), (2, 2)), constant_values=np.nan)
    before, after = gaps[:, 1:-2], gaps[:, 2:-1]
    # A value at an end may lie far from the rest, so it takes its neighbour's spacing outwards.
    before, after = (
        np.where(np.isnan(before), np.fmin(after, gaps[:, 3:]), before),
        np.where(np.isnan(after), np.fmin(before, gaps[:, :-3]), after),
    )
    most = _LONGEST_REACH * np.minimum(before, after)
    down, up = (np.nan_to_num(np.minimum(gap / 2, most)) * where for gap in (before, after))
    return lower - down, upper + up
