"""The four stages again, but keeping each sample's data and fit so that they can be drawn."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._catalogue import BAND
from .._families import Fit
from .._fitting import displaced
from .._request import Request
from .._runtime import Workers
from .._types import Array
from .describe import Bucket, Column, Description, describe, lay_out, map_buckets
from .fit import Fitted, fit
from .judge import judge
from .measure import Batch, Measured, Measurement, measure
from .outcome import Judgement, Outcome
from .records import filled
from .route import Route, choose_routes
from .simulate import merged, plan_jobs, simulate
from .views import View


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
    request: Request, columns: Sequence[Column], workers: Workers
) -> tuple[Outcome, dict[int, View], dict[int, Levels]]:
    """The outcome and, by its number, the view and the levels of each sample that has a fit."""

    def examine(bucket: Bucket) -> tuple[Measured, list[Fitted], dict[int, Levels]]:
        description = describe(request, bucket)
        fitted = list(fit(request, description, choose_routes(request, description)))
        return measure(request, description, fitted), fitted, dict(_levels(description, fitted))

    buckets = map_buckets(examine, request, columns, workers)
    views = {
        int(part.samples[row[0]]): part.view.take(row)
        for _, fitted, _ in buckets
        for part in fitted
        for row in np.flatnonzero(part.fit.succeeded)[:, None]
    }
    levels = {sample: each for *_, by_sample in buckets for sample, each in by_sample.items()}
    return judge(request, [measured for measured, *_ in buckets], workers), views, levels


def _levels(description: Description, fitted: list[Fitted]) -> Iterator[tuple[int, Levels]]:
    """They come from the rows as recorded, since a block has only a basis of the regressors."""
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
    request: Request, fit: Fit, columns: Sequence[Column], workers: Workers
) -> Array:
    """Each sample's band on the scale of `stabilize`, for data that can be laid out unit by unit.

    The band is the acceptance region of `spp`, with a refit in every replicate.
    """
    request = replace(request, tests=(BAND,), method="simulate", adaptive=False)

    def batches_of(bucket: Bucket) -> list[Batch]:
        rows = np.flatnonzero(fit.succeeded[bucket.samples])
        parts = lay_out(request, describe(request, bucket), rows, unit_by_unit=True)
        batches = (Batch(part.block.scheme, bucket.samples[part.rows]) for part in parts)
        return [batch for batch in batches if batch.scheme.effective_n >= request.family.min_n]

    batches = [b for some in map_buckets(batches_of, request, columns, workers) for b in some]
    waiting = Measurement.blank(BAND, len(fit.loc))
    waiting.routes[:] = Route.TABLE_OR_SIMULATION
    judged = simulate(plan_jobs(request, merged(batches), fit, [waiting]), workers)
    return np.asarray(filled(Judgement.blank(len(fit.loc)), judged[0]).verdict.critical_upper)
