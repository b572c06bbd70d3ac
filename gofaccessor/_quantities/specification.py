"""The shares beyond specification limits, and the capability index Ppk.

A value that is exactly on a limit is within the specification.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import scipy

from .._data import Intervals
from .._empirical import BetaProduct, EmpiricalLimits, RiskTable
from .._families import PROBABILITY, REAL, Family, Fit
from .._limits import LimitSearch, find_limits
from .._runtime import in_seconds, number_between
from .._types import Array
from .parameters import share_limits
from .quantity import Quantity, Range, Words
from .shares import Cdf, Sf


class BelowSpec(Cdf):
    """The share that is less than the lower limit."""

    is_point_above, is_quoted_in_ppm, picture = True, True, "histogram"

    def label(self, words: Words) -> str:
        return f"share below the spec of {words.value(self.point.item())}"


class AboveSpec(Sf):
    """The share that is more than the upper limit."""

    is_quoted_in_ppm, picture = True, "histogram"

    def label(self, words: Words) -> str:
        return f"share above the spec of {words.value(self.point.item())}"


@dataclass(frozen=True, eq=False, kw_only=True)
class Specification(Quantity):
    """It gives the rows of `spec`, and is the base of the two that rest on both of its limits."""

    argument, point_has_unit, point_is_a_value, needs_no_family = "spec", True, True, True
    picture = "histogram"

    #: Each sample's limits, or None where the specification has none.
    lowest: Array | None
    highest: Array | None
    #: A share of zeros beside the family's values, which is taken as known.
    zeros: Array | None = None

    @classmethod
    def all_asked(
        cls, family: Family, wanted: Mapping[str, Any], survived: float | None
    ) -> list[Quantity]:
        if wanted["spec"] is None:
            return []
        lowest, highest = _checked(wanted["spec"])
        age = None if survived is None else np.array([survived])
        own = family, np.array([np.nan]), np.zeros((1, 0)), age
        ppk = Ppk(*own, "ppk", lowest=lowest, highest=highest)
        outside = OutsideSpec(*own, "outside spec", lowest=lowest, highest=highest)
        rows = [*ppk.sides, *([outside] if len(ppk.sides) == 2 else []), ppk]
        given = "" if survived is None else f" given {survived:.15g}"
        return [replace(row, name=row.name + given) for row in rows]

    @property
    def sides(self) -> list[Cdf]:
        """The share beyond each limit that there is."""
        sides = (BelowSpec, self.lowest, "below spec"), (AboveSpec, self.highest, "above spec")
        return [
            kind(self.family, limit, self.at, self.survived, name)
            for kind, limit, name in sides
            if limit is not None
        ]

    @property
    def open_sides(self) -> list[Cdf]:
        """The sides, without one that no member of the family can cross, such as a lower 0."""
        return [side for side in self.sides if not side.is_always_zero] or self.sides[:1]

    def measured_from(self, origin: Array) -> Self:
        lowest, highest = (None if x is None else x - origin for x in (self.lowest, self.highest))
        return replace(super().measured_from(origin), lowest=lowest, highest=highest)

    def among_the_others(self, zeros: Array) -> Self:
        # The other values are positive, even if their family reaches below 0.
        lowest = None if self.lowest is None else np.where(self.lowest > 0, self.lowest, -np.inf)
        top = None if self.highest is None else np.where(self.highest < 0, -np.inf, self.highest)
        return replace(self, lowest=lowest, highest=top, zeros=zeros)

    @property
    def are_zeros_below(self) -> bool:
        return self.zeros is not None and self.lowest is not None and bool(np.any(self.lowest > 0))

    def places(self, estimate: Array) -> list[Array]:
        return [side.point for side in self.open_sides]

    def is_beyond(self, covered: Range, estimate: float) -> bool:
        """Whether neither limit is within the data, or survivors may yet pass the upper one."""
        are_beyond = [side.is_beyond(covered, estimate) for side in self.sides]
        return all(are_beyond) or (covered.has_survivors and are_beyond[-1])


class OutsideSpec(Specification):
    """The sum of the shares beyond the two limits."""

    domain = PROBABILITY
    is_quoted_in_ppm = True

    def formula(self, rows: Array, fit: Fit) -> Array:
        return PROBABILITY.from_line(self.formula_on_line(rows, fit))

    def formula_on_line(self, rows: Array, fit: Fit) -> Array:
        below, above = (side.formula_on_line(rows, fit) for side in self.sides)
        smaller, larger = np.minimum(below, above), np.maximum(below, above)
        log_smaller, log_larger, log_rest = scipy.special.log_expit([smaller, larger, -larger])
        # What the larger share leaves is taken first, so that a tiny share within keeps its digits.
        part = np.where(smaller == -np.inf, 0, np.exp(log_smaller - log_rest)).clip(max=1)
        return np.logaddexp(log_smaller, log_larger) - (log_rest + np.log1p(-part))

    def limits(self, data: Intervals, mle: Fit, tail: float) -> LimitSearch:
        """Those of the sum itself by r*, or where that would miss, the sums of the sides' limits.

        With one free parameter the share has a least value, near which r* does not hold. And zeros
        that are outside have an error of their own, which leaves no room for another's.
        """
        sides = [side.limits(data, mle, tail) for side in self.open_sides]
        if len(sides) == 1 or len(self.family.estimated) < 2 or self.are_zeros_below:
            return _summed(sides)
        # Near the centre the profile forks towards the two sides, and a search follows only one.
        own = find_limits(self, data, mle, tail)
        return _ends(own, _chosen([own, *sides], np.argmax))

    def without_failures(
        self, data: Intervals, all_survived: Array, tail: float
    ) -> tuple[Array, Array]:
        if len(sides := self.open_sides) == 1:
            return sides[0].without_failures(data, all_survived, tail)
        return super().without_failures(data, all_survived, tail)

    def from_the_data(self, table: RiskTable, product: BetaProduct, n: Array) -> EmpiricalLimits:
        """The limits are a binomial's where the units can be counted, or else the sides' sums."""
        below, above = (side.from_the_data(table, product, n) for side in self.sides)
        estimate, *summed = np.add(below[:3], above[:3]).clip(max=1)
        is_binomial = self._can_be_counted(table) & (not product.has_clusters)
        counted = share_limits(np.rint(n * estimate), n, product.tail)
        lower, upper = np.where(is_binomial, counted, summed)
        overlooked = np.fmax(below.overlooked, above.overlooked)
        shown_by = np.minimum(below.shown_by, above.shown_by)
        return EmpiricalLimits(estimate, lower, upper, overlooked, shown_by)

    def _can_be_counted(self, table: RiskTable) -> Array:
        """Whether each sample has all its units, and shows where each lies against both limits."""
        ends = [side.boundary.item() for side in self.sides]
        first, last = sorted(np.negative(ends) if table.backwards else ends)
        straddles = [(table.left < end) & (end < table.right) for end in (first, last)]
        is_in_doubt = np.any(straddles, axis=0) & (table.failures > 0)
        is_in_doubt |= table.is_withdrawal & (table.right < last)
        return ~is_in_doubt.any(axis=1) & (not table.is_truncated and not table.overlaps)

    def among_all(self, value: Array, zeros: Array) -> Array:
        are_zeros_outside = np.any([side.holds_zero for side in self.sides], axis=0)
        return are_zeros_outside * zeros + (1 - zeros) * value

    def label(self, words: Words) -> str:
        return "share outside the spec"


@dataclass(frozen=True, eq=False, kw_only=True)
class Ppk(Specification):
    """The lesser of Φ⁻¹(F(upper))/3 and Φ⁻¹(S(lower))/3.

    For a normal that is the usual min(upper − mean, mean − lower)/3s. For any other family it is
    the index of a normal that has as large a share beyond the worse limit.
    """

    domain = REAL
    how_to_read = (
        "Ppk is that of a normal process with the same share beyond the worse side of the spec. "
        "It needs a family."
    )

    @property
    def has_corner(self) -> bool:
        return len(self._indices) > 1

    def formula(self, rows: Array, fit: Fit) -> Array:
        return np.min([index.formula(rows, fit) for index in self._indices], axis=0)

    def limits(self, data: Intervals, mle: Fit, tail: float) -> LimitSearch:
        """The lesser of the two sides' lower limits, and the lesser of their upper ones.

        The lower misses only if that of the truly worse side does. The upper misses if either
        side's does, so each of those gets half of the tail.
        """
        if len(indices := self._indices) == 1:
            return indices[0].limits(data, mle, tail)
        lower = _chosen([index.limits(data, mle, tail) for index in indices], np.argmin)
        upper = _chosen([index.limits(data, mle, tail / 2) for index in indices], np.argmin)
        return _ends(lower, upper)

    def without_failures(
        self, data: Intervals, all_survived: Array, tail: float
    ) -> tuple[Array, Array]:
        if len(indices := self._indices) == 1 and self.zeros is None:
            return indices[0].without_failures(data, all_survived, tail)
        return super().without_failures(data, all_survived, tail)

    @property
    def _indices(self) -> list["_UpperIndex"]:
        return [
            (_LowerIndex if side.is_point_above else _UpperIndex)(
                self.family, side.point, self.at, self.survived, zeros=self.zeros
            )
            for side in (self.sides if self.are_zeros_below else self.open_sides)
        ]

    def among_all(self, value: Array, zeros: Array) -> Array:
        # The zeros can change which side is the worse, so each side has allowed for them already.
        return value

    def from_the_data(self, table: RiskTable, product: BetaProduct, n: Array) -> EmpiricalLimits:
        estimate, lower, upper = np.full((3, len(n)), np.nan)
        return EmpiricalLimits(estimate, lower, upper, overlooked=np.zeros(len(n)))

    def label(self, words: Words) -> str:
        return "Ppk"

    def subject(self, words: Words) -> str:
        return self.label(words)


@dataclass(frozen=True, eq=False)
class _UpperIndex(Cdf):
    """Φ⁻¹(F(upper))/3. It is found from the log-odds, as a far share is too small for a float."""

    domain = REAL

    zeros: Array | None = None

    def formula(self, rows: Array, fit: Fit) -> Array:
        return self.take(rows).from_line(self.formula_on_line(rows, fit))

    def formula_on_line(self, rows: Array, fit: Fit) -> Array:
        """The arcsinh of the index without the zeros, which could make it all but constant."""
        return np.arcsinh(_index(super().formula_on_line(rows, fit)))

    def from_line(self, on_line: Array) -> Array:
        index = np.sinh(on_line)
        if self.zeros is None:
            return index
        of_others = np.log1p(-self.zeros) + scipy.special.log_ndtr([3 * index, -3 * index])
        of_zeros = np.log(self.zeros * [self.holds_zero, ~self.holds_zero])
        return _index(np.subtract(*np.logaddexp(of_others, of_zeros)))


class _LowerIndex(_UpperIndex):
    """Φ⁻¹(S(lower))/3."""

    direction, is_point_above = 1, True


def _index(log_odds: Array) -> Array:
    """Φ⁻¹(p)/3 for the share p that has these log-odds."""
    return -np.sign(log_odds) * scipy.special.ndtri_exp(scipy.special.log_expit(-abs(log_odds))) / 3


def _chosen(searches: list[LimitSearch], choose: Callable[..., Array]) -> LimitSearch:
    """For each limit, the search that `np.argmin` or `np.argmax` picks. Both pick any NaN."""
    chosen = choose([search.value for search in searches], axis=0)
    return LimitSearch._make(np.choose(chosen, field) for field in zip(*searches, strict=True))


def _summed(searches: list[LimitSearch]) -> LimitSearch:
    """The sums of these limits of shares."""
    every = LimitSearch._make(map(np.array, zip(*searches, strict=True)))
    return LimitSearch(
        every.value.sum(axis=0).clip(max=1),
        every.is_exact.min(axis=0),
        every.is_rough.max(axis=0),
        every.leverage.max(axis=0),
    )


def _ends(lower: LimitSearch, upper: LimitSearch) -> LimitSearch:
    """The lower limits of one search, with the upper limits of another."""
    both = LimitSearch(*(np.c_[a[:, 0], b[:, 1]] for a, b in zip(lower, upper, strict=True)))
    both.is_exact[:] = both.is_exact.all(axis=1, keepdims=True)
    return both


def _checked(spec: Any) -> list[Array | None]:
    """The lower and the upper limit, each as an array of one number, or None."""
    is_listed = isinstance(spec, Sequence) or getattr(spec, "ndim", 0) == 1
    if not is_listed or isinstance(spec, str) or len(spec) != 2:
        raise TypeError(
            f"spec must be a pair (lower, upper), not {spec!r}. Give None for a limit that there "
            "is not, as in spec=(None, 40)"
        )
    lower, upper = (None if x is None else _checked_limit(x) for x in spec)
    if lower is None and upper is None:
        raise ValueError("spec needs a lower limit, an upper limit or both")
    if lower is not None and upper is not None and lower >= upper:
        raise ValueError(f"spec: the lower limit must be less than the upper, not {spec!r}")
    return [None if x is None else np.array([x]) for x in (lower, upper)]


def _checked_limit(limit: Any) -> float:
    try:
        return number_between("spec: a limit", in_seconds(limit), *REAL)
    except ValueError:
        raise ValueError(f"spec: give None for a limit that there is not, not {limit}") from None
