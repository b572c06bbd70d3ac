"""The nonparametric estimate of a CDF: Turnbull's (1976), of which Kaplan–Meier is a case."""

from typing import NamedTuple

import numpy as np

from .._types import Array

_MOST_ROUNDS, _TOLERANCE = 5000, 1e-8
# Overlapping intervals take many rounds, so beyond this many their ends move onto a grid.
_MOST_OVERLAPPING, _GRID_POINTS = 2000, 200
_ALMOST_ONE = 1 - 1e-9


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

    def between(self, low: float, high: float) -> "Estimate":
        """The unconditional estimate, given a model's CDF at the ends of the observable range."""
        before, after = low + (high - low) * np.array([self.before, self.after])
        return self._replace(before=before, after=after)


def turnbull(lower: Array, upper: Array, units: Array, entry: Array) -> Estimate:
    """The estimate from `units` seen from `entry`, each in (lower, upper] or exact if they meet."""
    intervals = _Innermost.of(lower, upper, entry)
    if np.count_nonzero(intervals.is_ambiguous) > _MOST_OVERLAPPING:
        lower, upper, entry = _on_a_grid(lower, upper, entry)
        intervals = _Innermost.of(lower, upper, entry)
    hazard, failures = _hazards(intervals, units)

    # With late entry everyone at risk may fail before others arrive. That leaves the estimate at
    # 100% for good, so keep the stretch between such gaps that holds the most failures.
    stretch = np.cumsum(np.r_[False, hazard[:-1] >= _ALMOST_ONE])
    kept = np.flatnonzero(stretch == np.bincount(stretch, failures).argmax())
    within = (intervals.entered >= kept[0]) & (intervals.entered <= kept[-1])
    start = _start(entry[within], np.where(upper < np.inf, upper, lower)[within], units[within])
    kept = kept[kept >= intervals.entered[entry == start].min(initial=kept[-1])]
    after = 1 - np.cumprod(1 - hazard[kept])
    before = np.r_[0, after[:-1]]
    left, right, failures = intervals.left[kept], intervals.right[kept], failures[kept]
    seen = np.isfinite(right) & (failures > 1e-3)
    return Estimate(left[seen], right[seen], before[seen], after[seen], failures[seen], start)


def turnbull_right_truncated(lower: Array, upper: Array, units: Array, cutoff: Array) -> Estimate:
    """The estimate under right truncation at `cutoff`, which is late entry in reversed time."""
    # (a, b] turns into [−b, −a), which is (−b, −a] moved down by the least possible step.
    ends = np.array([-upper, -lower])
    ends = np.where((lower == upper) | np.isinf(ends), ends, np.nextafter(ends, -np.inf))
    mirrored = turnbull(ends[0], ends[1], units, np.nextafter(-cutoff, -np.inf))
    ends = -np.array([mirrored.right, mirrored.left])
    ends = np.where((ends[0] == ends[1]) | np.isinf(ends), ends, np.nextafter(ends, -np.inf))
    given = np.nextafter(-mirrored.given, -np.inf) if np.isfinite(mirrored.given) else np.inf
    columns = ends[0], ends[1], 1 - mirrored.after, 1 - mirrored.before, mirrored.failures
    left, right, before, after, failures = (values[::-1] for values in columns)
    return Estimate(left, right, before, after, failures, given)


def _start(entry: Array, end: Array, units: Array) -> float:
    """The first entry with enough units at risk, since a failure among a few lifts every point."""
    times, index = np.unique(entry, return_inverse=True)
    if len(times) < 2:
        return times.min(initial=np.inf)
    exits = np.bincount(np.searchsorted(times, end, "right"), units, len(times) + 1)[:-1]
    at_risk = np.cumsum(np.bincount(index, units) - exits)
    return times[np.argmax(at_risk >= min(at_risk.max() / 4, 2 * np.sqrt(at_risk.max())))]


class _Innermost(NamedTuple):
    """The innermost intervals, which hold all the mass: a lower bound, then the next upper one."""

    left: Array
    right: Array
    #: Each unit ended in one of the intervals from `first` up to but not including `last`.
    first: Array
    last: Array
    #: The first interval in which each unit was at risk.
    entered: Array
    survived: Array

    @classmethod
    def of(cls, lower: Array, upper: Array, entry: Array) -> "_Innermost":
        lower = np.maximum(lower, entry)
        opens = np.where(lower == upper, np.nextafter(lower, -np.inf), lower)
        entry = np.minimum(entry, opens)
        starts, ends = np.unique(opens), np.unique(np.r_[upper, entry[entry > opens.min()]])
        following = ends[np.searchsorted(ends, starts, "right")]
        is_innermost = following <= np.r_[starts[1:], np.inf]
        left, right = starts[is_innermost], following[is_innermost]
        first, entered = np.searchsorted(left, opens), np.searchsorted(left, entry)
        last = np.searchsorted(right, upper, "right")
        left = np.where(np.nextafter(left, np.inf) == right, right, left)
        return cls(left, right, first, last, entered, upper == np.inf)

    @property
    def is_ambiguous(self) -> Array:
        """Whether each unit failed, but could have done so in more than one of the intervals."""
        return ~self.survived & (self.last - self.first > 1)


def _hazards(intervals: _Innermost, units: Array) -> tuple[Array, Array]:
    """The hazard and failures in each interval, by the EM algorithm. Most data need one round."""
    count, is_ambiguous = len(intervals.left), intervals.is_ambiguous

    def total(index: Array, weights: Array) -> Array:
        return np.bincount(index, weights, count + 1)[:count]

    survivors = total(intervals.first, units * intervals.survived)
    followed = np.cumsum(total(intervals.entered, units) - survivors)
    certain = total(intervals.first, units * ~(intervals.survived | is_ambiguous))
    spans = intervals.first[is_ambiguous] * (count + 1) + intervals.last[is_ambiguous]
    spans, span_of = np.unique(spans, return_inverse=True)
    first, last = np.divmod(spans, count + 1)
    span_units = np.bincount(span_of, units[is_ambiguous])

    survival: Array = np.linspace(1, 0.5, count + 1)
    for _ in range(_MOST_ROUNDS):
        # Share each ambiguous failure among its intervals, in proportion to their probabilities.
        shares = span_units / np.maximum(survival[first] - survival[last], 1e-300)
        shared = np.cumsum(total(first, shares) - total(last, shares)).clip(min=0)
        failures = certain - np.diff(survival) * shared
        at_risk = followed - (np.cumsum(failures) - failures)
        hazard = np.where(at_risk > 1e-9, failures / at_risk.clip(min=1e-9), 0).clip(0, 1)
        previous, survival = survival, np.cumprod(np.r_[1, 1 - np.minimum(hazard, 1 - 1e-6)])
        if not len(spans) or np.abs(survival - previous).max() < _TOLERANCE:
            break
    return hazard, failures


def _on_a_grid(lower: Array, upper: Array, entry: Array) -> tuple[Array, Array, Array]:
    """Move each bound to the nearest of some quantiles, which lie closer together in the tails."""
    bounds = np.r_[lower, upper]
    shares = np.sin(np.linspace(0, np.pi / 2, _GRID_POINTS)) ** 2
    grid = np.unique(np.quantile(bounds[np.isfinite(bounds)], shares, method="nearest"))

    def nearest(x: Array) -> Array:
        return np.where(np.isfinite(x), grid[np.searchsorted((grid[1:] + grid[:-1]) / 2, x)], x)

    new_lower, new_upper = nearest(lower), nearest(upper)
    # An exact value, or an interval that has shrunk to nothing, takes the cell that holds it.
    shrunk = np.flatnonzero(new_lower == new_upper)
    cell = np.searchsorted(grid, (lower[shrunk] + upper[shrunk]) / 2).clip(1, len(grid) - 1)
    new_lower[shrunk], new_upper[shrunk] = grid[cell - 1], grid[cell]
    return new_lower, new_upper, np.minimum(nearest(entry), new_lower)
