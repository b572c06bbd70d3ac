"""The quantities that are values on the data's axis: quantiles, return levels and the mean."""

import numpy as np

from .._data import Intervals
from .._empirical import BetaProduct, EmpiricalLimits, OwnMean, RiskTable, quantile_limits
from .._families import Domain, Fit
from .._limits import LimitSearch, Pivots, by_likelihood_ratio, find_limits
from .._math import least_whole_number
from .._types import Array
from .quantity import Quantity, Range, Words
from .shares import Cdf

_ROUNDING_ERROR = 1e-15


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


class ReturnLevel(Quantile):
    """The level that one in T values exceeds on average, which is the quantile 1 − 1/T."""

    argument, point_range, is_of_maxima = "return_period", (1, 10**15), True
    picture = "return"

    @property
    def probability(self) -> Array:
        return 1 - 1 / self.point

    def label(self, words: Words) -> str:
        return f"return period {words.number(self.point.item())}"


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
