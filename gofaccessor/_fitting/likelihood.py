"""The log-likelihood of any family on any data, as plain values."""

import numpy as np

from .._data import Intervals, linear_predictor
from .._families import Family, Fit
from .._types import Array


def log_likelihood(family: Family, data: Intervals, fit: Fit) -> Array:
    total = np.zeros(len(data.lower))
    for part in data.in_slices(2**15):
        total += np.einsum("ri,ri->r", part.units, unit_log_likelihoods(family, part, fit))
    return total


def unit_log_likelihoods(family: Family, data: Intervals, fit: Fit) -> Array:
    """Over (sample, column), for one of the column's units. Padding has 0."""
    terms = family.log_chances(
        at_mean_design(family, data, fit.extra).untruncated(family.bottom), fit
    )
    if terms.shape != data.lower.shape:
        terms = np.subtract(*np.split(terms, 2, axis=1))
    if data.design is not None and family.bottom == 0:  # a density changes with its unit
        terms -= (data.lower == data.upper) * linear_predictor(data.design, fit.extra)
    return np.where(data.units != 0, terms, 0)


def at_mean_design(family: Family, data: Intervals, slopes: Array) -> Intervals:
    """The data as they would have been with every regressor at its mean."""
    if data.design is None:
        return data
    shift = -linear_predictor(data.design, slopes)
    return data.map_values(lambda x: displaced(family, x, shift))._replace(design=None)


def displaced(family: Family, x: Array, shift: Array) -> Array:
    """Regressors multiply a lifetime, and add to a value on the whole line."""
    return x * np.exp(shift) if family.bottom == 0 else x + shift
