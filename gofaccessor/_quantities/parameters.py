"""The parameters and the covariates' coefficients, which are given if nothing else is asked for."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import scipy

from .._data import Design, Intervals
from .._families import PROBABILITY, REAL, Domain, Fit
from .._limits import LimitSearch, Pivots
from .._types import Array
from .quantity import Quantity


class Parameter(Quantity):
    """The parameter that `name` names, at the regressors' values that are wanted."""

    is_parameter = True
    has_pivots = True

    def formula(self, rows: Array, fit: Fit) -> Array:
        return self.family.estimates(fit)[self.name]

    @property
    def domain(self) -> Domain:
        return self.distribution.parameters[self.name]

    @property
    def is_a_value(self) -> bool:
        return self.name in self.distribution.locations and self.distribution.bottom == -np.inf

    def by_pivots(self, mle: Fit, pivots: Pivots, chance: float) -> Array:
        if self.name != self.family.fitter.regressors_move:
            return self.under(mle._replace(scale=mle.scale / pivots.of_scale(chance)))
        return self.at_location(
            mle, np.zeros(len(mle.loc)), lambda y: pivots.of_quantile(y, chance)
        )


class ShareOfZeros(Quantity):
    """The last parameter with `zeros="apart"`. The family of the other values has no part in it."""

    is_parameter = True
    depends_on_zeros = True
    domain = PROBABILITY

    def formula(self, rows: Array, fit: Fit) -> Array:
        return np.zeros(len(rows))

    def limits(self, data: Intervals, mle: Fit, tail: float) -> LimitSearch:
        limits = LimitSearch.blank((len(mle.loc), 2))
        limits.value[:], limits.is_exact[:] = 0, True
        return limits

    def among_all(self, value: Array, zeros: Array) -> Array:
        return zeros


def share_limits(count: Array, n: Array, tail: float) -> Array:
    """Clopper and Pearson's (1934) limits for a binomial share, over (lower or upper, sample)."""
    lower = np.where(count > 0, scipy.special.betaincinv(count, n - count + 1, tail), 0)
    upper = np.where(count < n, scipy.special.betaincinv(count + 1, n - count, 1 - tail), 1)
    return np.array([lower, upper])


@dataclass(frozen=True, eq=False)
class Coefficient(Quantity):
    """A sum of the slopes on the design's basis. `at` holds the multiple of each."""

    is_slope = True
    domain = REAL
    has_pivots = True

    #: The covariate's place among the regressors, counted from the end.
    regressor: int = -1

    def for_block(
        self, data: Intervals, design: Design | None, at: Array, versus: Array | None
    ) -> Self:
        assert design is not None
        is_used = design.used[:, self.regressor, None]
        contrast = np.where(is_used, design.transform[:, :, self.regressor], np.nan)
        return replace(super().for_block(data, design, at, versus), at=contrast)

    def formula(self, rows: Array, fit: Fit) -> Array:
        return (fit.slopes * self.at[rows]).sum(axis=1)

    def by_pivots(self, mle: Fit, pivots: Pivots, chance: float) -> Array:
        return self.under(mle) + mle.scale * pivots.of_quantile(np.zeros(len(mle.loc)), chance)
