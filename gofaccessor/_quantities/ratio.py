"""A quantity at one value of the regressors, over the same quantity at another."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from .._data import Design, Intervals
from .._families import PROBABILITY, REAL, Domain, Fit
from .._families.base import POSITIVE
from .._limits import LimitSearch
from .._types import Array
from .parameters import Coefficient
from .quantity import Quantity, Range, Words


@dataclass(frozen=True, eq=False, kw_only=True)
class Ratio(Quantity):
    """Each of its two parts has its own `at`. The ratio's is empty, as the fit must not move."""

    numerator: Quantity
    denominator: Quantity
    #: Where the user's zero lies on the engine's axis, if the parts are values on it, or else 0.
    zero: Array
    why_undefined = "the ratio has no value, as both quantities are zero or both are infinite"

    @classmethod
    def of(cls, part: Quantity) -> Self:
        own = part.family, part.point, part.at, None, f"{part.name} ratio"
        return cls(*own, numerator=part, denominator=part, zero=np.zeros(1))

    def for_block(
        self, data: Intervals, design: Design | None, at: Array, versus: Array | None
    ) -> Self:
        assert versus is not None
        first, second = (self.numerator.for_block(data, design, own, None) for own in (at, versus))
        return replace(self.take(np.zeros(len(at), np.intp)), numerator=first, denominator=second)

    def take(self, rows: Array) -> Self:
        first, second = self.numerator.take(rows), self.denominator.take(rows)
        return replace(super().take(rows), numerator=first, denominator=second)

    def measured_from(self, origin: Array) -> Self:
        first, second = self.numerator.measured_from(origin), self.denominator.measured_from(origin)
        zero = self.zero - origin * first.is_a_value
        return replace(self, numerator=first, denominator=second, zero=zero)

    @property
    def domain(self) -> Domain:
        return POSITIVE if self.numerator.domain.low == 0 and not self.zero.any() else REAL

    def formula(self, rows: Array, fit: Fit) -> Array:
        return self.from_line(self.formula_on_line(rows, fit))

    def formula_on_line(self, rows: Array, fit: Fit) -> Array:
        parts = self.numerator, self.denominator
        if self.domain == REAL:
            return np.divide(*(part.value(rows, fit) - self.zero[rows] for part in parts))
        logs = np.array([part.on_line(rows, fit) for part in parts])
        return np.subtract(*(-np.logaddexp(0, -logs) if parts[0].domain == PROBABILITY else logs))

    def limits(self, data: Intervals, mle: Fit, tail: float) -> LimitSearch:
        first, second = self.numerator, self.denominator
        if self.domain == POSITIVE and first.is_a_value and first.survived is None:
            # Regressors multiply a life, so the logarithm of a ratio of lives is a sum of slopes.
            logarithm = Coefficient(self.family, self.point, first.at - second.at)
            limits = logarithm.limits(data, mle, tail)
            return limits._replace(value=np.exp(limits.value))
        limits = super().limits(data, mle, tail)
        limits.is_rough[:] |= first.has_corner
        if self.domain == REAL:
            # A denominator that may be zero allows a ratio of any size and either sign (Fieller).
            lower, upper = second.limits(data, mle, tail).value.T
            is_unbounded = (lower <= self.zero) & (self.zero <= upper)
            limits.value[is_unbounded], limits.is_rough[is_unbounded] = [-np.inf, np.inf], False
        return limits

    def is_beyond(self, covered: Range, estimate: float) -> bool:
        # A ratio does not show where its parts lie, so only an age that was asked for counts.
        return self.numerator.is_beyond(covered, covered.least)

    @property
    def is_of_all_values(self) -> bool:
        return self.numerator.is_of_all_values and not self.numerator.is_a_value

    @property
    def is_estimable(self) -> Array:
        return self.numerator.is_estimable & self.denominator.is_estimable

    def label(self, words: Words) -> str:
        return self.numerator.label(words._replace(unit=""))

    def subject(self, words: Words) -> str:
        return self.numerator.subject(words._replace(unit=""))
