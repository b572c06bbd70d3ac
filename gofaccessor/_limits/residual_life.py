"""The mean of the values that exceed an age."""

import numpy as np

from .._families import Distribution, Fit
from .._math import batches
from .._types import Array

# With h = exp(t − e⁻ᵗ), the trapezoid rule in t gives ∫ f(h) e⁻ʰ dh to about ten digits.
_STEPS = np.arange(-3.25, 14, 0.25)
_HAZARDS = np.exp(_STEPS - np.exp(-_STEPS))
_LOG_WEIGHTS = np.log(0.25 * (1 + np.exp(-_STEPS)) * _HAZARDS) - _HAZARDS
# Quantiles further out than this overflow or lose their accuracy, in scipy's families above all.
_COMPUTED = _HAZARDS[_HAZARDS < 120]
# A family's own quantiles must reach this far, so that the rest of a light tail does not count.
_LEAST_REACH = 15
# The sum for counts has a term for each, and cancels if only a tiny share outlives the age.
_MOST_COUNTS, _LEAST_SURVIVAL = 10**5, 1e-6


def mean_beyond(distribution: Distribution, fit: Fit, age: Array) -> Array:
    """E[X | X > age], where `age` is a column. It is NaN where it cannot be computed."""
    mean, hazard = distribution.mean(fit), distribution.cumulative_hazard(age, fit)
    if distribution.discrete:
        beyond = _by_subtraction(distribution, fit, age, mean, np.exp(-hazard[:, 0]))
    else:
        beyond = _by_quadrature(distribution.quantile(hazard + _COMPUTED, fit) - age)
    # A finite mean shows that an infinite sum is only too large to compute.
    beyond = np.where(np.isinf(beyond) & np.isfinite(mean), np.nan, age[:, 0] + beyond)
    return np.where((hazard[:, 0] == 0) | (mean == np.inf), mean, beyond)


def _by_quadrature(excess: Array) -> Array:
    """The mean of the excess over the age, which is given at each of the computed hazards.

    The hazard that such a unit has yet to meet is a standard exponential.
    """
    weights = np.exp(_LOG_WEIGHTS[: len(_COMPUTED)])
    total = np.einsum("ij,j->i", excess, weights)
    is_unfinished = ~(np.isfinite(total) & (np.abs(excess[:, -1]) * weights[-1] <= 1e-12 * total))
    if is_unfinished.any():
        total[is_unfinished] = _with_power_tail(excess[is_unfinished])
    return total


def _with_power_tail(excess: Array) -> Array:
    """The same sum, with the tail carried on as a power law beyond the last known excess."""
    rows, log_excess = np.arange(len(excess)), np.log(excess.clip(min=0))
    last = np.isfinite(excess).cumprod(axis=1).sum(axis=1) - 1
    rise = log_excess[rows, last] - log_excess[rows, last - 1]
    power = rise / (_HAZARDS[last] - _HAZARDS[last - 1])
    logs = log_excess[rows, last, None] + power[:, None] * (_HAZARDS - _HAZARDS[last, None])
    is_known = np.arange(len(_COMPUTED)) <= last[:, None]
    logs[:, : len(_COMPUTED)][is_known] = log_excess[is_known]
    total = np.where(power < 1 - 1e-4, np.exp(logs + _LOG_WEIGHTS).sum(axis=1), np.inf)
    return np.where((last > 0) & (_HAZARDS[last] > _LEAST_REACH) & (power >= 0), total, np.nan)


def _by_subtraction(
    distribution: Distribution, fit: Fit, age: Array, mean: Array, survival: Array
) -> Array:
    """E[(X − age)⁺] is the mean less the age, plus the sum of the CDF over the counts below it."""
    count = age.max(initial=-np.inf) - distribution.bottom
    if not count <= _MOST_COUNTS:
        return np.full(len(mean), np.nan)
    excess = mean - age[:, 0]
    for some in batches(int(max(count, 0)), len(mean)):
        below = age - 1 - np.arange(some.start, some.stop)
        excess = excess + np.exp(distribution.tails_at(below, fit).log_cdf).sum(axis=1)
    return np.where(survival > _LEAST_SURVIVAL, excess / survival, np.nan)
