"""Gives each sample the first method that applies to it. The exact ones come first."""

import numpy as np

from .._data import Intervals
from .._families import REAL, Fit
from .._runtime import stop_if_abandoned
from .closed_forms import by_closed_form
from .future_failures import FutureFailures
from .likelihood_ratio import LimitSearch, by_likelihood_ratio
from .pivots import by_normal_theory, by_simulated_pivots
from .prediction import prediction_limits
from .ratio import Ratio
from .target import Target

#: Each takes a target, data, their fits and the chance in one tail. It gives two limits for each
#: sample, in either order, which are NaN where it does not apply. All assume independent units.
_EXACT_METHODS = by_closed_form, by_normal_theory, by_simulated_pivots


def find_limits(target: Target, data: Intervals, mle: Fit, confidence: float) -> LimitSearch:
    """Each array has a row for each sample, and columns for the lower and the upper limit."""
    stop_if_abandoned()
    tail, limits = (1 - confidence) / 2, LimitSearch.blank((len(mle.loc), 2))
    if isinstance(target, FutureFailures):
        return prediction_limits(target, data, mle, tail)
    if isinstance(target, Ratio) and (logarithm := target.logarithm()):
        limits = find_limits(logarithm, data, mle, confidence)
        return limits._replace(value=np.exp(limits.value))
    # An entry or a cutoff that excludes no value is no reason to forgo an exact method.
    began, ended = data.window(bottom := target.distribution.bottom)
    is_whole = ((began <= bottom) & (ended == np.inf)).all(axis=1)
    for method in _EXACT_METHODS if data.cluster is None else ():
        for wanted, some in ((is_whole, data._replace(entry=None, cutoff=None)), (~is_whole, data)):
            if (is_open := wanted & np.isnan(limits.value).any(axis=1)).any():
                limits.value[is_open] = np.sort(method(target, some, mle, tail), axis=1)[is_open]
    limits.is_exact[:] = ~np.isnan(limits.value).any(axis=1, keepdims=True)
    if len(rows := np.flatnonzero(~limits.is_exact[:, 0])):
        found = by_likelihood_ratio(target, data, mle, rows, np.array([tail, 1 - tail]))
        for whole, part in zip(limits, found, strict=True):
            whole[rows] = part
    if isinstance(target, Ratio) and target.domain == REAL:
        # If the denominator may be zero, the ratio may be of any size and either sign (Fieller).
        lower, upper = find_limits(target.denominator, data, mle, confidence).value.T
        is_unbounded = (lower <= target.zero) & (target.zero <= upper)
        limits.value[is_unbounded], limits.is_rough[is_unbounded] = [-np.inf, np.inf], False
    return limits
