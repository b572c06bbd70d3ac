"""The shares of the units that lie on either side of a value."""

from typing import ClassVar

import numpy as np

from .._empirical import BetaProduct, EmpiricalLimits, RiskTable, probability_limits
from .._families import PROBABILITY, Fit
from .._limits import Pivots
from .._types import Array
from .quantity import Quantity, Words


class Cdf(Quantity):
    """The share at or below a value."""

    argument, point_has_unit, point_is_a_value, needs_no_family = "cdf", True, True, True
    domain = PROBABILITY
    direction = -1
    picture = "cdf"
    #: Whether a value that equals the point counts with those above it, and not with those below.
    is_point_above: ClassVar[bool] = False

    @property
    def boundary(self) -> Array:
        """Where the CDF is read. For counts it is the last that lies on the lower side."""
        if not self.distribution.discrete:
            return self.point
        return np.ceil(self.point) - 1 if self.is_point_above else np.floor(self.point)

    @property
    def is_always_zero(self) -> bool:
        """Whether it lies wholly outside the values that the family can take."""
        if self.direction > 0:
            return bool(np.all(self.boundary >= self.distribution.support[1]))
        return bool(np.all(self.boundary <= self.distribution.bottom))

    def formula(self, rows: Array, fit: Fit) -> Array:
        return PROBABILITY.from_line(self.formula_on_line(rows, fit))

    def formula_on_line(self, rows: Array, fit: Fit) -> Array:
        tails = self.distribution.tails_at(self.boundary[rows, None], fit)
        if self.survived is None:
            log_odds = np.subtract(*tails)
        else:
            hazard = (tails.cumulative_hazard() - self.hazard_survived(rows, fit)).clip(min=0)
            log_odds = hazard + np.log(-np.expm1(-hazard))
        return -self.direction * np.where(abs(log_odds) > 1e250, log_odds * np.inf, log_odds)[:, 0]

    @property
    def has_pivots(self) -> bool:
        return self.survived is None

    def by_pivots(self, mle: Fit, pivots: Pivots, chance: float) -> Array:
        y = self.distribution.standardize(self.point[:, None], self.moved(slice(None), mle))[:, 0]
        # The fit moves down as the value's position moves up, so both change sign.
        return self.at_location(mle, -y, lambda y: -pivots.of_position(-y, chance))

    def from_the_data(self, table: RiskTable, product: BetaProduct, n: Array) -> EmpiricalLimits:
        x, is_above = self.boundary.item(), self.direction > 0
        return probability_limits(table, product, x, is_above, self.is_point_above)

    def among_all(self, value: Array, zeros: Array) -> Array:
        mixed = self.holds_zero * zeros + (1 - zeros) * value
        return np.where(self.is_zero_below, mixed, self.direction > 0)

    @property
    def is_zero_below(self) -> Array:
        """Whether a value of 0 is on the lower side of the point."""
        return self.point > 0 if self.is_point_above else self.point >= 0

    @property
    def holds_zero(self) -> Array:
        """Whether a value of 0 counts towards the share."""
        return self.is_zero_below != (self.direction > 0)

    def label(self, words: Words) -> str:
        share = "share failed by" if words.can_fail else "share up to"
        return f"{share} {words.value(self.point.item())}"


class Sf(Cdf):
    """The share above a value."""

    argument, direction = "sf", 1
    picture = "survival"

    def label(self, words: Words) -> str:
        share = "share outliving" if words.can_fail else "share above"
        return f"{share} {words.value(self.point.item())}"
