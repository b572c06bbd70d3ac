"""Estimates with confidence limits, in place of the stages that measure and judge."""

from collections.abc import Iterator, Sequence

import numpy as np

from .._fitting.limits import LimitSearch
from .._request import Request
from .._runtime import Workers
from .describe import Bucket, Column, Description, describe, map_buckets
from .fit import Fitted, block_result, bucket_result, fit
from .outcome import BucketResult, Limits, Outcome, collect
from .records import filled, side_by_side
from .route import Plan
from .status import Flags, Status
from .target import Target
from .unreliable import FOR_LIMIT_SEARCHES, FOR_LIMITS, LimitCase, flagged
from .views import View

# Rounding to the nearest step starts to spoil the limits when this/√n of the pairs are tied.
_MOST_TIES = 0.7

_NO_MEAN = "the fit has no mean, as its tails are too heavy; ask for quantile=0.5"
_NOT_ESTIMABLE = (
    "the sample cannot tell this quantity: a regressor is constant or follows from the others, or "
    "the sample has no unit at the level given in at="
)


@np.errstate(all="ignore")
def estimate(request: Request, columns: Sequence[Column], workers: Workers) -> Outcome:
    def examine(bucket: Bucket) -> BucketResult:
        description, blocks = describe(request, bucket), []
        for fitted in fit(request, description, [Plan(description.usable_rows, False, {})]):
            limits = _every_quantity(request, description, fitted)
            blocks.append(block_result(request, fitted, dict(enumerate(limits))))
        return bucket_result(description, blocks)

    buckets = map_buckets(examine, request, columns, workers)
    sizes, fits, limits = collect(request, buckets, [Limits.blank] * len(request.names))
    return Outcome(sizes, fits, side_by_side(limits))


def _every_quantity(request: Request, description: Description, fitted: Fitted) -> Iterator[Limits]:
    assert request.estimation
    view, at = fitted.view, np.zeros((len(fitted.rows), 0))
    if description.regressors and description.intervals:
        at = description.regressors.place(request.estimation.at, description.intervals.units)
        at = at[fitted.rows]
    for index, (name, kind, point) in enumerate(request.quantities):
        # The coefficients are the last quantities, and belong to the last regressors.
        which = index - len(request.quantities) if kind == "coefficient" else name
        points = np.full(len(at), point + request.shift * (kind == "cdf"))
        target = Target(request.family, kind, which, points, at, fitted.design)
        yield find_quantity(request, view, target, request.estimation.confidence)


def find_quantity(request: Request, view: View, target: Target, confidence: float) -> Limits:
    """One quantity in every sample of the view, with its limits and their status."""
    count, kind = len(view.fit.loc), target.kind
    value = target.value(np.arange(count), view.fit)
    why = np.where((kind == "mean") & ~np.isnan(target.at).any(axis=1), _NO_MEAN, _NOT_ESTIMABLE)
    flags = Flags.none(count).adding(~view.fit.succeeded, Status.no_fit)
    flags = flags.adding(np.isnan(value), Status.no_fit, why)

    both_ends = count, 2
    limit = LimitSearch(np.full(both_ends, np.nan), np.zeros(both_ends, bool), np.zeros(both_ends))
    if len(rows := np.flatnonzero(~np.isnan(value))):
        filled(limit, [(rows, target.limits(view.recorded, view.mle, rows, confidence))])
    # A correction can carry a limit past the estimate, at a low confidence above all.
    lower, upper = np.minimum(limit.value[:, 0], value), np.maximum(limit.value[:, 1], value)

    facts, is_rough = view.facts, np.any(limit.is_rough, axis=1)
    case = LimitCase(request, facts, view, kind, is_rough, limit.leverage.max(axis=1))
    flags = flagged(flags, FOR_LIMIT_SEARCHES, case)
    flags = facts.ties.flagged(flags, facts.ties.exceed(lambda n: _MOST_TIES / np.sqrt(n)))
    shift = request.shift * (kind in ("quantile", "mean"))
    return Limits(value - shift, lower - shift, upper - shift, flagged(flags, FOR_LIMITS, case))
