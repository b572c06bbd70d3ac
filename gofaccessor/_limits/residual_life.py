"""The mean of the values that exceed an age."""

import numpy as np

from .._families import Distribution, Fit
from .._math import batches
from .._types import Array

# With h = exp(t − e⁻ᵗ), the trapezoid rule in t gives ∫ f(h) e⁻ʰ dh to about ten digits.
_STEPS = np.arange(-3.25, 6.3, 0.25)
_HAZARDS = np.exp(_STEPS - np.exp(-_STEPS))
_WEIGHTS = 0.25 * (1 + np.exp(-_STEPS)) * _HAZARDS * np.exp(-_HAZARDS)
# The sum for counts has a term for each, and cancels if only a tiny share outlives the age.
_MOST_COUNTS, _LEAST_SURVIVAL = 10**5, 1e-6


def mean_beyond(distribution: Distribution, fit: Fit, age: Array) -> Array:
    """E[X | X > age], where `age` is a column. It is NaN where it cannot be computed."""
    mean, hazard = distribution.mean(fit), distribution.cumulative_hazard(age, fit)
    if distribution.discrete:
        beyond = _by_subtraction(distribution, fit, age, mean, np.exp(-hazard[:, 0]))
    else:
        # The hazard that such a unit has yet to meet is a standard exponential.
        terms = (distribution.quantile(hazard + _HAZARDS, fit) - age) * _WEIGHTS
        terms[:, _WEIGHTS < 1e-100] = np.nan_to_num(terms[:, _WEIGHTS < 1e-100], posinf=0)
        beyond = np.where(
            terms[:, -3:].max(axis=1) <= 1e-6 * terms.sum(axis=1), terms.sum(axis=1), np.nan
        )
    beyond = np.where(np.isfinite(beyond), age[:, 0] + beyond, np.nan)
    return np.where((hazard[:, 0] == 0) | (mean == np.inf), mean, beyond)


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
