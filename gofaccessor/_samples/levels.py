"""Levels, which are the distinct combinations of the regressors' values in a sample."""

import numpy as np

from .._data import Design, Intervals
from .._families import Family
from .._types import Array
from .field_bootstrap import FieldBootstrap

# The shared bound of two neighbouring cells may differ by this much, relatively, after rounding.
_SAME_BOUND = 1e-12


def number_the_levels(regressors: Array) -> Array:
    """Each column's level, from 0 in each sample. The input is over (sample, regressor, column)."""
    order = np.lexsort(regressors.swapaxes(0, 1))
    ordered = np.take_along_axis(regressors, order[:, None], axis=2)
    is_new = np.diff(ordered, axis=2, prepend=ordered[:, :, :1]).any(axis=1)
    levels = np.empty(order.shape, np.intp)
    np.put_along_axis(levels, order, is_new.cumsum(axis=1), axis=1)
    return levels


def shared_levels(data: Intervals) -> Array:
    """Each column's level, for samples that all have one design."""
    assert data.design is not None
    return number_the_levels(data.design[:1])[0]


def with_design(data: Intervals, levels: Array, regressors: Array) -> Intervals:
    """The data with one design for all samples, from values over (regressor, level).

    It is worked out by level, so that a level's columns stay equal to the last digit.
    """
    design = Design.of(regressors[None], np.bincount(levels, data.units[0])[None])
    basis = design.basis[design.used][:, levels]
    return data._replace(design=np.broadcast_to(basis, (len(data.lower), *basis.shape)))


def across_samples(levels: Array, samples: int) -> Array:
    """The levels numbered anew, so that each sample has a range of numbers to itself."""
    return np.arange(samples)[:, None] * (levels.max() + 1) + levels


def may_be_fitted_alone(family: Family, data: Intervals, levels: Array) -> Array:
    """Which columns are at a level with two units, a finite location and any spread it needs."""
    numbers, parameters = across_samples(levels, len(data.lower)), len(family.estimated)
    may_be = np.bincount(numbers.ravel(), data.units.ravel()) >= max(parameters, 2)
    if parameters > 1:
        earliest_end, latest_start = np.full((2, len(may_be)), [[np.inf], [-np.inf]])
        np.minimum.at(earliest_end, numbers.ravel(), data.upper.ravel())
        np.maximum.at(latest_start, numbers.ravel(), data.lower.ravel())
        return (may_be & (latest_start - earliest_end > _SAME_BOUND * abs(latest_start)))[numbers]
    unbounded = data.unbounded_levels(levels, family.distribution.bottom)
    return may_be[numbers] & ~np.any(list(unbounded.values()), axis=0)


class LevelBootstrap(FieldBootstrap):
    """Replicates of a sample of which only the levels that can be fitted alone were kept."""

    def to_redraw(self, family: Family, data: Intervals) -> Array:
        return ~may_be_fitted_alone(family, data, self.levels[0])
