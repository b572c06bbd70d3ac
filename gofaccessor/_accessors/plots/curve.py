"""One distribution fitted to one sample: all that a panel needs to draw it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._engine.inspect import View
from ..._engine.request import Request
from ..._types import Array
from .estimate import Estimate, turnbull

_MOST_MARKERS = 2000


@dataclass
class Curve:
    """Its x is the user's: counts that start at 0 are not shifted, as they are in the engine."""

    request: Request
    view: View
    #: For the legend.
    label: str
    color: str
    #: That of the simultaneous band, on the scale of `stabilize`. NaN if there is none.
    half_width: float = np.nan

    @property
    def discrete(self) -> bool:
        return self.view.family.discrete

    @property
    def has_own_points(self) -> bool:
        """Whether the points depend on the fit, as residuals do."""
        return self.request.given.regressors or self.request.given.has("entry")

    def cdf(self, x: Array) -> Array:
        family, fit = self.view.family, self.view.fit
        return np.exp(family.tails_at(x[None] + self.request.shift, fit).log_cdf[0])

    def density(self, x: Array) -> Array:
        if self.discrete:
            return self.cdf(x) - self.cdf(x - 1)
        return np.nan_to_num(np.exp(self.view.family.log_density(x[None], self.view.fit)[0]))

    @cached_property
    def bounds(self) -> tuple[Array, Array, Array, Array]:
        """Each row's lower and upper bound, number of units and entry."""
        data, shift = self.view.data, self.request.shift
        rows = data.units[0] > 0
        entry = np.full(rows.sum(), -np.inf) if data.entry is None else data.entry[0, rows]
        lower = np.maximum(
            data.lower[0, rows], np.minimum(self.view.family.bottom, data.upper[0, rows])
        )
        return lower - shift, data.upper[0, rows] - shift, data.units[0, rows], entry - shift

    @cached_property
    def estimate(self) -> Estimate:
        lower, upper, units, entry = self.bounds
        # A non-detect, or an unseen rank, lies short of a value that was seen at its upper bound.
        is_exact = lower == upper
        if not is_exact.all():
            is_short = ~is_exact & np.isin(upper, upper[is_exact])
            upper = np.where(is_short, upper - 4 * np.spacing(np.abs(upper)), upper)
        estimate = turnbull(lower, np.maximum(lower, upper), units, entry)
        return estimate.given(self.cdf(np.array([estimate.start])).item())

    def points(self) -> tuple[Array, Array]:
        """Plotting positions: the middle of each exact value's jump, or an interval's top."""
        left, right, before, after, failures, _ = self.estimate
        is_exact = left == right
        # Tied values get a point each, as long as they are few enough to tell apart.
        copies = np.where(is_exact, np.rint(failures).clip(min=1), 1).astype(np.int64)
        share = np.where(is_exact, 0.5 / copies, 0.0)
        if not self.request.given.has("upper", "below"):
            share = np.where(is_exact, share, 0.5 / failures.clip(min=1))  # as the band expects
        if copies.sum() > _MOST_MARKERS:
            share, copies = np.where(is_exact, 0.5, share), np.ones_like(copies)
        if self.request.given.has("rank"):
            copies[~is_exact] = 0
        place = np.repeat(np.arange(len(right)), copies)
        from_top = np.repeat(np.cumsum(copies), copies) - 1 - np.arange(len(place))
        positions = after[place] - (after - before)[place] * share[place] * (2 * from_top + 1)
        shown = thinned(len(place))
        return right[place][shown], positions[shown]

    @property
    def _is_below_a_limit(self) -> Array:
        lower, upper, _, _ = self.bounds
        is_open = (lower <= self._bottom) & (upper - lower > self.discrete) & (upper < np.inf)
        return is_open & self.request.given.has("below")

    @property
    def _bottom(self) -> float:
        return self.view.family.bottom - self.request.shift

    def censoring_times(self) -> tuple[Array, Array]:
        """Distinct limits: those that units lie below, and those that they survived."""
        lower, upper, _, _ = self.bounds
        below = np.unique(upper[self._is_below_a_limit])
        survived = np.unique(lower[(upper == np.inf) & (lower > self._bottom)])
        return below[thinned(len(below))], survived[thinned(len(survived))]

    def counts(self) -> str:
        _, upper, units, _ = self.bounds
        survivors, below = units[upper == np.inf].sum(), units[self._is_below_a_limit].sum()
        if survivors:
            failures = units.sum() - survivors
            return f"{_plural(failures, 'failure')}, {_plural(survivors, 'survivor')}"
        return f"n = {units.sum():,.0f}" + (f", {below:,.0f} below a limit" if below else "")


def thinned(count: int) -> Array:
    """Indices of sorted points that look like all of them: every one in the tails, fewer within."""
    if count <= _MOST_MARKERS:
        return np.arange(count)
    log_odds = np.linspace(-1, 1, _MOST_MARKERS) * np.log(2 * count)
    return np.unique((count / (1 + np.exp(-log_odds))).astype(np.int64))


def _plural(count: float, noun: str) -> str:
    return f"{count:,.0f} {noun}" if count == 1 else f"{count:,.0f} {noun}s"
