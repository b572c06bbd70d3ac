"""A quantity as a function of a fit."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from .._families import PROBABILITY, REAL, Distribution, Domain, Family, Fit
from .._types import Array
from .residual_life import mean_beyond

_NO_MEAN = "the fit has no mean, as its tails are too heavy; ask for quantile=0.5"
_NO_SURVIVOR = "under the fit, next to no unit outlives the age in survived="


@dataclass(frozen=True)
class Target:
    """A quantity to estimate in each sample of a block. Values include `Request.shift`."""

    family: Family
    #: This is "parameter", "coefficient", "quantile", "cdf", "sf", "mean" or "failures".
    kind: str
    #: The probability of a quantile, or the value of a cdf or an sf.
    point: Array
    #: Over (sample, row of the design's basis): where the quantity is wanted. For a coefficient,
    #: these are the multiples of the slopes that make it up.
    at: Array
    parameter: str = ""
    #: The age that the unit is known to outlive, if there is one.
    survived: Array | None = None

    @property
    def distribution(self) -> Distribution:
        return self.family.distribution

    @property
    def is_probability(self) -> bool:
        return self.kind in ("cdf", "sf")

    @property
    def domain(self) -> Domain:
        if self.kind == "parameter":
            return self.distribution.parameters[self.parameter]
        if self.kind == "coefficient":
            return REAL
        return PROBABILITY if self.is_probability else Domain(*self.distribution.support)

    @property
    def is_a_value(self) -> bool:
        """Whether the quantity is a point on the data's axis, and so moves with their origin."""
        is_location = self.parameter in ("loc", "mu") and self.distribution.bottom == -np.inf
        return (is_location and self.domain == REAL) or self.kind in ("quantile", "mean")

    @property
    def least(self) -> Array | float:
        """The least that it can be: a survivor's quantiles and mean lie beyond its age."""
        if self.survived is None or not self.is_a_value:
            return -np.inf
        return np.floor(self.survived) + 1 if self.distribution.discrete else self.survived

    @property
    def may_have_pivots(self) -> bool:
        """Whether it lies at a set place among the standardised values, or is the scale."""
        return self.survived is None and not (self.kind == "mean" and self.distribution.log_axis)

    @property
    def is_estimable(self) -> Array:
        return ~np.any(np.isnan(self.at), axis=1)

    @property
    def why_undefined(self) -> str:
        if self.survived is None:
            return _NO_MEAN
        return _NO_SURVIVOR + (", or the mean is too far out to compute" * (self.kind == "mean"))

    def take(self, rows: Array) -> Self:
        fields = vars(self).items()
        arrays: dict[str, Any] = {name: v[rows] for name, v in fields if isinstance(v, np.ndarray)}
        return replace(self, **arrays)

    def measured_from(self, origin: Array) -> Self:
        """The same quantity, for data from which `origin` has been subtracted."""
        survived = None if self.survived is None else self.survived - origin
        return replace(self, point=self.point - origin * self.is_probability, survived=survived)

    def at_each(self, fits: list[Fit]) -> Array:
        """The value under each of these fits, over (sample, fit)."""
        return np.column_stack([self.value(np.arange(len(self.point)), fit) for fit in fits])

    def value(self, rows: Array, fit: Fit) -> Array:
        if self.kind == "coefficient":
            return (fit.slopes * self.at[rows]).sum(axis=1)
        if self.is_probability:
            return PROBABILITY.from_line(self.on_line(rows, fit))
        fit, distribution = self.moved(rows, fit), self.distribution
        if self.kind == "parameter":
            return self.family.estimates(fit)[self.parameter]
        if self.kind == "quantile":
            hazard = -np.log1p(-self.point[rows, None]) + self._hazard_survived(rows, fit)
            value = distribution.quantile(hazard, fit)[:, 0]
        elif self.survived is None:
            value = distribution.mean(fit)
        else:
            value = mean_beyond(distribution, fit, self._whole(self.survived[rows]))
        return np.where(fit.succeeded, value, np.nan)

    def on_line(self, rows: Array, fit: Fit) -> Array:
        """The value on a scale that has no ends, and on which a change of unit is linear."""
        if not self.is_probability:
            value = self.value(rows, fit)
            return value if self.domain == REAL else self.domain.to_line(value)
        fit = self.moved(rows, fit)
        tails = self.distribution.tails_at(self._whole(self.point[rows]), fit)
        if self.survived is None:
            log_odds = np.subtract(*tails)
        else:
            hazard = (tails.cumulative_hazard() - self._hazard_survived(rows, fit)).clip(min=0)
            log_odds = hazard + np.log(-np.expm1(-hazard))
        log_odds = np.where(np.abs(log_odds) > 1e250, log_odds * np.inf, log_odds)[:, 0]
        return np.where(fit.succeeded, -log_odds if self.kind == "sf" else log_odds, np.nan)

    def from_line(self, on_line: Array) -> Array:
        return on_line if self.domain == REAL else self.domain.from_line(on_line)

    def moved(self, rows: Array, fit: Fit) -> Fit:
        """The fit at the regressors' values that are wanted."""
        if not self.at.shape[1]:
            return fit
        return self.distribution.shifted(fit, (fit.slopes * self.at[rows]).sum(axis=1))

    def _hazard_survived(self, rows: Array, fit: Fit) -> Array | float:
        if self.survived is None:
            return 0.0
        hazard = self.distribution.cumulative_hazard(self._whole(self.survived[rows]), fit)
        return np.where(hazard < np.inf, hazard, np.nan)

    def _whole(self, x: Array) -> Array:
        """The values as a column, rounded down if they are counts."""
        return (np.floor(x) if self.distribution.discrete else x)[:, None]
