"""One quantity of a family's fits, with its limits and their status."""

from typing import NamedTuple, Self

import numpy as np

from ..._data import Intervals
from ..._families import Fit
from ..._fitting import maximum_likelihood
from ..._limits import LimitSearch
from ..._quantities import Quantity
from ..._request import Request
from ..._types import Array
from ..outcome import Limits
from ..records import filled
from ..status import Flags, Status
from ..unreliable import FOR_ANY_LIMITS, FOR_LIMIT_SEARCHES, FOR_LIMITS, Found, LimitCase, flagged
from ..views import View
from .rounding import direction_matters, is_too_coarse

_NO_BOUND = (
    "every unit is censored on the same side, which sets no limit on a shape, a spread or whatever "
    "else may move either way as lives grow longer. Ask for quantile= or cdf=, give any shape or "
    "spread in fixed=, and leave the scale or the location free"
)
_NOT_ESTIMABLE = (
    "the sample cannot tell this quantity: a regressor is constant or follows from the others, or "
    "the sample has no unit at the level given in at= or versus="
)
# An interval of less confidence than this can be narrower than the bias of the estimate.
_LOW_CONFIDENCE = 0.8


class AsStopped(NamedTuple):
    """The samples that may have stopped at their last failure, and their data and fits if so."""

    rows: Array
    data: Intervals
    mle: Fit

    @classmethod
    def of(cls, view: View) -> Self:
        rows, data = view.as_stopped_at_last_failure()
        mle = maximum_likelihood(view.family, data) if len(rows) else view.mle.take(rows)
        return cls(rows, data, mle)

    def among(self, rows: Array) -> "AsStopped":
        """Those that are among these rows, numbered by their places there."""
        _, places, own = np.intersect1d(rows, self.rows, assume_unique=True, return_indices=True)
        return AsStopped(places, self.data.take(own), self.mle.take(own))


def find_quantity(
    request: Request,
    view: View,
    quantity: Quantity,
    confidence: float,
    stopped: AsStopped | None = None,
) -> Limits:
    """The quantity and its limits. Several quantities of one view can share its `stopped`."""
    count, tail = len(view.fit.loc), (1 - confidence) / 2
    value, limit = quantity.under(view.fit).clip(min=quantity.least), LimitSearch.blank((count, 2))
    all_survived, all_below = view.is_one_sided
    is_one_sided = all_survived | all_below
    if len(rows := np.flatnonzero(~np.isnan(value) & ~is_one_sided)):
        some = view if len(rows) == count else view.take(rows)
        stopped = AsStopped.of(some) if stopped is None else stopped.among(rows)
        filled(limit, [(rows, _limits(some, stopped, quantity.take(rows), tail))])
    if len(rows := np.flatnonzero(is_one_sided)):
        one_sided = view.recorded.take(rows), all_survived[rows], tail
        value[rows], limit.value[rows] = quantity.take(rows).without_failures(*one_sided)
        limit.is_exact[rows] = view.recorded.cluster is None
    is_exact, facts = limit.is_exact[:, 0], view.facts
    # Regressors bias a spread so much that even its exact limits can both lie above it.
    may_be_biased = (confidence < _LOW_CONFIDENCE) | (is_exact & (facts.regressors > 0))
    lower, upper = _around(quantity, value, limit.value, may_be_biased)

    found = Found(value, lower, upper, np.any(limit.is_rough, axis=1), limit.leverage.max(axis=1))
    case = LimitCase(request, facts, view, quantity, found)
    flags = _lacking(view, quantity, np.isnan(value), is_one_sided)
    flags = flagged(flags, FOR_LIMIT_SEARCHES, case, among=~is_exact)
    flags = flagged(flags, FOR_ANY_LIMITS, case)
    flags = facts.ties.flagged(flags, is_too_coarse(facts), request.given.has("below"))
    flags = flagged(flags, FOR_LIMITS, case, among=~is_exact)
    shift = request.shift * quantity.is_a_value
    in_doubt = flags.is_ok & direction_matters(request, view, quantity, limit.value, confidence)
    return Limits(value - shift, lower - shift, upper - shift, flags, in_doubt)


def _limits(view: View, stopped: AsStopped, quantity: Quantity, tail: float) -> LimitSearch:
    """The limits, joined with those of a test stopped at a failure if it may have been one.

    One that is stopped at the next check after a failure looks as if its time was set beforehand.
    """
    limits = quantity.limits(view.recorded, view.mle, tail)
    if len(rows := stopped.rows):
        others = quantity.take(rows).limits(stopped.data, stopped.mle, tail)
        is_wider = np.sign(others.value - limits.value[rows]) == [-1, 1]
        for own, other in ((limits.value, others.value), (limits.is_rough, others.is_rough)):
            own[rows] = np.where(is_wider, other, own[rows])
    return limits


def _around(
    quantity: Quantity, value: Array, limits: Array, may_be_biased: Array
) -> tuple[Array, Array]:
    """The limits, widened to an estimate that bias or rounding error has left outside them.

    Any other limit on the wrong side of its estimate is a fault, and stays there to be flagged.
    """
    lower, upper = limits.T
    if quantity.is_prediction:  # Its limits are whole numbers, and its estimate is a mean.
        return lower, upper
    is_rounding = np.isclose(value, np.clip(value, lower, upper), rtol=1e-8, atol=0)
    reach = np.where(may_be_biased | is_rounding, value, np.nan)
    lower, upper = np.where(reach < lower, reach, lower), np.where(reach > upper, reach, upper)
    return lower.clip(min=quantity.least), upper


def _lacking(view: View, quantity: Quantity, is_lacking: Array, is_one_sided: Array) -> Flags:
    """Flags that say why each sample that has no estimate has none."""
    flags = Flags.none(len(is_lacking))
    flags = flags.adding(is_one_sided & is_lacking, Status.no_fit, _NO_BOUND)
    flags = flags.adding(~view.fit.succeeded & ~is_one_sided, Status.no_fit)
    flags = flags.adding(~quantity.is_estimable, Status.no_fit, _NOT_ESTIMABLE)
    return flags.adding(is_lacking, Status.no_fit, quantity.why_undefined)
