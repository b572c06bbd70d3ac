"""Gives each sample the first method that applies to it. The exact ones come first."""

from collections.abc import Callable

import numpy as np

from .._data import Intervals
from .._families import Fit
from .._runtime import stop_if_abandoned
from .closed_forms import by_closed_form
from .likelihood_ratio import LimitSearch, by_likelihood_ratio
from .pivots import by_normal_theory, by_pivots_of_ranks
from .target import Target

#: Each takes a target, data, their fits and the chance in one tail. It gives two limits for each
#: sample, in either order, which are NaN where it does not apply. All assume independent units.
_EXACT_METHODS = by_closed_form, by_normal_theory, by_pivots_of_ranks


def find_limits(
    target: Target,
    data: Intervals,
    mle: Fit,
    tail: float,
    search: Callable[..., LimitSearch] = by_likelihood_ratio,
) -> LimitSearch:
    """The limits, over (sample, lower or upper). `search` finds those that are not exact."""
    stop_if_abandoned()
    limits = LimitSearch.blank((len(mle.loc), 2))
    # An entry or a cutoff that excludes no value is no reason to forgo an exact method.
    began, ended = data.window(bottom := target.distribution.bottom)
    is_whole = ((began <= bottom) & (ended == np.inf)).all(axis=1)
    for method in _EXACT_METHODS if data.cluster is None else ():
        for wanted, some in ((is_whole, data._replace(entry=None, cutoff=None)), (~is_whole, data)):
            if (is_open := wanted & np.isnan(limits.value).any(axis=1)).any():
                limits.value[is_open] = np.sort(method(target, some, mle, tail), axis=1)[is_open]
    limits.is_exact[:] = ~np.isnan(limits.value).any(axis=1, keepdims=True)
    if len(rows := np.flatnonzero(~limits.is_exact[:, 0])):
        found = search(target, data, mle, rows, np.array([tail, 1 - tail]))
        for whole, part in zip(limits, found, strict=True):
            whole[rows] = part
    return limits
