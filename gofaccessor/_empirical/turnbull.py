"""Turnbull's (1976) estimate of the failures and the units at risk, where intervals overlap."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._data import Intervals
from .._runtime import stop_if_abandoned
from .._types import Array
from .risk_table import RiskTable, totals_by_row

_MOST_CYCLES, _TOLERANCE = 300, 1e-8
# Each round costs by the interval, so beyond this many their ends move onto a grid.
_MOST_INTERVALS, _GRID_POINTS = 2000, 200


def turnbull(data: Intervals) -> Iterator[tuple[Array, RiskTable]]:
    """Tables with the rows that they hold. The data have no cutoff."""
    is_long = np.count_nonzero(data.units, axis=1) > _MOST_INTERVALS
    for row in np.flatnonzero(is_long)[:, None]:
        yield row, _table(_on_a_grid(data.take(row)))
    if len(rows := np.flatnonzero(~is_long)):
        yield rows, _table(data.take(rows))


def _table(data: Intervals) -> RiskTable:
    entry, _ = data.window(-np.inf)
    left, right, counts = _innermost(data.lower, data.upper, data.units, entry)
    failures, at_risk = _maximise(counts)
    failures[right == np.inf] = 0
    # Rows end in padding, which moves to the last time that the sample knows of.
    last = np.max(
        np.where(right < np.inf, right, left), axis=1, where=left < np.inf, initial=-np.inf
    )
    left, right = np.minimum(left, last[:, None]), np.minimum(right, last[:, None])
    starts = np.hstack([entry.min(axis=1, keepdims=True), left[:, 1:]])

    def interleaved(before: Array, within: Array) -> Array:
        """Each interval has a column for the units at risk as it begins, and one for failures."""
        return np.stack([before, within], axis=2).reshape(len(left), -1)

    return RiskTable(
        interleaved(starts, left),
        interleaved(starts, right),
        interleaved(0 * failures, failures),
        interleaved(at_risk, at_risk - failures).clip(min=0),
        is_truncated=data.entry is not None,
        overlaps=True,
    )


class _Counts(NamedTuple):
    """What is known of the innermost intervals, over (sample, interval) or (sample, unit)."""

    #: The units that have entered and not been withdrawn, and those that surely failed there.
    followed: Array
    certain: Array
    #: These units failed in one of the intervals from `first` up to but not including `last`.
    ambiguous: Array
    first: Array
    last: Array

    def take(self, rows: Array) -> "_Counts":
        return _Counts(*(array[rows] for array in self))


def _innermost(
    lower: Array, upper: Array, units: Array, entry: Array
) -> tuple[Array, Array, _Counts]:
    """The intervals that hold all the mass: each is a lower bound, and then the next upper one."""
    opens = np.where(lower == upper, np.nextafter(lower, -np.inf), lower)
    entry, top = np.minimum(entry, opens), np.full((len(lower), 1), np.inf)
    starts, ends = np.sort(opens, axis=1), np.sort(np.hstack([upper, entry, top]), axis=1)
    following = np.take_along_axis(ends, _search(ends, starts, "right"), axis=1)
    is_innermost = following <= np.hstack([starts[:, 1:], top])
    width = is_innermost.sum(axis=1).max() + 1
    left, right = (
        np.sort(np.hstack([np.where(is_innermost, bounds, np.inf), top]), axis=1)[:, :width]
        for bounds in (starts, following)
    )

    first, survived = _search(left, opens, "left"), upper == np.inf
    last = np.where(survived, first, _search(right, upper, "right"))
    followed = totals_by_row(_search(left, entry, "left"), units, width)
    followed -= totals_by_row(first, units * survived, width)
    certain = totals_by_row(first, units * (last - first == 1), width)
    counts = _Counts(followed.cumsum(axis=1), certain, units * (last - first > 1), first, last)
    return np.where(np.nextafter(left, np.inf) == right, right, left), right, counts


def _maximise(counts: _Counts) -> tuple[Array, Array]:
    """The EM algorithm, sped up by extrapolating two rounds (Varadhan and Roland 2008)."""
    failures, at_risk = np.empty((2, *counts.certain.shape))
    rows, hazard = (
        np.arange(len(failures)),
        np.zeros(failures.shape) + 1 / counts.followed.max(axis=1)[:, None] / 2,
    )
    for cycle in range(_MOST_CYCLES):
        stop_if_abandoned()
        once = _hazard(*_expected(counts, hazard))
        failures[rows], at_risk[rows] = expected = _expected(counts, once)
        twice = _hazard(*expected)
        step, bend = once - hazard, twice - 2 * once + hazard
        size = np.sqrt((step**2).sum(axis=1) / ((bend**2).sum(axis=1) + 1e-300))
        size = size.clip(1, 4 + 4 * cycle)[:, None]
        # A hazard that reached 0 or 1 could never leave it.
        leap = (hazard + 2 * size * step + size**2 * bend).clip(twice / 10, 0.9 + twice / 10)
        hazard = _hazard(*_expected(counts, leap))
        is_open = np.abs(_survival(twice) - _survival(once)).max(axis=1) > _TOLERANCE
        if not is_open.all():
            rows, counts, hazard = rows[is_open], counts.take(is_open), hazard[is_open]
        if not len(rows):
            break
    return failures, at_risk


def _expected(counts: _Counts, hazard: Array) -> tuple[Array, Array]:
    """The failures and the units at risk. An ambiguous failure is shared among its intervals."""
    survival, width = _survival(hazard), hazard.shape[1]
    before, after = (
        np.take_along_axis(survival, end, axis=1) for end in (counts.first, counts.last)
    )
    shares = counts.ambiguous / np.maximum(before - after, 1e-300)
    shared = (
        totals_by_row(counts.first, shares, width) - totals_by_row(counts.last, shares, width)
    ).cumsum(axis=1)
    failures = counts.certain - np.diff(survival, axis=1) * shared.clip(min=0)
    return failures, counts.followed - (failures.cumsum(axis=1) - failures)


def _hazard(failures: Array, at_risk: Array) -> Array:
    return np.where(at_risk > 1e-9, failures / at_risk.clip(min=1e-9), 0).clip(0, 1)


def _survival(hazard: Array) -> Array:
    """The survival before each interval and after the last, kept above 0 for later entrants."""
    return np.hstack([np.ones((len(hazard), 1)), np.cumprod(1 - hazard.clip(max=1 - 1e-6), axis=1)])


def _search(ordered: Array, values: Array, side: str) -> Array:
    pairs = zip(ordered, values, strict=True)
    return np.array([row.searchsorted(own, side) for row, own in pairs])


def _on_a_grid(data: Intervals) -> Intervals:
    """One sample with each bound at the nearest of some quantiles, which crowd in the tails."""
    lower, upper, entry = data.lower[0], data.upper[0], data.window(-np.inf)[0][0]
    bounds = np.sort(np.r_[lower[np.isfinite(lower)], upper[np.isfinite(upper)]])
    shares = np.sin(np.linspace(0, np.pi / 2, _GRID_POINTS)) ** 2
    inner = np.unique(bounds[np.rint(shares * (len(bounds) - 1)).astype(int)])
    grid = np.r_[-np.inf, inner, np.inf]

    def nearest(x: Array) -> Array:
        place = 1 + np.searchsorted((inner[1:] + inner[:-1]) / 2, x)
        return place + (x == np.inf) - (x == -np.inf)

    low, high = nearest(lower), nearest(upper)
    # An exact value, or an interval that has shrunk to nothing, takes the cell that holds it.
    shrunk = np.flatnonzero(low == high)
    high[shrunk] = np.searchsorted(grid, (lower[shrunk] + upper[shrunk]) / 2).clip(min=2)
    low[shrunk] = high[shrunk] - 1
    shape = (len(grid),) * 3
    codes = np.ravel_multi_index((low, high, np.minimum(nearest(entry), low)), shape)
    units = np.bincount(codes, data.units[0])
    lower, upper, entry = grid[np.array(np.unravel_index(np.flatnonzero(units), shape))][:, None]
    return Intervals(
        lower, upper, units[units > 0][None], entry=None if data.entry is None else entry
    )
