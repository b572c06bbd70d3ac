"""Estimates with confidence limits, in place of the stages that measure and judge."""

from collections.abc import Iterator, Sequence

import numpy as np

from .._families import Ending
from .._limits import LimitSearch, Target, find_limits, one_sided_limits
from .._request import Request
from .._runtime import Workers
from .describe import Bucket, Column, Description, describe, map_buckets
from .fit import Fitted, block_result, bucket_result, fit
from .outcome import BucketResult, Limits, Outcome, collect
from .records import filled, side_by_side
from .rounding_bias import is_too_coarse
from .route import Plan
from .status import Flags, Status
from .unreliable import FOR_LIMIT_SEARCHES, FOR_LIMITS, LimitCase, flagged
from .views import View

_NO_MEAN = "the fit has no mean, as its tails are too heavy; ask for quantile=0.5"
_NO_BOUND = (
    "every unit is censored on the same side, which sets no limit on a shape or a spread. Give "
    "that parameter in fixed=, and leave the scale or the location free"
)
_NOT_ESTIMABLE = (
    "the sample cannot tell this quantity: a regressor is constant or follows from the others, or "
    "the sample has no unit at the level given in at="
)


@np.errstate(all="ignore")
def estimate(request: Request, columns: Sequence[Column], workers: Workers) -> Outcome:
    def examine(bucket: Bucket) -> BucketResult:
        description, blocks = describe(request, bucket), []
        for fitted in fit(request, description, [Plan(description.usable_rows, False, {})]):
            limits = list(_every_quantity(request, description, fitted))
            blocks.append(block_result(request, fitted, dict(enumerate(limits))))
            is_at_end = np.logical_or(*fitted.view.is_one_sided)
            ending = np.where(np.isnan(limits[0].lower), Ending.nothing_estimated, Ending.limit)
            blocks[-1].fits.fit.ending[is_at_end] = ending[is_at_end]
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
    value, limit = target.value(np.arange(count), view.fit), LimitSearch.blank((count, 2))
    all_survived, all_below = view.is_one_sided
    is_one_sided = all_survived | all_below
    if len(rows := np.flatnonzero(~np.isnan(value) & ~is_one_sided)):
        some = view if len(rows) == count else view.take(rows)
        filled(limit, [(rows, find_limits(target.take(rows), some.recorded, some.mle, confidence))])
    if len(rows := np.flatnonzero(is_one_sided)):
        one_sided = target.take(rows), view.recorded.take(rows), all_survived[rows], confidence
        value[rows], bound = one_sided_limits(*one_sided)
        limit.value[rows], limit.is_exact[rows] = bound[:, None], view.recorded.cluster is None
    # A correction can carry a limit past the estimate, at a low confidence above all.
    lower, upper = np.minimum(limit.value[:, 0], value), np.maximum(limit.value[:, 1], value)

    why = np.where((kind == "mean") & ~np.isnan(target.at).any(axis=1), _NO_MEAN, _NOT_ESTIMABLE)
    flags = Flags.none(count).adding(is_one_sided & np.isnan(value), Status.no_fit, _NO_BOUND)
    flags = flags.adding(~view.fit.succeeded & ~is_one_sided, Status.no_fit)
    flags = flags.adding(np.isnan(value), Status.no_fit, why)
    facts, is_rough = view.facts, np.any(limit.is_rough, axis=1)
    case = LimitCase(request, facts, view, target, is_rough, limit.leverage.max(axis=1))
    is_approximate = ~limit.is_exact[:, 0]
    flags = flagged(flags, FOR_LIMIT_SEARCHES, case, among=is_approximate)
    flags = facts.ties.flagged(flags, is_too_coarse(request, view, target, limit.value, confidence))
    flags = flagged(flags, FOR_LIMITS, case, among=is_approximate)
    shift = request.shift * (kind in ("quantile", "mean"))
    return Limits(value - shift, lower - shift, upper - shift, flags)
