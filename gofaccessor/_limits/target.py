"""A function of a fit, with all that the methods for limits may ask of it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Protocol, Self

import numpy as np

from .._families import REAL, Distribution, Domain, Family, Fit
from .._fitting.log_likelihood import LogLikelihood
from .._math.differences import differentiate
from .._types import Array


class Pivots(Protocol):
    """Percentiles of functions of m and s, the estimates from a standard sample of one design."""

    def of_scale(self, chance: float) -> Array:
        """The percentile of s."""

    def of_quantile(self, y: Array, chance: float) -> Array:
        """That of (y − m)/s, which is where the true quantile at y lies in the fit's units."""

    def of_position(self, y: Array, chance: float) -> Array:
        """That of m + s·y, which is where the fit's quantile at y lies in the true units."""


@dataclass(frozen=True, eq=False)
class Target(ABC):
    """What is to be estimated in each sample of a block. Its subclasses are in `_quantities`.

    The defaults are those of a plain number that has no exact limits.
    """

    #: Whether `point` is an age or another value on the data's axis, and so moves with the origin.
    point_is_a_value: ClassVar[bool] = False
    #: This is 1 if it rises as lives grow longer, −1 if it falls, and 0 if it may do either.
    direction: ClassVar[int] = 0
    #: Whether it means something only within its own family.
    is_parameter: ClassVar[bool] = False
    #: Whether it depends on the regressors' slopes alone, and not on the intercept.
    is_slope: ClassVar[bool] = False
    #: Whether its limits are for a count that is yet to be seen, among the sample's own units.
    is_prediction: ClassVar[bool] = False
    #: Whether it is a sum over the sample's units, and so as slow to compute as the likelihood.
    is_slow: ClassVar[bool] = False

    family: Family
    #: For each sample, the number that the quantity was asked with, such as an age.
    point: Array
    #: Over (sample, row of the design's basis): the regressors' values where it is wanted.
    at: Array
    #: The age that the unit is known to outlive, if there is one.
    survived: Array | None = None

    @abstractmethod
    def formula(self, rows: Array, fit: Fit) -> Array:
        """The value for these samples, under a fit for each that has been moved to `at`."""

    @property
    @abstractmethod
    def domain(self) -> Domain:
        """The range of its values."""

    def formula_on_line(self, rows: Array, fit: Fit) -> Array:
        """`formula` on the scale of `on_line`. Override it where a far tail would lose digits."""
        value = self.formula(rows, fit)
        return value if self.domain == REAL else self.domain.to_line(value)

    @property
    def is_a_value(self) -> bool:
        """Whether the quantity is a point on the data's axis, and so moves with their origin."""
        return False

    @property
    def has_pivots(self) -> bool:
        """Whether `by_pivots` gives exact limits, in a family with only a location and a scale."""
        return False

    def by_pivots(self, mle: Fit, pivots: Pivots, chance: float) -> Array:
        """The limit that follows from this percentile of the pivots."""
        raise NotImplementedError

    @property
    def distribution(self) -> Distribution:
        return self.family.distribution

    @property
    def least(self) -> Array | float:
        """The least that it can be: a survivor's quantiles and mean lie beyond its age."""
        if self.survived is None or not self.is_a_value:
            return -np.inf
        return np.floor(self.survived) + 1 if self.distribution.discrete else self.survived

    def value(self, rows: Array, fit: Fit) -> Array:
        """The value for these samples, which is NaN where the fit has failed."""
        return np.where(fit.succeeded, self.formula(rows, self.moved(rows, fit)), np.nan)

    def on_line(self, rows: Array, fit: Fit) -> Array:
        """The value on a scale that has no ends, and on which a change of unit is linear."""
        return np.where(fit.succeeded, self.formula_on_line(rows, self.moved(rows, fit)), np.nan)

    def derivatives(
        self, likelihood: LogLikelihood, rows: Array, points: Array, spacing: Array
    ) -> tuple[Array, Array, Array]:
        """`on_line` at these points of a search, with its gradient and Hessian."""

        def value_at(rows: Array, points: Array) -> Array:
            return self.on_line(rows, likelihood.fit_at(rows, points))

        return differentiate(value_at, rows, points, spacing)

    def from_line(self, on_line: Array) -> Array:
        return on_line if self.domain == REAL else self.domain.from_line(on_line)

    def under(self, fit: Fit) -> Array:
        """The value for every sample."""
        return self.value(np.arange(len(self.point)), fit)

    def moved(self, rows: Array | slice, fit: Fit) -> Fit:
        """The fit at the regressors' values that are wanted."""
        if not self.at.shape[1]:
            return fit
        return self.distribution.shifted(fit, (fit.slopes * self.at[rows]).sum(axis=1))

    def take(self, rows: Array) -> Self:
        """The target of these samples alone."""
        fields = vars(self).items()
        arrays: dict[str, Any] = {name: v[rows] for name, v in fields if isinstance(v, np.ndarray)}
        return replace(self, **arrays)

    def measured_from(self, origin: Array) -> Self:
        """The same target, for data from which `origin` has been subtracted."""
        survived = None if self.survived is None else self.survived - origin
        return replace(self, point=self.point - origin * self.point_is_a_value, survived=survived)
