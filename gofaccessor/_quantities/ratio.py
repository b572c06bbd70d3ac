"""A quantity at one value of the regressors, over the same quantity at another."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from .._families import REAL, Domain, Fit
from .._families.base import POSITIVE
from .._types import Array
from .target import Target


@dataclass(frozen=True, kw_only=True)
class Ratio(Target):
    #: Like `at`, for the denominator.
    versus: Array
    #: Where the user's zero lies on the engine's axis.
    zero: Array

    @classmethod
    def of(cls, target: Target, versus: Array, zero: float) -> Self:
        return cls(**vars(target), versus=versus, zero=np.full(len(versus), zero))

    @property
    def _is_of_lives(self) -> bool:
        return self.distribution.bottom == 0 and not self.is_probability and not self.zero.any()

    @property
    def domain(self) -> Domain:
        return POSITIVE if self.is_probability or self._is_of_lives else REAL

    @property
    def is_a_value(self) -> bool:
        return False

    @property
    def may_have_pivots(self) -> bool:
        return False

    @property
    def is_estimable(self) -> Array:
        return ~np.any(np.isnan(self.at + self.versus), axis=1)

    @property
    def why_undefined(self) -> str:
        return "the ratio has no value, as both quantities are zero or both are infinite"

    def logarithm(self) -> Target | None:
        """Regressors multiply a life, so the logarithm of a ratio of lives is a sum of slopes."""
        if self._is_of_lives and self.survived is None:
            return Target(self.family, "coefficient", self.point, self.at - self.versus)
        return None

    @property
    def numerator(self) -> Target:
        return Target(**{field.name: getattr(self, field.name) for field in fields(Target)})

    @property
    def denominator(self) -> Target:
        return replace(self.numerator, at=self.versus)

    def measured_from(self, origin: Array) -> Self:
        return replace(super().measured_from(origin), zero=self.zero - origin)

    def value(self, rows: Array, fit: Fit) -> Array:
        return self.from_line(self.on_line(rows, fit))

    def on_line(self, rows: Array, fit: Fit) -> Array:
        both = self.numerator, self.denominator
        if self.is_probability:
            first, second = (np.logaddexp(0, -each.on_line(rows, fit)) for each in both)
            return second - first
        first, second = (each.value(rows, fit) - self.zero[rows] for each in both)
        return first / second if self.domain == REAL else np.log(first / second)
