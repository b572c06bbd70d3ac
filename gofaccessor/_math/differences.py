"""Derivatives by central differences, for functions that are not compiled."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from .._types import Array
from .objective import Evaluation, Objective

#: It takes indices of rows, which may repeat, and a point for each. It returns a number for each,
#: or a row of numbers.
RowFunction = Callable[[Array, Array], Array]

# The step, in standard errors, is long enough to rise above the noise in scipy's likelihoods.
_SPACING = 3e-3


def differentiate(
    function: RowFunction, rows: Array, points: Array, spacing: Array
) -> tuple[Array, Array, Array]:
    """The value, gradient and Hessian, from one call. `spacing` has shape (row, variable).

    The variables are the last axes of the results, after any axis of the function's own.
    """
    count = points.shape[1]
    stencil, first, second = _stencil(count)
    around = points + stencil[:, None] * spacing
    values = function(np.tile(rows, len(stencil)), around.reshape(-1, count))
    values = np.moveaxis(values.reshape(len(stencil), len(rows), *values.shape[1:]), 0, -1)
    spacing = spacing if values.ndim == 2 else spacing[:, None]
    centre, (ahead, behind) = values[..., 0], np.split(values[..., 1:], 2, axis=-1)
    second_diffs = ahead + behind - 2 * centre[..., None]
    hessian = second_diffs[..., :count, None] * np.eye(count)
    mixed = (second_diffs[..., count:] - second_diffs[..., first] - second_diffs[..., second]) / 2
    hessian[..., first, second] = hessian[..., second, first] = mixed
    gradient = (ahead - behind)[..., :count] / (2 * spacing)
    return centre, gradient, hessian / (spacing[..., :, None] * spacing[..., None, :])


@cache
def _stencil(count: int) -> tuple[Array, Array, Array]:
    """The offsets: 0, then ± each axis and each sum of two axes. Also the indices of the pairs."""
    axes, (first, second) = np.eye(count), np.tril_indices(count, -1)
    forwards = np.vstack([axes, axes[first] + axes[second]])
    return np.vstack([np.zeros(count), forwards, -forwards]), first, second


class Quadratic(NamedTuple):
    """A function's value, gradient and Hessian at one point for each row."""

    centre: Array
    value: Array
    gradient: Array
    hessian: Array

    def take(self, rows: Array) -> "Quadratic":
        return Quadratic(*(array[rows] for array in self))

    def at(self, points: Array) -> tuple[Array, Array, Array]:
        """The value, gradient and Hessian at points nearby. At the centre they stay as they are."""
        step = points - self.centre
        has_moved = step.any(axis=1, keepdims=True)
        change = np.where(has_moved, (self.hessian @ step[:, :, None])[:, :, 0], 0)
        rise = np.sum((self.gradient + change / 2) * step, axis=1, where=has_moved)
        return self.value + rise, self.gradient + change, self.hessian


def by_differences(log_likelihood: RowFunction, shape: tuple[int, int]) -> Objective:
    """An objective for `maximize`. Each variable's spacing follows the curvature last seen."""
    spacing = np.full(shape, 3e-4)

    def objective(at: Evaluation) -> None:
        rows = np.flatnonzero(at.active)
        for _ in range(4):
            points = at.points[rows]
            value, gradient, hessian = differentiate(log_likelihood, rows, points, spacing[rows])
            is_finite = np.isfinite(hessian).all(axis=(1, 2))
            curvature = np.abs(np.einsum("rkk->rk", hessian[is_finite]))
            spacing[rows[is_finite]] = np.clip(_SPACING / np.sqrt(curvature), 1e-9, 0.05)
            # A little more curvature keeps noise from moving a variable that has no effect.
            hessian -= 1e-7 * np.eye(shape[1])
            at.value[rows], at.gradient[rows], at.hessian[rows] = value, gradient, hessian
            # Where the differences reached past the support, try again more closely.
            rows = rows[~is_finite & np.isfinite(value)]
            if not len(rows):
                return
            spacing[rows] /= 20

    return objective
