"""What one sample shows, apart from any fit: its estimate, its limits and its counts."""

from functools import cached_property
from typing import Any

import numpy as np

from .._data import Intervals
from .._engine import View
from .._request import Request
from .._results.variable import Variable
from .._types import Array
from .estimate import Estimate

MOST_MARKERS = 2000


class Observed:
    """One sample's data, on the axis's scale: in its unit, and without the engine's shift."""

    def __init__(self, request: Request, view: View, variable: Variable) -> None:
        self.shift, self.step, self.can_fail = request.shift, variable.step, variable.can_fail
        data = view.data.map_values(self.from_engine)
        data = data.map(lambda array: array[0, view.recorded.units[0] > 0])
        self.given, self.discrete = request.given, view.distribution.discrete
        self.bottom = self.from_engine(view.distribution.bottom)
        self.lower = np.maximum(data.lower, np.minimum(self.bottom, data.upper))
        self.upper, self.units, self.cutoff = data.upper, data.units, data.cutoff
        self.entry = np.full(len(self.units), -np.inf) if data.entry is None else data.entry

    def from_engine(self, x: Any) -> Any:
        return (x - self.shift) / self.step

    def to_engine(self, x: Array) -> Array:
        return x * self.step + self.shift

    @cached_property
    def estimate(self) -> Estimate:
        entry = self.entry if self.given.is_left_truncated else None
        data = Intervals(self.lower, self.upper, self.units, entry=entry, cutoff=self.cutoff)
        return Estimate.of(data.map(lambda array: array[None]))

    @cached_property
    def extent(self) -> Array:
        """The first and the last failure, and the last survivor, of those that there are."""
        last_survivor = np.sort(self.lower[self.upper == np.inf])[-1:]
        return np.r_[self.estimate.right[:1], self.estimate.right[-1:], last_survivor]

    @cached_property
    def _beyond_limits(self) -> dict[str, tuple[Array, Array]]:
        """The limits that units lie beyond and the number beyond each, by the legend's label."""
        is_above = self.upper == np.inf
        is_below = (self.lower <= self.bottom) & (self.upper - self.lower > self.discrete)
        # A unit that had failed by its first inspection is a failure like any other.
        has_limits = self.given.has("below") or (self.given.has("upper") and not self.can_fail)
        is_below &= ~is_above & has_limits
        above = "survivors" if self.can_fail else "above a limit"
        return {
            "below a limit": (self.upper[is_below], self.units[is_below]),
            above: (self.lower[is_above], self.units[is_above]),
        }

    def limits(self) -> dict[str, Array]:
        """The distinct censoring limits, by the legend's label."""
        return {name: np.unique(x[x > self.bottom]) for name, (x, _) in self._beyond_limits.items()}

    def counts(self) -> str:
        total = self.units.sum()
        beyond = {name: units.sum() for name, (_, units) in self._beyond_limits.items()}
        if (survivors := beyond.get("survivors")) and not beyond["below a limit"]:
            return f"{_plural(total - survivors, 'failure')}, {_plural(survivors, 'survivor')}"
        parts = [f"{count:,.0f} {name}" for name, count in beyond.items() if count]
        return ", ".join([f"n = {total:,.0f}", *parts])


def thinned(count: int) -> Array:
    """The indices of the sorted points to draw: every one in the tails, and fewer in between."""
    if count <= MOST_MARKERS:
        return np.arange(count)
    log_odds = np.linspace(-1, 1, MOST_MARKERS) * np.log(2 * count)
    return np.unique((count / (1 + np.exp(-log_odds))).astype(np.int64))


def _plural(count: float, noun: str) -> str:
    return f"{count:,.0f} {noun}" if count == 1 else f"{count:,.0f} {noun}s"
