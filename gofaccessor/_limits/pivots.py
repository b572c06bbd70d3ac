"""Exact limits for families with a location μ and a scale σ, on x or on log x.

Let m and s be the estimates from a standard sample of the same design. Then (μ̂ − μ)/σ and σ̂/σ are
distributed as m and s are, whatever μ and σ may be.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from .._data import Intervals, observed_ranks
from .._families import Family, Fit
from .._families.continuous import Continuous
from .._math import alike, batches
from .._samples import rows_per_block
from .._samples.ranks import by_ranks
from .._types import Array
from .grid import interpolated
from .target import Pivots, Target
from .typical_sample import TypicalPivots

# With more values than these, r* is as close to the exact limits as a simulation would come.
_MOST_IF_COMPLETE, _MOST_IF_CENSORED = 10, 200
# So is r* on a typical sample, for a test that stops after more failures than this.
_MOST_FAILURES_TO_SIMULATE = 10
# The fewer the values, the longer the pivots' tails and the more replicates they get.
_VALUES_TO_SIMULATE, _FEWEST_REPLICATES, _FEWEST_IN_A_TAIL = 2**19, 2**14, 200
_MOST_VALUES = 2**23
# Older versions of scipy lose digits of the noncentral t beyond this.
_MOST_FOR_NORMAL_THEORY = 10_000
# Beyond this, scipy's search for the noncentrality loses digits, and then takes hours.
_LARGEST_T = 3000


class _NormalPivots(NamedTuple):
    """m is normal with this standard error, and n·s² is χ² on `df` degrees of freedom."""

    n: Array
    df: Array
    error: Array

    def of_scale(self, chance: float) -> Array:
        return np.sqrt(2 * scipy.special.gammaincinv(self.df / 2, chance) / self.n)

    def of_quantile(self, y: Array, chance: float) -> Array:
        # The percentile is slow to find, and samples of one design share it.
        cases, place = np.unique(self.df + 1j * (y / self.error), return_inverse=True)
        central = scipy.special.stdtrit(cases.real, chance)
        t = np.where(
            cases.imag == 0, central, scipy.special.nctdtrit(cases.real, cases.imag, chance)
        )
        return t[place] * self.error * np.sqrt(self.n / self.df)

    def of_position(self, y: Array, chance: float) -> Array:
        t = y / self.error * np.sqrt(self.df / self.n)
        t = np.where(np.abs(t) < _LARGEST_T, t, np.nan)
        centre = scipy.special.nctdtrinc(self.df, 1 - chance, t)
        # Far out, scipy's search returns the end of its range without a word.
        found = scipy.special.nctdtr(self.df, centre, t)
        is_right = np.abs(found - (1 - chance)) < 0.01 * min(chance, 1 - chance)
        return np.where(is_right, centre * self.error, np.nan)


class _SimulatedPivots(NamedTuple):
    m: Array
    s: Array

    def of_scale(self, chance: float) -> Array:
        return np.quantile(self.s, [chance])

    def of_quantile(self, y: Array, chance: float) -> Array:
        points, place = np.unique(y, return_inverse=True)
        return np.array([np.quantile((point - self.m) / self.s, chance) for point in points])[place]

    def of_position(self, y: Array, chance: float) -> Array:
        def at_nodes(nodes: Array) -> Array:
            points, place = np.unique(nodes, return_inverse=True)
            found = np.array([np.quantile(self.m + self.s * point, chance) for point in points])
            return found[place].reshape(nodes.shape)

        return interpolated(at_nodes, y)


def by_normal_theory(target: Target, data: Intervals, mle: Fit, tail: float) -> Array:
    """Limits from Student's t, the noncentral t and χ², for complete samples and regressions."""
    limits = np.full((len(mle.loc), 2), np.nan)
    if not (target.family.traits.is_normal and _has_pivots(target, data)):
        return limits
    n = data.units.sum(axis=1)
    is_complete = (data.lower == data.upper).all(axis=1)
    rows = np.flatnonzero(is_complete & (n <= _MOST_FOR_NORMAL_THEORY))
    target, n = target.take(rows), n[rows]
    df = n - 1 - (0 if data.design is None else data.design[rows].any(axis=2).sum(axis=1))
    # The basis is orthonormal, so the intercept and every slope on it have the variance σ²/n.
    variance = (not target.is_slope) + (target.at**2).sum(axis=1)
    pivots = _NormalPivots(n, df, np.sqrt(variance / n))
    limits[rows] = _limits(target, mle.take(rows), pivots, tail)
    return limits


def by_pivots_of_ranks(target: Target, data: Intervals, mle: Fit, tail: float) -> Array:
    """Limits for samples of a few order statistics. Those of one design share their pivots."""
    limits = np.full((len(mle.loc), 2), np.nan)
    if data.design is not None or not _has_pivots(target, data):
        return limits
    n = data.units.sum(axis=1).astype(np.int64)
    is_complete = (data.lower == data.upper).all(axis=1)
    most = np.where(is_complete, _MOST_IF_COMPLETE, _MOST_IF_CENSORED)
    ranks = observed_ranks(data, target.distribution.bottom, most)
    seen = np.count_nonzero(ranks, axis=1)
    # With gaps among the ranks, one far value can matter so much that no sample is typical.
    has_typical = (seen > _MOST_FAILURES_TO_SIMULATE) & (ranks.max(axis=1, initial=0) == seen)
    if len(rows := np.flatnonzero(has_typical)):
        typical = TypicalPivots(target.family, n[rows], seen[rows])
        limits[rows] = _limits(target.take(rows), mle.take(rows), typical, tail)
    for rows in alike(np.column_stack([n, ranks]), among=(seen > 1) & ~has_typical):
        first = rows[0]
        count = max(_VALUES_TO_SIMULATE // seen[first], _FEWEST_REPLICATES)
        count = max(count, round(_FEWEST_IN_A_TAIL / tail))
        if count * seen[first] <= _MOST_VALUES:
            design = int(n[first]), tuple(ranks[first, : seen[first]].tolist())
            pivots = _simulated(target.family, *design, int(count))
            limits[rows] = _limits(target.take(rows), mle.take(rows), pivots, tail)
    return limits


def _has_pivots(target: Target, data: Intervals) -> bool:
    distribution = target.distribution
    is_location_scale = isinstance(distribution, Continuous) and not distribution.shapes
    is_truncated = data.entry is not None or data.cutoff is not None
    has_both_free = len(target.family.estimated) == 2
    return is_location_scale and has_both_free and target.has_pivots and not is_truncated


@lru_cache(maxsize=64)
def _simulated(family: Family, n: int, ranks: tuple[int, ...], count: int) -> _SimulatedPivots:
    family, scheme = family.traits.same_null_as or family, by_ranks(n, np.array(ranks))
    rng, fits = np.random.default_rng([n, *ranks]), []
    for rows in batches(count, 1, most=8 * rows_per_block(8 * len(ranks))):
        standard = Fit.of(np.zeros(rows.stop - rows.start))
        fits.append(scheme.draw(family, rng, standard).mle)
    fit = Fit.joined(fits)
    return _SimulatedPivots(fit.loc[fit.succeeded], fit.scale[fit.succeeded])


def _limits(target: Target, mle: Fit, pivots: Pivots, tail: float) -> Array:
    return np.column_stack([target.by_pivots(mle, pivots, chance) for chance in (tail, 1 - tail)])
