"""What is known of each sample before any fit, and whether it can be tested."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..._families import Family
from ..._samples.block import run_sizes
from ..._types import Array
from ..status import Status


class Ties(NamedTuple):
    """By sample, among the values that are not expected to be tied."""

    values: Array
    pairs: Array
    pairs_at_minimum: Array

    @classmethod
    def none(cls, rows: int) -> "Ties":
        return cls(*np.zeros((3, rows)))

    @classmethod
    def among(cls, ordered: Array, units: Array | None = None) -> "Ties":
        """Rows are sorted. They may end in NaN, which does not count."""
        if units is None and not np.count_nonzero(ordered[:, 1:] == ordered[:, :-1]):
            return cls.none(len(ordered))
        sizes = np.where(np.isnan(ordered), 0, run_sizes(ordered, units))
        pairs = sizes * (sizes - 1) / 2
        lowest = (pairs * (ordered == ordered[:, :1])).sum(axis=1)
        return cls(sizes.sum(axis=1), pairs.sum(axis=1), lowest)

    def exceed(self, most: Callable[[Array], Array]) -> Array:
        """`most` is the share of pairs that may be tied, by the number of values."""
        count = np.maximum(self.values, 1)
        # Two ties are a large share of a small sample's pairs, yet no sign of coarse rounding.
        return self.pairs > np.maximum(most(count) * count * (count - 1) / 2, 2)


class Placing(NamedTuple):
    """By sample: the units whose failures are known this well."""

    #: Only to lie below a bound, and to lie between two, which may be equal.
    one_sided: Array
    two_sided: Array
    #: To a value or its rounding, and those of them that lie within the span of the intervals.
    exact: Array
    overlapped: Array


@dataclass
class Facts:
    """Arrays over the samples of a bucket."""

    #: How many rows of the data each has, and how many units.
    rows: Array
    n: Array
    n_censored: Array
    #: Units known to have failed, whether or not it is known when.
    failures: Array
    ties: Ties
    #: Set if some failures may be known only to an interval.
    placing: Placing | None = None
    #: The number of regressors that are not redundant.
    regressors: Array | int = 0
    #: How many clusters there are, and how many of one size they are worth.
    clusters: Array | None = None
    even_clusters: Array | None = None
    status: Array = field(init=False)
    #: Set if some samples are tested although a value is on or beyond the support's edge.
    edges: "Edges | None" = None
    #: By row: more to say about its status.
    details: dict[int, str] = field(default_factory=dict)

    def screen(
        self, family: Family, constant: Array, edges: "Edges", fractional: Array, infinite: Array
    ) -> None:
        """Give each sample the gravest reason, if any, why it cannot be tested."""
        status = self.status = np.zeros(len(self.n), np.int8)
        status[constant] = Status.constant
        status[self.failures == 0] = Status.no_fit
        if family.parameters:
            status[edges.passed if family.includes_edges else edges.reached] = Status.out_of_support
        if np.count_nonzero(edges.reached & self.is_testable):
            self.edges = edges
        status[fractional] = Status.out_of_support
        status[self.n < family.min_n] = Status.too_few
        if self.clusters is not None:
            status[self.clusters < 2] = Status.too_few
            for row in np.flatnonzero((self.clusters < 2) & ~infinite):
                self.details[int(row)] = "One cluster cannot show how much clusters differ"
        status[infinite] = Status.not_finite
        for row in (status == Status.no_fit.value).nonzero()[0]:
            self.details[int(row)] = "no unit has failed"

    @property
    def is_testable(self) -> Array:
        return self.status == Status.ok.value


class Edges(NamedTuple):
    """By sample: whether a unit lies on or beyond the support's edge, and whether beyond it."""

    reached: Array
    passed: Array

    @classmethod
    def of_extremes(cls, family: Family, least: Array, most: Array) -> "Edges":
        low, high = family.support
        return cls((least <= low) | (most >= high), (least < low) | (most > high))

    @classmethod
    def of(cls, family: Family, lower: Array, upper: Array) -> "Edges":
        if not family.discrete:
            edges = cls.of_extremes(family, upper.min(axis=1), lower.max(axis=1))
            if family.includes_edges and edges.reached.any():  # but only as exact values
                low, high = family.support
                edges.passed[:] |= ((lower < upper) & ((upper <= low) | (lower >= high))).any(
                    axis=1
                )
            return edges
        impossible = np.asarray(family.impossible(lower, upper).any(axis=1))
        return cls(impossible, impossible)
