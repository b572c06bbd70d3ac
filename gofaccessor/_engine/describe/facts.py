"""The counts that are known of each sample before any fit. Every array runs over samples."""

from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np

from ..._families import Distribution
from ..._samples import run_sizes
from ..._types import Array
from ..status import Flags, Status
from .rounding import least_gap

FEW_VALUES = 10
_MOST_PILES = 3


class Ties(NamedTuple):
    """Counts among the values that are not expected to be tied."""

    values: Array
    pairs: Array
    pairs_at_minimum: Array
    least_gap: Array

    @classmethod
    def none(cls, rows: int) -> "Ties":
        return cls(*np.zeros((4, rows)))

    @classmethod
    def among(cls, ordered: Array, units: Array | None = None) -> "Ties":
        """The ties in sorted rows. These may end in NaN, which does not count."""
        if units is None and not np.count_nonzero(ordered[:, 1:] == ordered[:, :-1]):
            return cls.none(len(ordered))
        sizes = np.where(np.isnan(ordered), 0, run_sizes(ordered, units))
        pairs = sizes * (sizes - 1) / 2
        lowest = (pairs * (ordered == ordered[:, :1])).sum(axis=1)
        return cls(sizes.sum(axis=1), pairs.sum(axis=1), lowest, least_gap(ordered))

    def exceed(self, share: Callable[[Array], Array]) -> Array:
        """Whether more pairs are tied than the `share` allowed for that number of values."""
        count = np.maximum(self.values, 1)
        # Two ties are a large share of a small sample's pairs, yet no sign of coarse rounding.
        return self.pairs > np.maximum(share(count) * count * (count - 1) / 2, 2)

    def flagged(self, flags: Flags, too_many: Array, are_limits_marked: bool) -> Flags:
        """The flags with `ties` added, and a hint where most ties are at the smallest value."""
        advice = (
            "Most ties are at the smallest value: if it stands for a detection limit, give the "
            "limit and mark those rows with below=. If it is a true zero, as on a dry day, pass "
            "zeros='apart'"
        )
        at_minimum = (2 * self.pairs_at_minimum > self.pairs) & (not are_limits_marked)
        return flags.adding(too_many, Status.ties, np.where(at_minimum, advice, ""))


def piled_values(distinct: Array, units: Array) -> Array:
    """The few low values that hold most of the ties, as detection limits do, if there are any.

    This rules out rounding as their cause, so it asks more than the hint of `Ties.flagged` does.
    """
    if len(distinct) <= 2 * _MOST_PILES:
        return distinct[:0]
    pairs, usual = units * (units - 1.0), np.sort(units)[-_MOST_PILES - 1]
    is_pile = (units > 2 * usual) & (distinct <= np.median(distinct))
    return distinct[is_pile] if pairs[is_pile].sum() > 0.8 * pairs.sum() else distinct[:0]


class Edges(NamedTuple):
    """Whether a unit lies on or beyond an edge of the support, and whether one lies beyond it."""

    reached: Array
    passed: Array

    @classmethod
    def of_extremes(cls, distribution: Distribution, least: Array, most: Array) -> "Edges":
        low, high = distribution.support
        return cls((least <= low) | (most >= high), (least < low) | (most > high))

    @classmethod
    def of(cls, distribution: Distribution, lower: Array, upper: Array) -> "Edges":
        if distribution.discrete:
            impossible = np.asarray(distribution.impossible(lower, upper).any(axis=1))
            return cls(impossible, impossible)
        edges = cls.of_extremes(distribution, upper.min(axis=1), lower.max(axis=1))
        if distribution.includes_edges and edges.reached.any():
            # An exact value may lie on an edge, but an interval must reach inside.
            low, high = distribution.support
            edges.passed[:] |= ((lower < upper) & ((upper <= low) | (lower >= high))).any(axis=1)
        return edges


class CensoringCounts(NamedTuple):
    """The numbers of units by how well their times are known. All are 0 without intervals."""

    #: Those known only to lie below a bound, and those between two bounds, which may be equal.
    one_sided: Array
    two_sided: Array
    #: Those known to a value or its rounding, and the ones among them that intervals overlap.
    exact: Array
    overlapped: Array


class Recording(NamedTuple):
    """How the measured values were recorded: exactly, on one step, or in halfway cells."""

    #: This is NaN unless the cells are those of one step.
    step: Array
    is_halfway: Array
    #: For halfway cells, roughly the share by which heaps and misplaced bounds raise the variance,
    #: and the usual height of the teeth that they put on the data's CDF.
    excess_variance: Array
    sawtooth: Array

    @classmethod
    def exact(cls, rows: int) -> Self:
        return cls(np.full(rows, np.nan), np.zeros(rows, bool), *np.zeros((2, rows)))

    @property
    def is_exact(self) -> Array:
        return np.isnan(self.step) & ~self.is_halfway


class Facts(NamedTuple):
    #: The number of rows of the data, and the number of units that they stand for.
    rows: Array
    n: Array
    n_censored: Array
    #: The units that are known to have failed, whether or not it is known when.
    failures: Array
    #: The units that are not known only to lie below a limit, as non-detects are.
    detects: Array
    #: Whether the number of exact values was set beforehand, as in a complete sample or a type II
    #: test. It is worked out only where there are under `FEW_VALUES`, as it matters only there.
    is_count_fixed: Array
    ties: Ties
    edges: Edges
    censoring: CensoringCounts
    #: The number of regressors that are not redundant.
    regressors: Array
    #: The number of clusters, and Kish's effective number. Both are infinite without `clusters`.
    clusters: Array
    effective_clusters: Array
    recording: Recording

    @classmethod
    def of(cls, n: Array, ties: Ties, edges: Edges) -> Self:
        """The facts of complete samples of independent units. Other data replace some fields."""
        zero, infinite = 0 * n, np.inf + n
        censoring = CensoringCounts(zero, zero, zero, zero)
        counts, recording = (n, n, zero, n, n, zero == 0), Recording.exact(len(n))
        return cls(*counts, ties, edges, censoring, zero, infinite, infinite, recording)

    @property
    def events(self) -> Array:
        """The failures or the detects, whichever are fewer. They set how much a sample can tell."""
        return np.minimum(self.failures, self.detects)
