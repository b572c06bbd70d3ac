"""The expected number of a sample's survivors that fail within a further time."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from .._data import Intervals, linear_predictor
from .._families import Domain, Family, Fit
from .._families.base import POSITIVE
from .._fitting import displaced
from .._math import batches
from .._types import Array
from .target import Target


@dataclass(frozen=True, kw_only=True)
class FutureFailures(Target):
    """ψ = Σp over the survivors, where p = 1 − S(t + Δ)/S(t). `point` is Δ."""

    #: These run over (sample, survivor), and the design over (sample, regressor, survivor).
    ages: Array
    units: Array
    design: Array | None

    @classmethod
    def of(cls, family: Family, data: Intervals, within: float) -> Self:
        units = data.units * (data.upper == np.inf)
        # Moving the survivors to the front lets the other columns be dropped.
        order = np.argsort(units == 0, axis=1, kind="stable")
        order = order[:, : np.count_nonzero(units, axis=1).max(initial=1)]
        ages, units = (np.take_along_axis(each, order, axis=1) for each in (data.lower, units))
        design = None if data.design is None else np.take_along_axis(data.design, order[:, None], 2)
        point = np.full(len(ages), np.floor(within) if family.distribution.discrete else within)
        nowhere = np.zeros((len(ages), 0))
        return cls(family, "failures", point, nowhere, ages=ages, units=units, design=design)

    @property
    def survivors(self) -> Array:
        return self.units.sum(axis=1)

    @property
    def domain(self) -> Domain:
        return POSITIVE

    @property
    def why_undefined(self) -> str:
        return "there are no survivors, so no unit is left to fail. For new units, ask for cdf="

    def measured_from(self, origin: Array) -> Self:
        return replace(self, ages=self.ages - origin[:, None])

    def value(self, rows: Array, fit: Fit) -> Array:
        return self.survivors[rows] / (1 + np.exp(-self.on_line(rows, fit)))

    def on_line(self, rows: Array, fit: Fit) -> Array:
        """The log-odds of the share that fails."""
        log_odds = np.empty(len(rows))
        for some in batches(len(rows), self.ages.shape[1]):
            units, hazard = self.units[rows[some]], self.hazards(rows[some], fit.take(some))
            failing = np.einsum("ri,ri->r", units, -np.expm1(-hazard))
            log_odds[some] = np.log(failing) - np.log(np.einsum("ri,ri->r", units, np.exp(-hazard)))
        return np.where(fit.succeeded, log_odds, np.nan)

    def from_line(self, on_line: Array) -> Array:
        return self.survivors / (1 + np.exp(-on_line))

    def hazards(self, rows: Array, fit: Fit) -> Array:
        """The cumulative hazard that each survivor meets in the further time."""
        ends = [self.ages[rows], self.ages[rows] + self.point[rows, None]]
        if self.design is not None:
            shift = -linear_predictor(self.design[rows], fit.slopes)
            ends = [displaced(self.distribution, end, shift) for end in ends]
        now, later = (self.distribution.cumulative_hazard(end, fit) for end in ends)
        return np.where(self.units[rows] > 0, (later - now).clip(min=0), 0)
