"""The exact limits of one free parameter that textbooks tabulate. Any quantity follows from it."""

import numpy as np
import scipy

from .._data import Intervals, is_stopped_at_failures
from .._families import Fit
from .._families.continuous.exponential import EXPONENTIAL
from .._families.continuous.extreme_value import GUMBEL_MIN, WEIBULL
from .._families.counts.geometric import GEOMETRIC
from .._families.counts.poisson import POISSON
from .._types import Array
from .target import Target


def by_closed_form(target: Target, data: Intervals, mle: Fit, tail: float) -> Array:
    formula = _FORMULAS.get((target.distribution, " ".join(target.family.estimated)))
    if formula is None or data.design is not None or data.cutoff is not None:
        return np.full((len(mle.loc), 2), np.nan)
    applies, members = formula(target, data, mle, tail)
    return np.where(applies[:, None], target.at_each(members), np.nan)


def _chi_square(target: Target, data: Intervals, mle: Fit, tail: float) -> tuple[Array, list[Fit]]:
    """Twice the total cumulative hazard up to the r-th failure is χ² on 2r degrees of freedom.

    That is due to Epstein and Sobel (1953). At the maximum likelihood estimate the total is r.
    """
    distribution, is_exact = target.distribution, data.is_exact()
    is_survivor = is_stopped_at_failures(data, distribution.bottom) & (data.upper == np.inf)
    applies = (is_exact | is_survivor | (data.units == 0)).all(axis=1)
    failures = (data.units * is_exact).sum(axis=1)
    totals = scipy.special.gammaincinv(failures, tail), scipy.special.gammainccinv(failures, tail)
    spread = 1 if distribution is EXPONENTIAL.distribution else mle.scale
    return applies, [distribution.shifted(mle, spread * np.log(failures / t)) for t in totals]


def _garwood(target: Target, data: Intervals, mle: Fit, tail: float) -> tuple[Array, list[Fit]]:
    """The Poisson means under which the sum lies on the edge of a tail (Garwood 1936)."""
    applies, n, total = _complete_counts(data)
    sums = scipy.special.gammaincinv(total, tail), scipy.special.gammainccinv(total + 1, tail)
    return applies, [Fit.of(shapes=[expected / n]) for expected in sums]


def _inverse_binomial(
    target: Target, data: Intervals, mle: Fit, tail: float
) -> tuple[Array, list[Fit]]:
    """The same for geometric counts, whose sum is the number of trials up to the n-th success."""
    applies, n, total = _complete_counts(data)
    lower = scipy.special.betaincinv(n, total - n + 1, tail)
    upper = scipy.special.betainccinv(n, total - n, tail)
    return applies, [Fit.of(shapes=[p]) for p in (lower, upper)]


def _complete_counts(data: Intervals) -> tuple[Array, Array, Array]:
    """Whether every count of a sample is known, and their number and their sum."""
    is_complete = (data.upper - data.lower == 1).all(axis=1) & (data.entry is None)
    return is_complete, data.units.sum(axis=1), (data.units * data.upper).sum(axis=1)


#: The keys are a distribution and its one free parameter.
_FORMULAS = {
    (EXPONENTIAL.distribution, "scale"): _chi_square,
    (WEIBULL.distribution, "scale"): _chi_square,
    (GUMBEL_MIN.distribution, "loc"): _chi_square,
    (POISSON.distribution, "mu"): _garwood,
    (GEOMETRIC.distribution, "p"): _inverse_binomial,
}
