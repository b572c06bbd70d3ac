"""Answers each request of a call: from its family, from the data alone, or from the others."""

from collections.abc import Sequence

import numpy as np

from ..._families import Ending
from ..._request import Request
from ..._runtime import Workers
from ..describe import Bucket, Column, Description, describe, map_buckets
from ..fit import block_result, bucket_result, fit
from ..outcome import BlockResult, BucketResult, Limits, Outcome, collect
from ..records import side_by_side
from ..route import Plan
from .combined import combined
from .empirical import from_the_data
from .misfit import small_pvalues
from .quantity import find_quantity
from .targets import targets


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
        view, wanted = fitted.view, targets(request, description, fitted)
        limits = [find_quantity(request, view, target, confidence) for target in wanted]
        block = block_result(request, fitted, dict(enumerate(limits)))
        # A sample with no failure has no fit, but it may have a limit.
        is_at_end = np.logical_or(*view.is_one_sided)
        ending = np.where(np.isnan(limits[0].lower), Ending.nothing_estimated, Ending.limit)
        block.fits.fit.ending[is_at_end] = ending[is_at_end]
        block.fits.pvalue[:] = small_pvalues(request, view, samples)
        blocks.append(block)
    return blocks
