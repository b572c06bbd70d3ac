"""The quantities that are values on the data's axis: quantiles, return levels and the mean."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np

from .._data import Intervals
from .._empirical import BetaProduct, EmpiricalLimits, OwnMean, RiskTable, quantile_limits
from .._families import Domain, Family, Fit
from .._limits import LimitSearch, Pivots, by_likelihood_ratio, find_limits
from .._math import least_whole_number
from .._runtime import number_between, one_of
from .._types import Array
from .quantity import Quantity, Range, Words, as_points
from .shares import Cdf

_ROUNDING_ERROR = 1e-15
# Beyond one value in so many, a float cannot tell the CDF from 1.
_MOST_VALUES = 1e15


class _Value(Quantity):
    unit_power = 1
    is_a_value = True
    direction = 1

    @property
    def domain(self) -> Domain:
        return Domain(*self.distribution.support)

    @property
    def has_pivots(self) -> bool:
        return self.survived is None

    def by_pivots(self, mle: Fit, pivots: Pivots, chance: float) -> Array:
        standard = Fit.of(np.zeros(len(mle.loc)))._replace(slopes=0 * mle.slopes)
        y = self.distribution.axis(self.under(standard))
        return self.at_location(mle, y, lambda y: pivots.of_quantile(y, chance))


class Quantile(_Value):
    """The value that a given share of the units lie at or below."""

    argument, point_range, needs_no_family = "quantile", (0, 1), True
    picture = "cdf"

    @property
    def probability(self) -> Array:
        return self.point

    def formula(self, rows: Array, fit: Fit) -> Array:
        hazard = -np.log1p(-self.probability[rows, None])
        if self.survived is None:
            return self.distribution.quantile(hazard, fit)[:, 0]
        age, met = self.as_column(self.survived[rows]), self.hazard_survived(rows, fit)
        return self.distribution.quantile_beyond(age, met, hazard, fit)[:, 0]

    def limits(self, data: Intervals, mle: Fit, tail: float) -> LimitSearch:
        search = _whole_limits if self.distribution.discrete else by_likelihood_ratio
        return find_limits(self, data, mle, tail, search)

    def from_the_data(self, table: RiskTable, product: BetaProduct, n: Array) -> EmpiricalLimits:
        found = quantile_limits(table, product, self.probability.item(), n)
        found.lower[:] += self.distribution.discrete  # The cell (k − 1, k] holds only the count k.
        return found

    def among_the_others(self, zeros: Array) -> Quantity:
        # A quantile that lies among the zeros needs none of the others', so any will do.
        share = np.where(self._is_zero(zeros), 0.5, (self.probability - zeros) / (1 - zeros))
        return Quantile(self.family, share, self.at, self.survived, self.name)

    def among_all(self, value: Array, zeros: Array) -> Array:
        return np.where(self._is_zero(zeros), 0, value.clip(min=0))

    def _is_zero(self, zeros: Array) -> Array:
        return self.probability <= zeros + _ROUNDING_ERROR

    def place(self, estimate: Array) -> Array:
        return estimate

    def label(self, words: Words) -> str:
        share = words.number(100 * self.point.item())
        if not words.can_fail:
            return f"{share}% quantile"
        return f"{share}% fail by (B{share})" if self.point <= 0.1 else f"{share}% fail by"

    def subject(self, words: Words) -> str:
        share = words.number(100 * self.point.item())
        if not words.can_fail:
            return super().subject(words)
        if self.point <= 0.1:
            return f"the B{share} life, by which {share}% fail,"
        return f"the age by which {share}% fail"


class Periods(NamedTuple):
    """What a return period means: how many values a period has, and which tail is the rare one."""

    per_period: float = 1.0
    is_lower: bool = False

    @classmethod
    def checked(cls, wanted: Mapping[str, Any]) -> Self:
        """What `per_period` and `tail` say, among the arguments of a call."""
        per_period, tail = wanted["per_period"], wanted["tail"]
        rate = 1.0 if per_period is None else number_between("per_period", per_period, 0, np.inf)
        return cls(rate, tail is not None and one_of("tail", tail, ("upper", "lower")) == "lower")

    @property
    def passed(self) -> str:
        """What happens to a level once in its return period."""
        return "fallen below" if self.is_lower else "exceeded"

    def probability(self, period: Array) -> Array:
        """The CDF at the level that has this return period."""
        chance = 1 / (period * self.per_period)
        return chance if self.is_lower else 1 - chance

    def period(self, probability: Array) -> Array:
        """The return period of the level at which the CDF is this."""
        return 1 / (self.per_period * (probability if self.is_lower else 1 - probability))


@dataclass(frozen=True, eq=False)
class ReturnLevel(Quantile):
    """The level that is passed once in T periods on average, where a period has λ values.

    It is the quantile 1 − 1/(λT), or in the lower tail 1/(λT). `point` is T.
    """

    argument, qualifiers, is_of_maxima = "return_period", ("per_period", "tail"), True
    picture = "return"

    periods: Periods = field(default_factory=Periods)

    @classmethod
    def all_asked(
        cls, family: Family, wanted: Mapping[str, Any], survived: float | None
    ) -> list[Quantity]:
        periods = Periods.checked(wanted)
        # A level cannot be passed more often than there are values.
        least, side = 1 / periods.per_period, "lower " * periods.is_lower
        points = as_points(cls.argument, wanted[cls.argument])
        points = [number_between(cls.argument, p, least, least * _MOST_VALUES) for p in points]
        levels = [cls.asked(family, point, survived) for point in points]
        return [replace(level, name=side + level.name, periods=periods) for level in levels]

    @property
    def probability(self) -> Array:
        return self.periods.probability(self.point)

    def label(self, words: Words) -> str:
        return f"level {self.periods.passed} once in {words.number(self.point.item())}"

    def subject(self, words: Words) -> str:
        count = self.point.item()
        time = "a period" if count == 1 else f"in {words.number(count)} periods"
        verb = "values fall below" if self.periods.is_lower else "is exceeded"
        return f"the level that {verb} once {time}"

    @property
    def how_to_read(self) -> str:
        rate, is_lower = self.periods
        period = "A period is one value, and so is a year if there is a value for each year."
        if rate != 1:
            period = (
                f"A period has {rate:.4g} values on average, and the limits take that as known."
            )
        side = "Return levels are of the high side. For lows, such as droughts, pass tail='lower'."
        return period if is_lower else f"{period} {side}"


class Mean(_Value):
    argument, point_range, is_an_average, needs_no_family = "mean", None, True, True
    picture = "histogram"

    def formula(self, rows: Array, fit: Fit) -> Array:
        if self.survived is None:
            return self.distribution.mean(fit)
        return self.distribution.mean_beyond(self.as_column(self.survived[rows]), fit)

    @property
    def has_pivots(self) -> bool:
        # On the log axis, the mean's place among the standardised values depends on the scale.
        return super().has_pivots and not self.distribution.log_axis

    def from_the_data(self, table: RiskTable, product: BetaProduct, n: Array) -> EmpiricalLimits:
        return OwnMean(table, self.distribution.discrete).limits(product.tail)

    def among_all(self, value: Array, zeros: Array) -> Array:
        return (1 - zeros) * value.clip(min=0)

    def is_beyond(self, covered: Range, estimate: float) -> bool:
        return covered.has_survivors

    @property
    def why_undefined(self) -> str:
        if self.survived is None:
            return "the fit has no mean, as its tails are too heavy; ask for quantile=0.5"
        return f"{super().why_undefined}, or the mean is too far out to compute"

    def label(self, words: Words) -> str:
        return "mean"


def _whole_limits(
    quantile: Quantile, data: Intervals, mle: Fit, rows: Array, chances: Array
) -> LimitSearch:
    """The limits of a quantile of counts, as `by_likelihood_ratio` lays them out."""
    ends = [_whole_limit(quantile, data, mle, rows, chance) for chance in chances]
    return LimitSearch(*map(np.column_stack, zip(*ends, strict=True)))


def _whole_limit(
    quantile: Quantile, data: Intervals, mle: Fit, rows: Array, chance: float
) -> LimitSearch:
    """The least count at which the opposite limit of the CDF reaches the probability."""
    found, is_lost = LimitSearch.blank(len(rows)), np.zeros(len(rows), bool)
    estimate = quantile.value(rows, mle.take(rows))

    def reaches(counts: Array, is_open: Array) -> Array:
        own, point, holds = rows[is_open], quantile.point.copy(), is_open.copy()
        point[rows] = counts
        cdf = Cdf(quantile.family, point, quantile.at, quantile.survived)
        limit = by_likelihood_ratio(cdf, data, mle, own, np.array([1 - chance]))
        is_lost[is_open] |= np.isnan(limit.value[:, 0])
        found.is_rough[is_open] |= limit.is_rough[:, 0]
        found.leverage[is_open] = np.fmax(found.leverage[is_open], limit.leverage[:, 0])
        holds[is_open] = ~(limit.value[:, 0] < quantile.probability[own])
        return holds

    bounds = (estimate - 1, np.inf) if chance > 0.5 else (quantile.distribution.bottom, estimate)
    counts = least_whole_number(reaches, estimate, *np.broadcast_arrays(*bounds))
    return found._replace(value=np.where(is_lost, np.nan, counts))
