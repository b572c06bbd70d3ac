"""A quantity as a function of a fit, and its limits on its own scale."""

from dataclasses import dataclass, replace

import numpy as np

from .._data import Design, Intervals
from .._families import Family, Fit
from .._families.base.fit import PROBABILITY, REAL, Domain
from .._families.counts.distribution import LARGEST_SUM
from .._fitting.limits import Limits, find_limits
from .._types import Array


@dataclass(frozen=True)
class Target:
    """Its arrays run over the samples of a block. Values include `Request.shift`."""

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
    def domain(self) -> Domain:
        if self.kind == "parameter":
            return self.family.parameters[str(self.which)]
        whole = {"coefficient": REAL, "cdf": PROBABILITY}
        return whole.get(self.kind, Domain(*self.family.support))

    def value(self, rows: Array, fit: Fit) -> Array:
        family = self.family
        if self.kind == "coefficient" and self.design:
            recipe = self.design.recipe[rows, :, int(self.which)]
            return np.where(
                self.design.used[rows, int(self.which)], (fit.extra * recipe).sum(axis=1), np.nan
            )
        if self.kind == "cdf":
            return PROBABILITY.from_line(self.on_line(rows, fit))
        fit = self._moved(rows, fit)
        if self.kind == "parameter":
            return family.estimates(fit)[str(self.which)]
        if self.kind == "mean":
            return np.where(fit.found, family.mean(fit), np.nan)
        return np.where(
            fit.found, family.quantile(-np.log1p(-self.point[rows, None]), fit)[:, 0], np.nan
        )

    def on_line(self, rows: Array, fit: Fit) -> Array:
        """The value on a scale that has no ends, and on which a change of unit is linear."""
        if self.kind == "cdf":
            x = np.floor(self.point[rows]) if self.family.discrete else self.point[rows]
            fit = self._moved(rows, fit)
            log_odds = np.subtract(*self.family.tails_at(x[:, None], fit))[:, 0]
            log_odds = np.where(np.abs(log_odds) > 1e250, log_odds * np.inf, log_odds)
            return np.where(fit.found, log_odds, np.nan)
        value = self.value(rows, fit)
        return value if self.domain == REAL else self.domain.to_line(value)

    def limits(self, data: Intervals, fit: Fit, rows: Array, confidence: float) -> Limits:
        """Each part is over (2, row): for the lower limit, and for the upper."""
        chances = np.repeat([(1 - confidence) / 2, (1 + confidence) / 2], len(rows))
        is_whole = self.family.discrete and self.kind == "quantile"
        solve = self._whole_limits if is_whole else self._limits
        return Limits(*(p.reshape(2, -1) for p in solve(data, fit, np.tile(rows, 2), chances)))

    def _moved(self, rows: Array, fit: Fit) -> Fit:
        if self.design is None:
            return fit
        return self.family.shifted(fit, (fit.extra * self.at[rows]).sum(axis=1))

    def _limits(self, data: Intervals, fit: Fit, rows: Array, chances: Array) -> Limits:
        found = find_limits(self.family, data, fit, self.on_line, rows, chances)
        if self.domain == REAL:
            return found
        return found._replace(value=self.domain.from_line(found.value))

    def _whole_limits(self, data: Intervals, fit: Fit, rows: Array, chances: Array) -> Limits:
        """The least count whose CDF has its opposite limit at the probability, or above it."""
        value, doubts = np.empty(len(rows)), np.zeros(len(rows), int)
        for side in np.split(np.arange(len(rows)), 2):
            own, is_upper = rows[side], chances[side[0]] > 0.5
            estimate = self.value(own, fit.take(own))
            # The count is in (short, enough]. Until a try has failed, the range doubles.
            short = estimate - 1 if is_upper else np.full(len(own), self.family.bottom)
            enough = np.full(len(own), np.inf) if is_upper else estimate.copy()
            while len(left := np.flatnonzero((enough - short > 1) & (short < LARGEST_SUM))):
                point = self.point.copy()
                middle = np.floor((short[left] + enough[left]) / 2)
                point[own[left]] = trial = np.where(
                    np.isfinite(middle), middle, 3 * short[left] - 2 * estimate[left] + 3
                )
                cdf = replace(self, kind="cdf", point=point)
                limit, doubt = cdf._limits(data, fit, own[left], 1 - chances[side[left]])
                reaches = limit >= self.point[own[left]]
                short[left], enough[left] = np.where(
                    reaches, (short[left], trial), (trial, enough[left])
                )
                enough[left[np.isnan(limit)]] = np.nan
                np.maximum.at(doubts, side[left], doubt)
            value[side] = enough
        return Limits(value, doubts)
