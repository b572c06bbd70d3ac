"""Likelihood ratios between nested models of the levels (Wilks 1938).

The samples of a block share their design and their weights, so the first one's serve for all.
"""

from enum import IntEnum, auto

import numpy as np

from .._data import Intervals
from .._families import Ending, Family, Fit
from .._fitting import log_likelihood, maximum_likelihood
from .._fitting.supremum import supremum
from .._math import alike
from .._samples import Block, shared
from .._samples.levels import across_samples, shared_levels, with_design
from .._types import Array


class Model(IntEnum):
    """Each model is a special case of the next, and is tested against that one."""

    NO_EFFECT = auto()
    AS_GIVEN = auto()
    OWN_LOCATIONS = auto()
    OWN_SHAPES = auto()

    @property
    def larger(self) -> "Model":
        return Model(self + 1)

    def extra_parameters(self, family: Family, regressors: Array, levels: Array) -> Array:
        """How many more parameters it has than the family alone."""
        return {
            Model.NO_EFFECT: 0 * levels,
            Model.AS_GIVEN: regressors,
            Model.OWN_LOCATIONS: levels - 1,
            Model.OWN_SHAPES: (levels - 1) * len(family.estimated),
        }[self]

    def applied_to(self, data: Intervals) -> Intervals:
        """The data with the design that gives this model's locations."""
        if self is Model.NO_EFFECT:
            return data._replace(design=None)
        if self is Model.AS_GIVEN:
            return data
        levels = shared_levels(data)
        return with_design(data, levels, np.eye(levels.max() + 1)[1:])


def likelihood_ratio(null: Model, block: Block) -> Array:
    """2(ℓ₁ − ℓ₀), where ℓ₀ is the null model's highest log-likelihood and ℓ₁ the next model's."""
    family, data = block.family, block.intervals
    if null.larger is Model.OWN_SHAPES:
        highest = log_likelihoods_alone(family, data, shared_levels(data)).sum(axis=1)
    else:
        highest = supremum(family, null.larger.applied_to(data), block.truth)
    return np.maximum(2 * (highest - null_fit(block, null)[1]), 0)


@shared
def null_fit(block: Block, null: Model) -> tuple[Fit, Array]:
    """The null model's fit, and its log-likelihood."""
    return _maximum(block.family, null.applied_to(block.intervals), block.truth)


def log_likelihoods_alone(family: Family, data: Intervals, levels: Array) -> Array:
    """The log-likelihood of each level's own fit, over (sample, level). It is NaN with no fit."""
    samples, count = len(data.lower), levels.max() + 1
    places = np.flatnonzero(data.units > 0)
    numbers = across_samples(levels, samples).ravel()[places]
    places = places[np.argsort(numbers, kind="stable")]
    widths = np.bincount(numbers, minlength=samples * count)
    starts, values = widths.cumsum() - widths, np.full(len(widths), np.nan)
    flat = data._replace(design=None).map(np.ravel)
    for same in alike(widths[:, None], among=widths > 0):
        alone = flat.take(places[starts[same, None] + np.arange(widths[same[0]])])
        values[same] = _maximum(family, alone)[1]
    return values.reshape(samples, count)


def _maximum(family: Family, data: Intervals, truth: Fit | None = None) -> tuple[Fit, Array]:
    """The fit and its log-likelihood. That is NaN for a fit by spacings, which is no maximum."""
    fit = maximum_likelihood(family, data, truth)
    values = log_likelihood(family.distribution, data, fit)
    is_maximum = fit.succeeded & (fit.ending != Ending.spacings) & np.isfinite(values)
    return fit, np.where(is_maximum, values, np.nan)
