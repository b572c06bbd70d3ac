"""Answers each request of a call: from its family, from the data alone, or from the others."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ..._families import Ending
from ..._quantities import Quantity
from ..._request import Request
from ..._request.places import Place
from ..._runtime import Workers
from ..._types import Array
from ..describe import Bucket, Column, Description, describe, map_buckets
from ..fit import Fitted, block_result, bucket_result, fit
from ..outcome import BlockResult, BucketResult, Limits, Outcome, collect
from ..records import side_by_side
from ..route import Plan
from .combined import combined
from .empirical import from_the_data
from .misfit import small_pvalues
from .quantity import AsStopped, find_quantity
from .zeros import find_with_zeros


@np.errstate(all="ignore")
def estimate(requests: list[Request], columns: Sequence[Column], workers: Workers) -> list[Outcome]:
    outcomes: list[Outcome] = []
    for request in requests:
        if request.is_combined:
            earlier = zip(requests, outcomes, strict=False)
            outcomes.append(combined(request, [own for each, own in earlier if each.has_family]))
        else:
            outcomes.append(_estimate(request, columns, workers))
    return outcomes


def _estimate(request: Request, columns: Sequence[Column], workers: Workers) -> Outcome:
    samples = sum(column.groups for column in columns)

    def examine(bucket: Bucket) -> BucketResult:
        description = describe(request, bucket)
        if request.has_family:
            return bucket_result(description, _from_the_family(request, description, samples))
        return bucket_result(description, list(from_the_data(request, description)))

    buckets = map_buckets(examine, request, columns, workers)
    sizes, fits, limits = collect(request, buckets, [Limits.blank] * len(request.names))
    return Outcome(sizes, fits, side_by_side(limits))


def _from_the_family(request: Request, description: Description, samples: int) -> list[BlockResult]:
    assert request.estimation
    blocks, confidence = [], request.estimation.confidence
    for fitted in fit(request, description, [Plan(description.usable_rows, False, {})]):
        view, wanted = fitted.view, _quantities(request, description, fitted)
        if request.given.zeros_apart:
            find = partial(find_with_zeros, zeros=description.bucket.zeros[fitted.rows])
        else:
            find = partial(find_quantity, stopped=AsStopped.of(view))
        limits = [find(request, view, quantity, confidence) for quantity in wanted]
        block = block_result(request, fitted, dict(enumerate(limits)))
        # A sample with no failure has no fit, but it may have a limit.
        is_at_end = np.logical_or(*view.is_one_sided)
        ending = np.where(np.isnan(limits[0].lower), Ending.nothing_estimated, Ending.limit)
        block.fits.fit.ending[is_at_end] = ending[is_at_end]
        block.fits.pvalue[:] = small_pvalues(request, view, samples)
        blocks.append(block)
    return blocks


def _quantities(request: Request, description: Description, fitted: Fitted) -> Iterator[Quantity]:
    """Each of `request.quantities` for the samples of one block, on the engine's axis."""
    assert request.estimation
    places, data = request.estimation.places, fitted.block.intervals

    def on_basis(place: Place) -> Array:
        if not (description.regressors and description.intervals):
            return np.zeros((len(fitted.rows), 0))
        return description.regressors.place(place, description.intervals.units)[fitted.rows]

    for place in places.at:
        at = on_basis(place)
        versus = None if places.versus is None else on_basis({**place, **places.versus})
        for quantity in request.estimation.quantities:
            shifted = quantity.measured_from(np.array([-request.shift]))
            yield shifted.for_block(data, fitted.design, at, versus)
