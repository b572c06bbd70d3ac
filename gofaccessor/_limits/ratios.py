"""Limits for the ratio of two independent estimates, from the limits of each."""

import numpy as np

from .._types import Array


@np.errstate(all="ignore")
def ratio_with_limits(numerator: Array, denominator: Array) -> Array:
    """The ratio and its limits. Each argument is an estimate, its lower and its upper limit.

    On the log scale, with estimates b and a, the limits are b − a − √((b − b₋)² + (a₊ − a)²) and
    b − a + √((b₊ − b)² + (a − a₋)²) (Zou and Donner 2008). All three are NaN where an estimate is
    not positive.
    """
    (b, b_lower, b_upper), (a, a_lower, a_upper) = np.log(np.maximum([numerator, denominator], 0))
    lower = b - a - np.hypot(b - b_lower, a_upper - a)
    upper = b - a + np.hypot(b_upper - b, a - a_lower)
    # With no failure, or beyond the data, there are limits but no estimate to measure them from.
    widest = np.fmax(b_lower - a_upper, -np.inf), np.fmin(b_upper - a_lower, np.inf)
    ratio, lower, upper = np.exp([b - a, *np.where(np.isfinite(b - a), [lower, upper], widest)])

    # A limit below zero leaves the sign in doubt. One of −∞ only says that the data set none.
    may_be_negative = [(-np.inf < each[1]) & (each[1] < 0) for each in (numerator, denominator)]
    lower = np.where(np.logical_or(*may_be_negative), -np.inf, lower)
    has_none = [
        (each[0] <= 0) | np.isnan(each[1:]).any(axis=0) for each in (numerator, denominator)
    ]
    return np.where(np.logical_or(*has_none), np.nan, [ratio, lower, upper])
