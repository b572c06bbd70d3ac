"""Finds what a report says of the data themselves. Each row counts as often as its weight."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from .._data import Intervals
from .._data.summaries import weighted_median
from .._request import Request
from .._runtime import Workers
from .._types import Array
from .describe import Bucket, Column, describe, lay_out, map_buckets
from .describe.cells import read_recording
from .describe.facts import piled_values
from .describe.heaps import Tally
from .describe.rounding import common_step, has_survivors_on_grid
from .describe.rows import check_rows
from .records import filled


class Census(NamedTuple):
    n: Array
    dropped: Array
    #: The units that are known only to lie above a bound, below one, or between two.
    above: Array
    below: Array
    between: Array
    #: These are as in `Facts`, where a family is refused a fit for want of them.
    failures: Array
    detects: Array
    #: The units that were measured as 0.
    zeros: Array
    #: The least and the greatest finite bound, and the greatest that a failure has.
    least: Array
    most: Array
    last_failure: Array

    @property
    def exact(self) -> Array:
        return self.n - self.above - self.below - self.between

    @property
    def is_one_sided(self) -> Array:
        """Whether there are bounds, but no unit has failed or no value was detected."""
        return np.isfinite(self.least) & ((self.failures == 0) | (self.detects == 0))


@np.errstate(all="ignore")
def take_census(request: Request, columns: Sequence[Column], workers: Workers) -> Census:
    request = replace(request.without_family(), given=request.given._replace(zeros_apart=False))

    def count(bucket: Bucket) -> tuple[Array, Census]:
        description, census = describe(request, bucket), _blank(len(bucket.samples))
        census.n[:], census.dropped[:] = description.facts.n, bucket.n_missing
        census.failures[:], census.detects[:] = (
            description.facts.failures,
            description.facts.detects,
        )
        for rows, block, _ in lay_out(request, description, np.flatnonzero(bucket.sizes), False):
            lower, upper, units = block.intervals[:3]
            is_above, is_below = upper == np.inf, (lower == -np.inf) & (upper < np.inf)
            census.above[rows] = (units * is_above).sum(axis=1)
            census.below[rows] = (units * is_below).sum(axis=1)
            censored = description.facts.n_censored[rows]
            census.between[rows] = censored - census.above[rows] - census.below[rows]
            # A rounded value or a count is shown as it was written, and not as its cell.
            is_cell = request.given.has("resolution") or request.distribution.discrete
            written = _written(request, lower, upper, bucket.x[rows])
            ends = np.where(is_cell & ~is_above & ~is_below, written, [lower, upper])
            ends[np.isinf(ends)] = np.nan
            census.zeros[rows] = (units * (ends == 0).all(axis=0)).sum(axis=1)
            census.least[rows] = np.fmin.reduce(ends, axis=(0, 2))
            census.most[rows] = np.fmax.reduce(ends, axis=(0, 2))
            census.last_failure[rows] = np.fmax.reduce(ends[1], axis=1)
        return bucket.samples, census

    samples = sum(column.groups for column in columns)
    return filled(_blank(samples), map_buckets(count, request, columns, workers))


def _written(request: Request, lower: Array, upper: Array, values: Array) -> Array:
    if request.given.finds_resolution:
        return values
    if request.distribution.discrete or request.rounding == "up":
        return upper
    return lower if request.rounding == "down" else (lower + upper) / 2


def _blank(samples: int) -> Census:
    return Census._make([*np.zeros((8, samples)), *np.full((3, samples), np.nan)])


class AutoResolution(NamedTuple):
    """What `resolution="auto"` reads from one sample."""

    kind: Literal["exact", "step", "halfway"]
    #: This is NaN unless the kind is "step".
    step: float

    @classmethod
    def of(cls, measured: Array, units: Array) -> "AutoResolution":
        if not len(measured):
            return cls("exact", np.nan)
        recording, _ = read_recording(Tally.of(measured[None], units[None]))
        if recording.is_halfway[0]:
            return cls("halfway", np.nan)
        return cls("exact" if recording.is_exact[0] else "step", float(recording.step[0]))


class Values(NamedTuple):
    """A closer look at one sample, which costs too much to take of every group."""

    #: The distinct values that were measured, the step that they share or 0, and any piles.
    distinct: Array
    step: float
    piles: Array
    #: Whether there are survivors, and most lie whole steps from the measured values.
    has_survivors_on_grid: bool
    #: The median of all the values and limits.
    median: float
    #: The least and the greatest value of each covariate, by its key among the companions.
    spans: dict[str, tuple[float, float]]
    #: What `resolution="auto"` reads from the measured values, whether or not the call has it.
    auto: AutoResolution


@np.errstate(all="ignore")
def examine_values(request: Request, column: Column, in_seconds: bool) -> Values:
    """The facts of a column that holds one sample, from the rows that a fit would keep."""
    kept = check_rows(request.without_family(), column, lambda row: (0, row)).kept
    x, given = column.values[kept], {name: own[kept] for name, own in column.companions.items()}
    units, has_failed = given.get("weights", np.ones(len(x))), given.get("event", 1) != 0
    is_finite = np.isfinite(x)
    is_measured = is_finite & has_failed & (given.get("below", 0) == 0)
    distinct, places = np.unique(x[is_measured], return_inverse=True)
    data = Intervals(x[None], np.where(has_failed, x, np.inf)[None], units[None])
    return Values(
        distinct,
        step := common_step(distinct, in_seconds),
        piled_values(distinct, np.bincount(places, units[is_measured])),
        bool(step and has_survivors_on_grid(data, np.array([step]))[0]),
        weighted_median(x[is_finite], units[is_finite]),
        {
            name: (own.min(initial=np.inf), own.max(initial=-np.inf))
            for name, own in given.items()
            if name.startswith("covariates")
        },
        AutoResolution.of(x[is_measured], units[is_measured]),
    )
