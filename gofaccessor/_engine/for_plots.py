"""The four stages again, but keeping each sample's data and fit so that they can be drawn."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._catalogue import BAND
from .._families import Fit
from .._request import Request
from .._runtime import Workers
from .._types import Array
from .describe import Bucket, Column, describe, lay_out, map_buckets
from .fit import Fitted, fit
from .judge import judge
from .measure import Batch, Measured, Measurement, measure
from .outcome import Judgement, Outcome
from .records import filled
from .route import Route, choose_routes
from .simulate import merged, plan_jobs, simulate
from .views import View


@np.errstate(all="ignore")
def run_with_views(
    request: Request, columns: Sequence[Column], workers: Workers
) -> tuple[Outcome, dict[int, View]]:
    """The outcome, and by its number a view of each sample that has a fit."""

    def examine(bucket: Bucket) -> tuple[Measured, list[Fitted]]:
        description = describe(request, bucket)
        fitted = list(fit(request, description, choose_routes(request, description)))
        return measure(request, description, fitted), fitted

    buckets = map_buckets(examine, request, columns, workers)
    views = {
        int(part.samples[row[0]]): part.view.take(row)
        for _, fitted in buckets
        for part in fitted
        for row in np.flatnonzero(part.fit.succeeded)[:, None]
    }
    return judge(request, [measured for measured, _ in buckets], workers), views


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
