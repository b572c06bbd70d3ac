"""A continuous family: a standard law placed on x or on log x."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .._math.jit import Array
from .._math.newton import maximize
from .._math.special import block_exp, block_log
from .family import Family, Fit, Intervals, Tails
from .law import Law


@dataclass(eq=False)
class Continuous(Family):
    name: str
    law: Law
    #: How to read each public parameter from a fit.
    readers: dict[str, Callable[[Fit], Array]]
    log_axis: bool = False
    param: str | None = None
    tabulated_as: str | None = None

    def __post_init__(self) -> None:
        self.parameters = tuple(self.readers)
        self.support = (0.0 if self.log_axis else self.law.lowest, np.inf)

    @property
    def key(self) -> Hashable:
        return self.law, self.log_axis

    @property
    def standard(self) -> Family:
        return replace(self, log_axis=False) if self.log_axis else self

    def estimates(self, fit: Fit) -> dict[str, Array]:
        return {name: read(fit) for name, read in self.readers.items()}

    def axis(self, x: Array) -> Array:
        return block_log(x) if self.log_axis else x

    def standardize(self, x: Array, fit: Fit) -> Array:
        y = self.axis(x) - fit.loc[:, None]
        y /= fit.scale[:, None]
        return y

    def restore(self, y: Array, fit: Fit) -> Array:
        """The inverse of `standardize`."""
        if fit.loc.any() or (fit.scale != 1).any():
            y = y * fit.scale[:, None] + fit.loc[:, None]
        return block_exp(y) if self.log_axis else y

    def fit(self, x: Array) -> tuple[Fit, Array]:
        return self.law.fit(self.axis(x))

    def tails(self, y: Array, fit: Fit) -> Tails:
        # Rows that share one law run as one long row: short ones leave SIMD lanes empty.
        rows = y if self.param else y.reshape(1, -1)
        return Tails(*(tail.reshape(y.shape) for tail in self.law.block_tails(rows, fit.shape)))

    def quantile(self, hazard: Array, fit: Fit) -> Array:
        y = self.law.quantile(hazard, fit.shape[:, None])
        return self.restore(np.broadcast_to(y, (len(fit.loc), y.shape[1])), fit)

    def draw(self, rng: np.random.Generator, n: int, fit: Fit) -> Array:
        return self.restore(self.law.draw(rng, (len(fit.loc), n), float(fit.shape[0])), fit)

    def fit_intervals(self, x: Array, data: Intervals) -> Fit:
        return self._refit(self.fit(x)[0], data)[0]

    def log_likelihood(self, x: Array, data: Intervals) -> Array:
        start, _ = self.fit(x)
        exact = data.units * (data.lower == data.upper)
        jacobian = exact.sum(axis=1) * np.log(start.scale)
        if self.log_axis:
            jacobian += (exact * np.log(np.where(exact > 0, data.lower, 1))).sum(axis=1)
        return self._refit(start, data)[1] - jacobian

    def _refit(self, start: Fit, data: Intervals) -> tuple[Fit, Array]:
        """The maximum likelihood fit, and its log-likelihood in units standardised by `start`."""
        lower, upper = self.standardize(data.lower, start), self.standardize(data.upper, start)
        if self.law.lowest > -np.inf:
            lower[lower <= self.law.lowest] = -np.inf
        origin = np.zeros((len(lower), len(self.parameters)))
        origin[~self._has_maximum(lower, upper, data.units)] = np.nan
        moved = np.empty((3, len(lower)))
        likelihood = partial(
            self.law.interval_likelihood, lower, upper, data.units, start.shape, moved
        )
        value = maximize(likelihood, origin).value
        stretch, shift, shape = np.where(np.isnan(value), np.nan, moved)
        scale = start.scale / stretch
        return Fit(start.loc + shift * scale, scale, shape), value

    def _has_maximum(self, lower: Array, upper: Array, count: Array) -> Array:
        """No finite estimate exists if a limit of the family suits every interval at once.

        With one parameter the limits put all mass at one end; with two, at any single point.
        """
        latest_start = np.where(count > 0, lower, -np.inf).max(axis=1)
        earliest_end = np.where(count > 0, upper, np.inf).min(axis=1)
        if len(self.parameters) == 1:
            return np.isfinite(latest_start) & np.isfinite(earliest_end)
        return latest_start > earliest_end
