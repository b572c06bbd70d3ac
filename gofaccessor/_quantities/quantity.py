"""The base of every quantity: how it is asked for, given its limits and put into words."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from .._data import Design, Intervals
from .._empirical import BetaProduct, EmpiricalLimits, RiskTable
from .._families import Family, Fit
from .._limits import LimitSearch, Target, find_limits, one_sided_limits
from .._runtime import as_list, in_seconds, number_between
from .._runtime.checks import check_flag
from .._types import Array


class Words(NamedTuple):
    """How a report writes of one sample."""

    #: Whether the values are lifetimes.
    can_fail: bool
    #: The unit that values are written in, which is empty if none is known.
    unit: str
    #: These write a plain number, and a value on the data's axis.
    number: Callable[[float], str]
    value: Callable[[float], str]


class Range(NamedTuple):
    """What one sample covers."""

    least: float
    most: float
    has_survivors: bool


@dataclass(frozen=True, eq=False)
class Quantity(Target):
    """A request holds it for one sample, and `for_block` spreads it over the samples of a block."""

    #: The keyword that asks for it.
    argument: ClassVar[str]
    #: Other keywords that change its meaning, and have none without it. They default to None.
    qualifiers: ClassVar[tuple[str, ...]] = ()
    #: The open range of the numbers that the keyword takes, or None if it takes True.
    point_range: ClassVar[tuple[float, float] | None] = (-np.inf, np.inf)
    #: Whether those numbers are in the unit of the data, and so are durations if the data are.
    point_has_unit: ClassVar[bool] = False
    #: The power of the data's unit that it is in: 1 for a life, 0 for a share and −1 for a rate.
    unit_power: ClassVar[int] = 0
    #: Whether it has `from_the_data`, so that "empirical" gives it.
    needs_no_family: ClassVar[bool] = False
    #: The plot in `_plots/for_reports` that a report marks it on. The default, a dot and a bar for
    #: each answer, suits any quantity.
    picture: ClassVar[str] = "intervals"
    #: Whether asking for it shows that the values are maxima, such as annual floods.
    is_of_maxima: ClassVar[bool] = False
    #: Whether it is taken over all the values, so that a far tail can decide it.
    is_an_average: ClassVar[bool] = False
    #: Whether a report gives a small share in parts per million, however large its upper limit.
    is_quoted_in_ppm: ClassVar[bool] = False

    #: What the result calls it.
    name: str = ""

    @classmethod
    def all_asked(
        cls, family: Family, wanted: Mapping[str, Any], survived: float | None
    ) -> list["Quantity"]:
        """A quantity for each row that the arguments of `estimate` ask of this class."""
        return [cls.asked(family, point, survived) for point in cls.points(wanted[cls.argument])]

    @classmethod
    def points(cls, given: Any) -> list[float]:
        """The distinct numbers in its argument, or one NaN if the argument is True."""
        if cls.point_range is None:
            check_flag(cls.argument, given)
            return [np.nan] if given else []
        points = [
            in_seconds(p) if cls.point_has_unit else p for p in as_points(cls.argument, given)
        ]
        return list(
            dict.fromkeys(number_between(cls.argument, p, *cls.point_range) for p in points)
        )

    @classmethod
    def asked(cls, family: Family, point: float = np.nan, survived: float | None = None) -> Self:
        """The quantity as the user asked for it, with its name."""
        name = cls.argument.replace("_", " ") + (f" {point:.15g}" if cls.point_range else "")
        name += "" if survived is None else f" given {survived:.15g}"
        age = None if survived is None else np.array([survived])
        return cls(family, np.array([point]), np.zeros((1, 0)), age, name)

    def check(self, arguments: Collection[str]) -> None:
        """Raise if it cannot be had from its family, in a call that gives these arguments."""

    def for_block(
        self, data: Intervals, design: Design | None, at: Array, versus: Array | None
    ) -> Self:
        """The quantity for each of these samples. `at` and `versus` are on the design's basis."""
        return replace(self.take(np.arange(len(at)) % len(self.point)), at=at)

    def limits(self, data: Intervals, mle: Fit, tail: float) -> LimitSearch:
        """The limits, over (sample, lower or upper). Each misses with the chance `tail`."""
        return find_limits(self, data, mle, tail)

    def without_failures(
        self, data: Intervals, all_survived: Array, tail: float
    ) -> tuple[Array, Array]:
        """The estimate and the limits, where all units survived or all were below a limit."""
        return one_sided_limits(self, data, all_survived, tail)

    def from_the_data(self, table: RiskTable, product: BetaProduct, n: Array) -> EmpiricalLimits:
        """The estimate and the limits that rest on no family."""
        raise NotImplementedError

    @property
    def depends_on_zeros(self) -> bool:
        """Whether a share of zeros changes it. A unit that has survived to an age is no zero."""
        return self.is_of_all_values and self.survived is None

    def among_the_others(self, zeros: Array) -> "Quantity":
        """The quantity of the values above 0 that it follows from, given the share of zeros."""
        return self

    def among_all(self, value: Array, zeros: Array) -> Array:
        """Its value for all the values, from that of `among_the_others` and the share of zeros."""
        raise ValueError(f"zeros: {self.name} cannot be had with zeros='apart'")

    def place(self, estimate: Array) -> Array:
        """The value on the data's axis that it tells of, or NaN if there is no single one."""
        return self.point if self.point_is_a_value else np.full(len(estimate), np.nan)

    def places(self, estimate: Array) -> list[Array]:
        """Every value on the data's axis that it tells of, which for most is just its `place`."""
        return [self.place(estimate)]

    def is_beyond(self, covered: Range, estimate: float) -> bool:
        """Whether it depends on what happens outside the range that one sample covers."""
        return not covered.least <= self.place(np.array([estimate])).item() <= covered.most

    @property
    def is_of_all_values(self) -> bool:
        """Whether it depends on the values that an entry or a cutoff has kept out of the data."""
        return not (self.is_parameter or self.is_slope or self.is_prediction)

    @property
    def has_corner(self) -> bool:
        """Whether it is not smooth in the parameters, so that r* cannot be trusted with it."""
        return False

    @property
    def is_estimable(self) -> Array:
        """Whether each sample's design can tell it."""
        return ~np.any(np.isnan(self.at), axis=1)

    @property
    def why_undefined(self) -> str:
        """The advice for a sample that has a fit, and yet no value of the quantity."""
        if self.survived is None:
            return f"the fit gives no value for {self.name}, or none that can be computed"
        return "under the fit, next to no unit outlives the age in survived="

    def label(self, words: Words) -> str:
        """What a report calls it."""
        return self.name

    def subject(self, words: Words) -> str:
        """What a sentence calls it, before "is" and its value."""
        return f"the {self.label(words)}"

    @property
    def how_to_read(self) -> str:
        """What a report says once, in whole sentences, to keep it from being misread."""
        return ""

    def hazard_survived(self, rows: Array, fit: Fit) -> Array:
        """The cumulative hazard at `survived` as a column, which is NaN if no unit outlives it."""
        if self.survived is None:
            return np.zeros((len(rows), 1))
        hazard = self.distribution.cumulative_hazard(self.as_column(self.survived[rows]), fit)
        return np.where(hazard < np.inf, hazard, np.nan)

    def as_column(self, x: Array) -> Array:
        """The values as a column, rounded down if they are counts."""
        return (np.floor(x) if self.distribution.discrete else x)[:, None]

    def at_location(self, mle: Fit, y: Array, percentile: Callable[[Array], Array]) -> Array:
        """The value once the fit has moved by `percentile(y)` − y of its own scales."""
        finite = np.nan_to_num(y, posinf=0, neginf=0)
        shift = np.where(np.isfinite(y), percentile(finite) - finite, np.nan)
        return self.under(mle._replace(loc=mle.loc + mle.scale * shift))


def as_points(argument: str, points: Any) -> list[Any]:
    if hasattr(points, "dtype") and np.asarray(points).dtype.kind == "m":  # `tolist` gives ints.
        points = list(np.ravel(points))
    return [] if points is None else as_list(argument, points)
