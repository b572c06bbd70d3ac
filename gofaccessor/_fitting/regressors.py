"""A linear predictor enters any family's likelihood by the chain rule."""

from typing import NamedTuple

import numpy as np

from .._data.intervals import Intervals, linear_predictor, middles
from .._families.family import Family
from .._families.fit import Fit
from .._math.newton import Objective
from .._types import Array

_COLUMNS_AT_ONCE = 2**14


class Design(NamedTuple):
    #: Over (sample, regressor, column): centred and orthonormal over units. Redundant ones are 0.
    basis: Array
    #: Over (sample, row of the basis, regressor): how the basis was made from the regressors.
    recipe: Array

    @classmethod
    def of(cls, regressors: Array, units: Array) -> "Design":
        """Gram–Schmidt, so that size does not matter and the later of two aliases gives way."""
        rows, count, _ = regressors.shape
        share = (units / units.sum(axis=1, keepdims=True))[:, None]
        basis = regressors - regressors[:, :, :1]
        basis -= (basis * share).sum(axis=2, keepdims=True)
        size = np.abs(basis).max(axis=2, keepdims=True)
        size[size == 0] = np.inf
        basis /= size
        recipe = np.tile(np.eye(count), (rows, 1, 1)) / size
        for k in range(count):
            vector, formula = basis[:, k : k + 1], recipe[:, k : k + 1]
            for _ in range(2):  # a second pass removes the first one's rounding error
                overlap = (vector * share) @ basis[:, :k].swapaxes(1, 2)
                vector -= overlap @ basis[:, :k]
                formula -= overlap @ recipe[:, :k]
            length = np.sqrt((vector**2 * share).sum(axis=2, keepdims=True))
            length[~(length > 1e-10)] = np.inf
            vector /= length
            formula /= length
        return cls(basis, recipe)

    @property
    def used(self) -> Array:
        """Over (sample, regressor)."""
        return np.diagonal(self.recipe, axis1=1, axis2=2) != 0

    def coefficients(self, slopes: Array) -> Array:
        """Slopes on the basis, as slopes on the regressors. A redundant one has none."""
        return np.where(self.used, (slopes[:, None] @ self.recipe)[:, 0], np.nan)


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
    count, location, rows = len(family.variables), family.location or 0, len(start.loc)
    parts = []
    for part in data.in_slices(_COLUMNS_AT_ONCE):
        width = part.lower.shape[1]
        singly = part._replace(design=None).map(lambda array: array.reshape(-1, 1))
        starts = start.take(np.repeat(np.arange(rows), width))
        likelihood = family.compiled_likelihood(starts, singly.without_entry())
        if likelihood is None or part.design is None:
            return None
        parts.append((likelihood, part.design, width))

    def objective(
        points: Array, active: Array, value: Array, gradient: Array, hessian: Array
    ) -> None:
        value[:], gradient[:], hessian[:] = 0, 0, 0
        for likelihood, design, width in parts:
            own = np.repeat(points[:, :count], width, axis=0)
            own[:, location] += linear_predictor(design, points[:, count:]).ravel()
            terms = np.zeros(len(own))
            first: Array = np.zeros(own.shape)
            second: Array = np.zeros((len(own), count, count))
            likelihood(own, np.repeat(active, width), terms, first, second)
            first, second = first.reshape(rows, width, -1), second.reshape(rows, width, -1)
            value += terms.reshape(rows, width).sum(axis=1)
            gradient[:, :count] += np.ones(width) @ first
            hessian[:, :count, :count] += (np.ones(width) @ second).reshape(rows, count, count)
            # Only the lower triangle of each unit's Hessian is filled in.
            mixed = second[
                :, :, [max(j, location) * count + min(j, location) for j in range(count)]
            ]
            gradient[:, count:] += (design @ first[:, :, location, None])[:, :, 0]
            hessian[:, count:, :count] += design @ mixed
            hessian[:, count:, count:] += (design * mixed[:, None, :, location]) @ design.swapaxes(
                1, 2
            )

    return objective
