"""Counts each distinct value, and finds the shares of a sample that its cells would misplace."""

from typing import NamedTuple, Self

import numpy as np

from ..._samples import run_sizes
from ..._types import Array
from .ragged import reorder

# Values that differ by less than this share are the same but for the error of arithmetic.
_SAME = 1e-10
# One peak is a pile or a mode, and two may be two modes. Chance peaks hold few of the units.
_FEWEST_HEAPS, _LEAST_HEAPED = 3, 0.05


class Tally(NamedTuple):
    """Each row's distinct values in order, and their units. Rows end in NaN, with no units."""

    distinct: Array
    units: Array
    #: The place among them of each value that was counted.
    places: Array
    has_ties: Array

    @classmethod
    def of(cls, values: Array, units: Array) -> Self:
        """The tally of the values that are not NaN."""
        order = np.argsort(values, axis=1)
        x, units = reorder(order, values, np.where(np.isnan(values), 0, units))
        has_ties = run_sizes(x, units).max(axis=1) > 1
        spread = np.fmax.reduce(x, axis=1, keepdims=True) - x[:, :1]
        is_new = ~(np.diff(x, prepend=-np.inf) <= _SAME * np.minimum(np.abs(x), spread))
        is_new &= ~np.isnan(x)
        numbers, rows = (is_new.cumsum(axis=1) - 1).clip(min=0), np.arange(len(x))[:, None]
        # Three columns give every value room for two neighbours.
        distinct = np.full((len(x), max(numbers.max() + 1, 3)), np.nan)
        distinct[is_new.nonzero()[0], numbers[is_new]] = x[is_new]
        totals = np.bincount((numbers + rows * distinct.shape[1]).flat, units.flat, distinct.size)
        places = np.empty_like(numbers)
        places[rows, order] = numbers
        return cls(distinct, totals.reshape(distinct.shape), places, has_ties)

    def for_each_value(self, of_distinct: Array) -> Array:
        return np.take_along_axis(of_distinct, self.places, axis=1)

    def neighbours(self) -> tuple[Array, Array]:
        """The distinct values on either side. One at an end has its inner neighbour mirrored."""
        x, nothing = self.distinct, np.full((len(self.distinct), 1), np.nan)
        before, after = np.c_[nothing, x[:, :-1]], np.c_[x[:, 1:], nothing]
        return (
            np.where(np.isnan(before), 2 * x - after, before),
            np.where(np.isnan(after), 2 * x - before, after),
        )


def heap_shares(tally: Tally, least_score: float) -> Array:
    """The share of the sample by which each inner value exceeds its neighbours, if it is a heap.

    A heap exceeds what either neighbour leads one to expect by `least_score` standard errors.
    """
    before, after = tally.neighbours()
    widths, units = after - before, tally.units[:, 1:-1]
    sides = np.s_[:, :-2], np.s_[:, 2:]
    ratios = np.array([np.maximum(widths[:, 1:-1] / widths[side], 1) for side in sides])
    expected = ratios * [tally.units[side] for side in sides]
    scores = (units - expected) / np.sqrt(units + ratios * expected)
    excess = np.where((scores > least_score).all(axis=0), units - expected.mean(axis=0), 0)
    if excess.shape[1] < _FEWEST_HEAPS:
        return np.zeros(excess.shape)
    # A heap that dwarfs all the others is a pile, which no rounding accounts for.
    excess = np.minimum(excess, 2 * np.sort(excess, axis=1)[:, -2:-1])
    shares = excess / tally.units.sum(axis=1, keepdims=True)
    are_enough = np.count_nonzero(excess, axis=1) >= _FEWEST_HEAPS
    return np.where((are_enough & (shares.sum(axis=1) > _LEAST_HEAPED))[:, None], shares, 0)


def misplaced_shares(tally: Tally) -> tuple[Array, Array]:
    """For each inner value, the share that its bounds may misplace, and the share in its cell.

    Gaps that differ a little show a second rounding, as from inches to whole centimetres. It moved
    the values, so the true bounds are not halfway between them.
    """
    gaps, units = np.diff(tally.distinct), tally.units
    least, most = np.minimum(gaps[:, :-1], gaps[:, 1:]), np.maximum(gaps[:, :-1], gaps[:, 1:])
    fewest = np.minimum(np.minimum(units[:, :-2], units[:, 2:]), units[:, 1:-1])
    shares = np.where(fewest > 1, fewest / units.sum(axis=1, keepdims=True), 0)
    return np.where(most < 2.01 * least, shares * (1 - least / most) / 2, 0), shares
