"""Derivatives by central differences, for likelihoods that are not compiled."""

from collections.abc import Callable

import numpy as np

from .._types import Array
from .newton import Objective, Search

#: Differences are noisy, and some of scipy's likelihoods have a kink or a limit at their top.
BY_DIFFERENCES = Search(
    converged=1e-9, stalled=1e-2, shortest_step=1e-7, longest_step=1.0, evaluations=150
)

#: (indices of rows, one point for each) → one number for each
RowFunction = Callable[[Array, Array], Array]


def by_differences(function: RowFunction, spacing: RowFunction, damping: float) -> Objective:
    """An objective for `maximize`, from a function's values at points `spacing` apart.

    `damping` is added to the curvature. It shortens steps, and leaves the maximum where it is.
    """

    def objective(
        points: Array, active: Array, value: Array, gradient: Array, hessian: Array
    ) -> None:
        rows = np.flatnonzero(active)
        value[rows] = function(rows, points[rows])
        rows = rows[np.isfinite(value[rows])]
        if not len(rows):
            return
        here, h, axes = points[rows], spacing(rows, points[rows]), np.eye(points.shape[1])

        def along(direction: Array) -> tuple[Array, Array]:
            ahead = function(rows, here + h[:, None] * direction)
            behind = function(rows, here - h[:, None] * direction)
            return (ahead - behind) / (2 * h), (ahead - 2 * value[rows] + behind) / h**2

        for i, axis in enumerate(axes):
            gradient[rows, i], hessian[rows, i, i] = along(axis)
            for j in range(i):
                both = along(axis + axes[j])[1]
                hessian[rows, i, j] = (both - hessian[rows, i, i] - hessian[rows, j, j]) / 2
        hessian[rows] -= damping * axes

    return objective
