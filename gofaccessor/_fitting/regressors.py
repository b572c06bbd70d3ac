"""A linear predictor enters any family's likelihood by the chain rule."""

import numpy as np

from .._data import Intervals, linear_predictor, middles
from .._families import Family, Fit
from .._math import Objective
from .._math.newton import allocate
from .._types import Array

_COLUMNS_AT_ONCE = 2**14


def least_squares(family: Family, data: Intervals) -> Array:
    """Slopes to start from. NaN if they leave nothing over, as the scale would then be zero."""
    assert data.design is not None
    lower, upper = data.lower, data.upper
    if family.bottom == 0:  # regressors then act on log x
        lower, upper = np.log(lower), np.log(upper)
    points = middles(lower, upper)
    share = np.where(np.isfinite(points), data.units, 0)
    share /= share.sum(axis=1, keepdims=True)
    points = np.where(share > 0, points, 0)
    points = np.where(share > 0, points - (points * share).sum(axis=1, keepdims=True), 0)
    slopes = (data.design @ (points * share)[:, :, None])[:, :, 0]
    if len(family.estimated) > 1:
        left = np.abs(points - linear_predictor(data.design, slopes)).max(axis=1)
        exact = (data.lower == data.upper).all(axis=1)
        slopes[exact & (left < 1e-12 * np.abs(points).max(axis=1))] = np.nan
    return slopes


def with_regressors(family: Family, data: Intervals, start: Fit) -> Objective | None:
    """The compiled likelihood in the family's variables, followed by one slope per regressor.

    Each unit is put to the family as a sample of its own, at its own value of the location.
    """
    count, location, samples = len(family.variables), family.location or 0, len(start.loc)
    # Only the lower triangle of each unit's Hessian is filled in.
    with_location = [max(j, location) * count + min(j, location) for j in range(count)]
    parts = []
    for part in data.in_slices(_COLUMNS_AT_ONCE):
        width = part.lower.shape[1]
        singly = part._replace(design=None).map(lambda array: array.reshape(-1, 1))
        starts = start.take(np.repeat(np.arange(samples), width))
        likelihood = family.compiled_likelihood(starts, singly.untruncated(family.bottom))
        if likelihood is None or part.design is None:
            return None
        parts.append((likelihood, part.design, width))

    def objective(
        points: Array, active: Array, value: Array, gradient: Array, hessian: Array
    ) -> None:
        rows = slice(None) if active.all() else np.flatnonzero(active)
        value[rows], gradient[rows], hessian[rows] = 0, 0, 0
        for likelihood, design, width in parts:
            own = np.repeat(points[:, :count], width, axis=0)
            own[:, location] += linear_predictor(design, points[:, count:]).ravel()
            found = allocate(len(own), count)
            likelihood(own, np.repeat(active, width), *found)
            terms, first, second = (array.reshape(samples, width, -1)[rows] for array in found)
            basis, mixed = design[rows], second[:, :, with_location]
            value[rows] += terms.sum(axis=(1, 2))
            gradient[rows, :count] += np.ones(width) @ first
            hessian[rows, :count, :count] += (np.ones(width) @ second).reshape(-1, count, count)
            gradient[rows, count:] += (basis @ first[:, :, location, None])[:, :, 0]
            hessian[rows, count:, :count] += basis @ mixed
            hessian[rows, count:, count:] += (basis * mixed[:, None, :, location]) @ basis.swapaxes(
                1, 2
            )

    return objective
