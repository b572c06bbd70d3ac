"""The four stages again, but keeping each sample's data and fit so that they can be drawn."""

from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from .._catalogue import BAND, HAZARD
from .._families import Fit
from .._fitting import displaced
from .._request import Request
from .._runtime import Workers
from .._runtime.interrupts import stopping_after
from .._types import Array
from .describe import Bucket, Column, Description, describe, lay_out, map_buckets
from .fit import Fitted, fit
from .judge import judge
from .measure import Batch, Measured, Measurement, measure
from .outcome import Judgement, Outcome, collect
from .records import filled
from .route import Route, choose_routes
from .simulate import Job, merged, minutes_by_trial, plan_jobs, simulate
from .views import View

#: A plot does without a simulation that would take longer than this, on two cores.
_MOST_SECONDS = 5


class Levels(NamedTuple):
    """Which level of a factor each of a sample's failures has."""

    #: All the levels in the call, in order.
    labels: Array
    #: The failures' upper bounds at the mean design, sorted, and their places among the labels.
    ends: Array
    codes: Array

    def of_failures_at(self, x: Array) -> Array:
        """The code of the failure that is nearest to each x."""
        return self.codes[np.searchsorted((self.ends[1:] + self.ends[:-1]) / 2, x)]


@np.errstate(all="ignore")
def run_with_views(
    request: Request, columns: Sequence[Column], workers: Workers, may_switch: bool
) -> tuple[Request, Outcome, dict[int, View], dict[int, Levels]]:
    """The request as it was run, its outcome, and each fitted sample's view and levels, by number.

    With `may_switch`, `hazard` replaces a test whose simulation proves slow.
    """

    def examine(bucket: Bucket) -> tuple[Measured, list[Fitted], dict[int, Levels]]:
        description = describe(request, bucket)
        fitted = list(fit(request, description, choose_routes(request, description)))
        return measure(request, description, fitted), fitted, dict(_levels(description, fitted))

    buckets = map_buckets(examine, request, columns, workers)
    measured = [each for each, *_ in buckets]
    if may_switch and _is_too_slow(_jobs(request, measured)):
        return run_with_views(replace(request, tests=(HAZARD,)), columns, workers, may_switch=False)
    views = {
        int(part.samples[row[0]]): part.view.take(row)
        for _, fitted, _ in buckets
        for part in fitted
        for row in np.flatnonzero(part.fit.succeeded)[:, None]
    }
    levels = {sample: each for *_, by_sample in buckets for sample, each in by_sample.items()}
    return request, judge(request, measured, workers), views, levels


def _jobs(request: Request, measured: list[Measured]) -> list[Job]:
    """The simulations that `judge` would run if it had no tables."""
    blanks = [partial(Measurement.blank, test) for test in request.tests]
    _, fits, measurements = collect(request, [each.bucket for each in measured], blanks)
    batches = merged([batch for each in measured for batch in each.batches])
    return plan_jobs(request, batches, fits.fit, measurements)


def _is_too_slow(jobs: list[Job]) -> bool:
    """Whether a trial shows it. scipy's families differ a thousandfold, and with the data too."""
    if not jobs:
        return False
    longest = max(jobs, key=lambda job: job.minutes)
    multiple = sum(job.minutes for job in jobs) / longest.minutes
    try:
        with stopping_after(_MOST_SECONDS / 2):  # A single replicate can take minutes.
            return 60 * multiple * minutes_by_trial(longest) > _MOST_SECONDS
    except CancelledError:
        return True


def _levels(description: Description, fitted: list[Fitted]) -> Iterator[tuple[int, Levels]]:
    """The levels, from the rows as recorded, since a block has only a basis of the regressors."""
    data, regressors = description.intervals, description.regressors
    if data is None or regressors is None or not regressors.factors:
        return
    factor = next(iter(regressors.factors.values()))
    for part in fitted:
        for place in np.flatnonzero(part.fit.succeeded):
            row, slopes = part.rows[place], part.fit.slopes[place]
            basis = regressors.design.basis[row]
            if len(slopes) < len(basis):  # The block has left out the redundant regressors.
                basis = basis[regressors.design.used[row]]
            ends = displaced(part.block.distribution, data.upper[row], -slopes @ basis)
            failed = np.flatnonzero((data.units[row] > 0) & (ends < np.inf))
            failed = failed[ends[failed].argsort()]
            codes = factor.codes[row, failed].astype(np.intp)
            yield int(part.samples[place]), Levels(factor.labels, ends[failed], codes)


@np.errstate(all="ignore")
def band_half_widths(
    request: Request, fit: Fit, columns: Sequence[Column], workers: Workers, may_skip: bool
) -> Array:
    """Each sample's band on the scale of `stabilize`, for data that can be laid out unit by unit.

    The band is the acceptance region of `spp`, with a refit in every replicate. With `may_skip`,
    it is NaN if that proves slow.
    """
    request = replace(request, tests=(BAND,), method="simulate", adaptive=False)

    def batches_of(bucket: Bucket) -> list[Batch]:
        rows = np.flatnonzero(fit.succeeded[bucket.samples])
        parts = lay_out(request, describe(request, bucket), rows, unit_by_unit=True)
        parts = (part for part in parts if BAND.takes(part.block.scheme.kinds))
        batches = (Batch(part.block.scheme, bucket.samples[part.rows]) for part in parts)
        return [batch for batch in batches if batch.scheme.effective_n >= request.family.min_n]

    batches = [b for some in map_buckets(batches_of, request, columns, workers) for b in some]
    waiting = Measurement.blank(BAND, len(fit.loc))
    waiting.routes[:] = Route.TABLE_OR_SIMULATION
    jobs = plan_jobs(request, merged(batches), fit, [waiting])
    judged = simulate([] if may_skip and _is_too_slow(jobs) else jobs, workers)
    return np.asarray(filled(Judgement.blank(len(fit.loc)), judged[0]).verdict.critical_upper)
