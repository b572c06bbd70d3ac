"""Finds the samples whose most extreme values are too far out for their family.

A test of fit can pass a family that misses a few outliers, and a far quantile is then far off.
"""

from collections.abc import Sequence

import numpy as np
import scipy

from ..._runtime import Workers
from ..._types import Array
from ..describe import Bucket, Column, describe, lay_out, map_buckets
from ..outcome import Finding

_RANKS, _LEVEL = np.arange(1, 4), 0.05
#: A tail is the outer quarter of a fit. These are the cumulative hazards at which the two begin.
_QUARTILES = -np.log([0.75, 0.25])


@np.errstate(all="ignore")
def doubtful_tails(
    findings: list[Finding], chosen: Array, columns: Sequence[Column], workers: Workers
) -> Array:
    """Over (lower or upper, sample): where each tail begins if it is in doubt, and otherwise NaN.

    `chosen` has the place of each sample's family among the findings. The j-th largest of n values
    is x, and the chance of that is P(binomial(n, S(x)) ≥ j). The tail is in doubt if three times
    the least such chance, for j from 1 to 3, is at most 0.05. The lower tail is judged alike.
    """
    starts, plain = np.full((2, len(chosen)), np.nan), findings[0].request.without_family()
    if not plain.given.is_random_sample or plain.given.has("entry", "cutoff"):
        return starts

    def examine(bucket: Bucket) -> None:
        wanted = np.flatnonzero((chosen[bucket.samples] >= 0) & (bucket.sizes > 0))
        for rows, block, _ in lay_out(plain, describe(plain, bucket), wanted, unit_by_unit=False):
            data, samples = block.intervals, bucket.samples[rows]
            # A unit counts as far out only by as much as its own bounds make sure of.
            x = np.c_[_least(data.upper, data.units), -_least(-data.lower, data.units)]
            entry, n = data.window(-np.inf)[0][:, :1], data.units.sum(axis=1, keepdims=True)
            for place in np.unique(chosen[samples]):
                own, (request, outcome) = chosen[samples] == place, findings[place]
                distribution, fit = request.distribution, outcome.fits.fit.take(samples[own])
                ends = np.maximum(np.c_[entry, x][own] + request.shift, distribution.bottom)
                before, hazards = np.split(distribution.cumulative_hazard(ends, fit), [1], axis=1)
                lowest, highest = np.split((hazards - before).clip(min=0), 2, axis=1)
                shares = np.array([-np.expm1(-lowest), np.exp(-highest)])
                chances = scipy.special.betainc(_RANKS, n[own] - _RANKS + 1, shares)
                is_far = len(_RANKS) * np.fmin.reduce(chances, axis=2) <= _LEVEL
                quartiles = distribution.quantile(before + _QUARTILES, fit).T - request.shift
                starts[:, samples[own]] = np.where(is_far, quartiles, np.nan)

    map_buckets(examine, plain, columns, workers)
    return starts


def _least(x: Array, units: Array) -> Array:
    """The values of each row's first three units in order, which are infinite where it has none."""
    x = np.where(units > 0, x, np.inf)
    order = np.argsort(x, axis=1)[:, : len(_RANKS)]
    so_far = np.take_along_axis(units, order, axis=1).cumsum(axis=1)
    ordered = np.c_[np.take_along_axis(x, order, axis=1), np.full(len(x), np.inf)]
    return np.take_along_axis(ordered, (so_far[:, None] < _RANKS[:, None]).sum(axis=2), axis=1)
