"""A quantity as a function of a fit, and its limits on its own scale."""

from dataclasses import dataclass, replace

import numpy as np

from .._data import Design, Intervals
from .._families import PROBABILITY, REAL, Distribution, Domain, Family, Fit
from .._fitting.limits import LimitSearch, find_limits
from .._math import least_whole_number
from .._types import Array
from .records import map_arrays, side_by_side


@dataclass(frozen=True)
class Target:
    """A quantity to estimate in each sample of a block. Values include `Request.shift`."""

    family: Family
    kind: str
    #: The parameter's name, or the place of the coefficient among the regressors.
    which: str | int
    #: The probability of a quantile, or the value of a cdf.
    point: Array
    #: Over (sample, row of the design's basis): where the quantity is wanted.
    at: Array
    design: Design | None = None

    @property
    def distribution(self) -> Distribution:
        return self.family.distribution

    @property
    def domain(self) -> Domain:
        if self.kind == "parameter":
            return self.distribution.parameters[str(self.which)]
        whole = {"coefficient": REAL, "cdf": PROBABILITY}
        return whole.get(self.kind, Domain(*self.distribution.support))

    def value(self, rows: Array, fit: Fit) -> Array:
        if self.kind == "coefficient" and self.design:
            coefficient = (fit.slopes * self.design.transform[rows, :, int(self.which)]).sum(axis=1)
            return np.where(self.design.used[rows, int(self.which)], coefficient, np.nan)
        if self.kind == "cdf":
            return PROBABILITY.from_line(self.on_line(rows, fit))
        fit = self._moved(rows, fit)
        if self.kind == "parameter":
            return self.family.estimates(fit)[str(self.which)]
        if self.kind == "mean":
            return np.where(fit.succeeded, self.distribution.mean(fit), np.nan)
        quantile = self.distribution.quantile(-np.log1p(-self.point[rows, None]), fit)
        return np.where(fit.succeeded, quantile[:, 0], np.nan)

    def on_line(self, rows: Array, fit: Fit) -> Array:
        """The value on a scale that has no ends, and on which a change of unit is linear."""
        if self.kind == "cdf":
            x = np.floor(self.point[rows]) if self.distribution.discrete else self.point[rows]
            fit = self._moved(rows, fit)
            log_odds = np.subtract(*self.distribution.tails_at(x[:, None], fit))[:, 0]
            log_odds = np.where(np.abs(log_odds) > 1e250, log_odds * np.inf, log_odds)
            return np.where(fit.succeeded, log_odds, np.nan)
        value = self.value(rows, fit)
        return value if self.domain == REAL else self.domain.to_line(value)

    def limits(self, data: Intervals, mle: Fit, rows: Array, confidence: float) -> LimitSearch:
        """Each array has a column for the lower limit, and one for the upper."""
        chances = (1 - confidence) / 2, (1 + confidence) / 2
        if self.distribution.discrete and self.kind == "quantile":
            return side_by_side([self._whole_limit(data, mle, rows, chance) for chance in chances])
        both = self._limit(data, mle, np.tile(rows, 2), np.repeat(chances, len(rows)))
        return map_arrays(lambda array: array.reshape(2, -1).T, both)

    def _moved(self, rows: Array, fit: Fit) -> Fit:
        """The fit at the regressors' values that are wanted."""
        if self.design is None:
            return fit
        return self.distribution.shifted(fit, (fit.slopes * self.at[rows]).sum(axis=1))

    def _limit(self, data: Intervals, mle: Fit, rows: Array, chances: Array) -> LimitSearch:
        limit = find_limits(self.family, data, mle, self.on_line, rows, chances)
        if self.domain == REAL:
            return limit
        return limit._replace(value=self.domain.from_line(limit.value))

    def _whole_limit(self, data: Intervals, mle: Fit, rows: Array, chance: float) -> LimitSearch:
        """A discrete quantile's limit: the least count whose CDF's opposite limit is ≥ `point`."""
        is_lost, is_rough = np.zeros((2, len(rows)), bool)
        leverage, estimate = np.zeros(len(rows)), self.value(rows, mle.take(rows))

        def reaches(counts: Array, is_open: Array) -> Array:
            own, point, holds = rows[is_open], self.point.copy(), is_open.copy()
            point[rows] = counts
            cdf = replace(self, kind="cdf", point=point)
            limit = cdf._limit(data, mle, own, np.full(len(own), 1 - chance))
            is_lost[is_open] |= np.isnan(limit.value)
            is_rough[is_open] |= limit.is_rough
            leverage[is_open] = np.fmax(leverage[is_open], limit.leverage)
            holds[is_open] = ~(limit.value < self.point[own])
            return holds

        bounds = (estimate - 1, np.inf) if chance > 0.5 else (self.distribution.bottom, estimate)
        counts = least_whole_number(reaches, estimate, *np.broadcast_arrays(*bounds))
        return LimitSearch(np.where(is_lost, np.nan, counts), is_rough, leverage)
