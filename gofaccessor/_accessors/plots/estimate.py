"""The nonparametric estimate of a CDF: Turnbull's (1976), of which Kaplan–Meier is a case."""

from typing import NamedTuple

import numpy as np

from ..._types import Array

_MOST_ROUNDS, _TOLERANCE = 5000, 1e-8
# Overlapping intervals take many rounds, so beyond this many their ends move onto a grid.
_MOST_OVERLAPPING, _GRID_POINTS = 2000, 200
_ALMOST_ONE = 1 - 1e-9


class Estimate(NamedTuple):
    """The CDF rises from `before` to `after` somewhere in each (left, right], or at equal ends."""

    left: Array
    right: Array
    before: Array
    after: Array
    #: The number of units that failed there, which is fractional where intervals overlap.
    failures: Array
    #: All this is conditional on survival to here.
    start: float

    def given(self, cdf_at_start: float) -> "Estimate":
        """Unconditional, once a model says what share of units failed before the start."""
        before, after = cdf_at_start + (1 - cdf_at_start) * np.array([self.before, self.after])
        return self._replace(before=before, after=after)


def turnbull(lower: Array, upper: Array, units: Array, entry: Array) -> Estimate:
    """So many `units`, seen from `entry`, ended in (lower, upper], or exactly at equal bounds."""
    places = _Places.of(lower, upper, entry)
    if np.count_nonzero(places.is_vague) > _MOST_OVERLAPPING:
        lower, upper, entry = _on_a_grid(lower, upper, entry)
        places = _Places.of(lower, upper, entry)
    hazard, failures = _hazards(places, units)

    # With late entry everyone at risk may fail before others arrive. That leaves the estimate at
    # 100% for good, so keep the stretch between such gaps that holds the most failures.
    stretch = np.cumsum(np.r_[False, hazard[:-1] >= _ALMOST_ONE])
    kept = np.flatnonzero(stretch == np.bincount(stretch, failures).argmax())
    start = entry[(places.entered >= kept[0]) & (places.entered <= kept[-1])].min(initial=np.inf)
    after = 1 - np.cumprod(1 - hazard[kept])
    columns = places.left[kept], places.right[kept], np.r_[0, after[:-1]], after, failures[kept]
    seen = np.isfinite(columns[1]) & (failures[kept] > 1e-3)
    left, right, before, after, failures = (values[seen] for values in columns)
    return Estimate(left, right, before, after, failures, start)


class _Places(NamedTuple):
    """Where the estimate can have mass: between a lower bound and an upper one just after it."""

    left: Array
    right: Array
    #: By unit: it ended in one of the places from `first` to before `last`.
    first: Array
    last: Array
    #: By unit: the first place at which it was at risk.
    entered: Array
    survived: Array

    @classmethod
    def of(cls, lower: Array, upper: Array, entry: Array) -> "_Places":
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
    def is_vague(self) -> Array:
        """By unit: whether it failed, but could have done so in several places."""
        return ~self.survived & (self.last - self.first > 1)


def _hazards(places: _Places, units: Array) -> tuple[Array, Array]:
    """The hazard and the failures at each place, by the EM algorithm. Most data need one round."""
    count, is_vague = len(places.left), places.is_vague

    def total(place: Array, weights: Array) -> Array:
        return np.bincount(place, weights, count + 1)[:count]

    survivors = total(places.first, units * places.survived)
    followed = np.cumsum(total(places.entered, units) - survivors)
    certain = total(places.first, units * ~(places.survived | is_vague))
    spans = places.first[is_vague] * (count + 1) + places.last[is_vague]
    spans, span_of = np.unique(spans, return_inverse=True)
    first, last = np.divmod(spans, count + 1)
    vague_units = np.bincount(span_of, units[is_vague])

    survival: Array = np.linspace(1, 0.5, count + 1)
    for _ in range(_MOST_ROUNDS):
        # Share each vague failure among its places, in proportion to their chances.
        shares = vague_units / np.maximum(survival[first] - survival[last], 1e-300)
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
