"""A quantity as a function of a fit."""

from dataclasses import dataclass, replace

import numpy as np

from .._data import Design
from .._families import PROBABILITY, REAL, Distribution, Domain, Family, Fit
from .._types import Array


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

    @property
    def is_a_value(self) -> bool:
        """Whether the quantity is a point on the data's axis, and so moves with their origin."""
        is_location = self.which in ("loc", "mu") and self.domain == REAL
        return is_location or self.kind in ("quantile", "mean")

    @property
    def contrast(self) -> Array:
        """The multiples of the slopes on the basis that enter the quantity."""
        is_slope = self.kind == "coefficient"
        return self.design.transform[:, :, int(self.which)] if self.design and is_slope else self.at

    def take(self, rows: Array) -> "Target":
        design = self.design and Design(*(array[rows] for array in self.design))
        return replace(self, point=self.point[rows], at=self.at[rows], design=design)

    def at_each(self, fits: list[Fit]) -> Array:
        """The value under each of these fits, over (sample, fit)."""
        return np.column_stack([self.value(np.arange(len(self.point)), fit) for fit in fits])

    def value(self, rows: Array, fit: Fit) -> Array:
        if self.kind == "coefficient" and self.design:
            coefficient = (fit.slopes * self.contrast[rows]).sum(axis=1)
            return np.where(self.design.used[rows, int(self.which)], coefficient, np.nan)
        if self.kind == "cdf":
            return PROBABILITY.from_line(self.on_line(rows, fit))
        fit = self.moved(rows, fit)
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
            fit = self.moved(rows, fit)
            log_odds = np.subtract(*self.distribution.tails_at(x[:, None], fit))[:, 0]
            log_odds = np.where(np.abs(log_odds) > 1e250, log_odds * np.inf, log_odds)
            return np.where(fit.succeeded, log_odds, np.nan)
        value = self.value(rows, fit)
        return value if self.domain == REAL else self.domain.to_line(value)

    def from_line(self, on_line: Array) -> Array:
        return on_line if self.domain == REAL else self.domain.from_line(on_line)

    def moved(self, rows: Array, fit: Fit) -> Fit:
        """The fit at the regressors' values that are wanted."""
        if self.design is None:
            return fit
        return self.distribution.shifted(fit, (fit.slopes * self.at[rows]).sum(axis=1))
