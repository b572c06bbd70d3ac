"""The log-likelihood of any distribution on any data, as plain values."""

import numpy as np

from .._data import Intervals, linear_predictor
from .._families import Distribution, Fit
from .._math import batches
from .._types import Array


def log_likelihood(distribution: Distribution, data: Intervals, fit: Fit) -> Array:
    total = np.zeros(len(data.lower))
    for part in data.in_batches():
        total += np.einsum("ri,ri->r", part.units, unit_log_likelihoods(distribution, part, fit))
    return total


def log_likelihoods(distribution: Distribution, data: Intervals, rows: Array, fits: Fit) -> Array:
    """The log-likelihood of each fit on its own row of the data. Rows may repeat."""
    values = np.empty(len(rows))
    for some in batches(len(rows), data.lower.shape[1]):
        values[some] = log_likelihood(distribution, data.take(rows[some]), fits.take(some))
    return values


def unit_log_likelihoods(distribution: Distribution, data: Intervals, fit: Fit) -> Array:
    """The term of one unit in each (sample, column). Padding has 0."""
    plain = at_mean_design(distribution, data, fit.slopes).untruncated(distribution.bottom)
    terms = distribution.log_chances(plain, fit)
    if terms.shape != data.lower.shape:
        terms = np.subtract(*np.split(terms, 2, axis=1))
    if data.design is not None and distribution.bottom == 0:  # Rescaling x needs a Jacobian.
        terms -= (data.lower == data.upper) * linear_predictor(data.design, fit.slopes)
    return np.where(data.units != 0, terms, 0)


def at_mean_design(distribution: Distribution, data: Intervals, slopes: Array) -> Intervals:
    """The data as they would have been with every regressor at its mean."""
    if data.design is None:
        return data
    shift = -linear_predictor(data.design, slopes)
    return data.map_values(lambda x: displaced(distribution, x, shift))._replace(design=None)


def displaced(distribution: Distribution, x: Array, shift: Array) -> Array:
    """Regressors multiply a lifetime, and add to a value on the whole line."""
    return x * np.exp(shift) if distribution.bottom == 0 else x + shift
