"""One quantity of a family's fits, with its limits and their status."""

import numpy as np

from ..._limits import FutureFailures, LimitSearch, Target, find_limits, one_sided_limits
from ..._request import Request
from ..._types import Array
from ..outcome import Limits
from ..records import filled
from ..status import Flags, Status
from ..unreliable import FOR_LIMIT_SEARCHES, FOR_LIMITS, LimitCase, flagged
from ..views import View
from .rounding_bias import is_too_coarse

_NO_BOUND = (
    "every unit is censored on the same side, which sets no limit on a shape or a spread. Give "
    "that parameter in fixed=, and leave the scale or the location free"
)
_NOT_ESTIMABLE = (
    "the sample cannot tell this quantity: a regressor is constant or follows from the others, or "
    "the sample has no unit at the level given in at= or versus="
)


def find_quantity(request: Request, view: View, target: Target, confidence: float) -> Limits:
    count = len(view.fit.loc)
    value, limit = target.value(np.arange(count), view.fit), LimitSearch.blank((count, 2))
    all_survived, all_below = view.is_one_sided
    is_one_sided = all_survived | all_below
    if len(rows := np.flatnonzero(~np.isnan(value) & ~is_one_sided)):
        some = view if len(rows) == count else view.take(rows)
        filled(limit, [(rows, find_limits(target.take(rows), some.recorded, some.mle, confidence))])
    if len(rows := np.flatnonzero(is_one_sided)):
        one_sided = target.take(rows), view.recorded.take(rows), all_survived[rows], confidence
        value[rows], limit.value[rows] = one_sided_limits(*one_sided)
        limit.is_exact[rows] = view.recorded.cluster is None
    lower, upper = limit.value.T
    if not isinstance(target, FutureFailures):
        # A correction can carry a limit past the estimate, at a low confidence above all.
        lower, upper = np.minimum(lower, value).clip(min=target.least), np.maximum(upper, value)

    flags = _lacking(view, target, np.isnan(value), is_one_sided)
    facts, is_rough = view.facts, np.any(limit.is_rough, axis=1)
    case = LimitCase(request, facts, view, target, is_rough, limit.leverage.max(axis=1))
    is_approximate = ~limit.is_exact[:, 0]
    flags = flagged(flags, FOR_LIMIT_SEARCHES, case, among=is_approximate)
    flags = facts.ties.flagged(flags, is_too_coarse(request, view, target, limit.value, confidence))
    flags = flagged(flags, FOR_LIMITS, case, among=is_approximate)
    shift = request.shift * target.is_a_value
    return Limits(value - shift, lower - shift, upper - shift, flags)


def _lacking(view: View, target: Target, is_lacking: Array, is_one_sided: Array) -> Flags:
    """Say why each sample that has no estimate has none."""
    flags = Flags.none(len(is_lacking))
    flags = flags.adding(is_one_sided & is_lacking, Status.no_fit, _NO_BOUND)
    flags = flags.adding(~view.fit.succeeded & ~is_one_sided, Status.no_fit)
    flags = flags.adding(~target.is_estimable, Status.no_fit, _NOT_ESTIMABLE)
    return flags.adding(is_lacking, Status.no_fit, target.why_undefined)
