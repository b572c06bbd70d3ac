"""The exact limits of one free parameter that textbooks tabulate. Any quantity follows from it."""

import numpy as np
import scipy

from .._data import Intervals, is_stopped_at_failures
from .._families import Fit
from .._types import Array
from .target import Target


def by_closed_form(target: Target, data: Intervals, mle: Fit, tail: float) -> Array:
    """The quantity at each limit of the parameter, provided that it moves one way with that."""
    family = target.family
    method = family.traits.exact_limits.get(" ".join(family.estimated))
    is_monotonic = target.is_parameter or target.direction
    if not (method and is_monotonic) or data.design is not None or data.cutoff is not None:
        return np.full((len(mle.loc), 2), np.nan)
    applies, members = _FORMULAS[method](target, data, mle, tail)
    return np.where(applies[:, None], np.column_stack([target.under(m) for m in members]), np.nan)


def _chi_square(target: Target, data: Intervals, mle: Fit, tail: float) -> tuple[Array, list[Fit]]:
    """The members under which the total cumulative hazard lies on the edge of a tail.

    Up to the r-th failure, twice that total is χ² on 2r degrees of freedom (Epstein and Sobel
    1953). At the maximum likelihood estimate the total is r.
    """
    distribution, is_exact = target.distribution, data.is_exact()
    is_survivor = is_stopped_at_failures(data, distribution.bottom) & (data.upper == np.inf)
    applies = (is_exact | is_survivor | (data.units == 0)).all(axis=1)
    failures = (data.units * is_exact).sum(axis=1)
    totals = scipy.special.gammaincinv(failures, tail), scipy.special.gammainccinv(failures, tail)
    spread = mle.scale if len(distribution.parameters) > 1 else 1
    return applies, [distribution.shifted(mle, spread * np.log(failures / t)) for t in totals]


def _garwood(target: Target, data: Intervals, mle: Fit, tail: float) -> tuple[Array, list[Fit]]:
    """The Poisson means under which the sum lies on the edge of a tail (Garwood 1936)."""
    applies, n, total = _complete_counts(target, data)
    sums = scipy.special.gammaincinv(total, tail), scipy.special.gammainccinv(total + 1, tail)
    return applies, [target.family.member(len(n), mu=expected / n) for expected in sums]


def _clopper_pearson(
    target: Target, data: Intervals, mle: Fit, tail: float
) -> tuple[Array, list[Fit]]:
    """The same for the chance of a success (Clopper and Pearson 1934)."""
    applies, n, total = _complete_counts(target, data)
    low, high = target.distribution.support
    if high < np.inf:
        successes, failures, spare = total, n * (high - low) - total, 1
    else:  # Geometric counts end in a success, so no sample of them has one more.
        successes, failures, spare = n, total, 0
    lower = scipy.special.betaincinv(successes, failures + 1, tail)
    upper = scipy.special.betainccinv(successes + spare, failures, tail)
    return applies, [target.family.member(len(n), p=p) for p in (lower, upper)]


def _complete_counts(target: Target, data: Intervals) -> tuple[Array, Array, Array]:
    """Whether every count of a sample is known, their number, and their sum above the least."""
    is_complete = (data.upper - data.lower == 1).all(axis=1) & (data.entry is None)
    excess = data.upper - target.distribution.support[0]
    return is_complete, data.units.sum(axis=1), (data.units * excess).sum(axis=1)


#: Each gives the samples that it applies to, and the two members at the parameter's limits.
_FORMULAS = {"chi-square": _chi_square, "Garwood": _garwood, "Clopper-Pearson": _clopper_pearson}
