"""The failure rate at an age."""

from collections.abc import Collection

import numpy as np

from .._families import Fit
from .._families.base import POSITIVE
from .._types import Array
from .quantity import Quantity, Words

# Beyond this cumulative hazard, rounding hides the difference of the two logarithms.
_MOST_HAZARD = 1e8


class Hazard(Quantity):
    """h(t) = f(t)/S(t). It is 0 at an age that no unit fails by, or that the unit has survived."""

    argument, point_has_unit, point_is_a_value, unit_power = "hazard", True, True, -1
    domain = POSITIVE
    direction = -1
    picture = "rate"
    is_of_all_values = False
    why_undefined = (
        "the age in hazard= is where the fit's values begin, or next to no unit outlives it. "
        "Ask for an age in between"
    )

    def check(self, arguments: Collection[str]) -> None:
        if self.distribution.discrete:
            raise ValueError(
                "hazard is for continuous families. For counts, the chance of failing at k once "
                "k - 1 has passed is cdf=k with survived=k - 1"
            )

    def formula(self, rows: Array, fit: Fit) -> Array:
        return np.exp(self.formula_on_line(rows, fit))

    def formula_on_line(self, rows: Array, fit: Fit) -> Array:
        age, distribution = self.point[rows], self.distribution
        log_sf = distribution.tails_at(age[:, None], fit).log_sf[:, 0]
        log_hazard = distribution.log_density(age[:, None], fit)[:, 0] - log_sf
        is_too_early = age < distribution.ends(fit)[0]
        if self.survived is not None:
            is_too_early |= age < self.survived[rows]
        return np.where(is_too_early, -np.inf, np.where(-log_sf < _MOST_HAZARD, log_hazard, np.nan))

    def label(self, words: Words) -> str:
        per_unit = f" per {words.unit.removesuffix('s')}" if words.unit else ""
        rate = "failure rate" if words.can_fail else "hazard"
        return f"{rate}{per_unit} at {words.value(self.point.item())}"
