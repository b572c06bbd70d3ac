"""Counts each sample's units by how they were observed, so that a report can say what it read."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._request import Request
from .._runtime import Workers
from .._types import Array
from .describe import Bucket, Column, describe, lay_out, map_buckets
from .records import filled


class Census(NamedTuple):
    n: Array
    dropped: Array
    #: The units that are known only to lie above a bound, below one, or between two.
    above: Array
    below: Array
    between: Array
    #: The least and the greatest finite bound, and the greatest that a failure has.
    least: Array
    most: Array
    last_failure: Array

    @property
    def exact(self) -> Array:
        return self.n - self.above - self.below - self.between


@np.errstate(all="ignore")
def take_census(request: Request, columns: Sequence[Column], workers: Workers) -> Census:
    request = request.without_family()

    def count(bucket: Bucket) -> tuple[Array, Census]:
        description, census = describe(request, bucket), _blank(len(bucket.samples))
        census.n[:], census.dropped[:] = description.facts.n, bucket.n_missing
        for rows, block, _ in lay_out(request, description, np.flatnonzero(bucket.sizes), False):
            lower, upper, units = block.intervals[:3]
            is_above, is_below = upper == np.inf, (lower == -np.inf) & (upper < np.inf)
            census.above[rows] = (units * is_above).sum(axis=1)
            census.below[rows] = (units * is_below).sum(axis=1)
            censored = description.facts.n_censored[rows]
            census.between[rows] = censored - census.above[rows] - census.below[rows]
            # A rounded value or a count is shown as it was written, and not as its cell.
            is_cell = request.given.has("resolution") or request.distribution.discrete
            ends = np.where(
                is_cell & ~is_above & ~is_below, _written(request, lower, upper), [lower, upper]
            )
            ends[np.isinf(ends)] = np.nan
            census.least[rows] = np.fmin.reduce(ends, axis=(0, 2))
            census.most[rows] = np.fmax.reduce(ends, axis=(0, 2))
            census.last_failure[rows] = np.fmax.reduce(ends[1], axis=1)
        return bucket.samples, census

    samples = sum(column.groups for column in columns)
    return filled(_blank(samples), map_buckets(count, request, columns, workers))


def _written(request: Request, lower: Array, upper: Array) -> Array:
    if request.distribution.discrete or request.rounding == "up":
        return upper
    return lower if request.rounding == "down" else (lower + upper) / 2


def _blank(samples: int) -> Census:
    return Census._make([*np.zeros((5, samples)), *np.full((3, samples), np.nan)])
