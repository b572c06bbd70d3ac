"""What the optimiser asks of a log-likelihood: its value, gradient and Hessian in every row.

Hessians are symmetric, so only their lower triangles are filled in and read.
"""

from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np

from .._types import Array


class Evaluation(NamedTuple):
    """One point for each row. An objective fills in the last three arrays, for the active rows."""

    points: Array
    active: Array
    value: Array
    gradient: Array
    hessian: Array

    @classmethod
    def at(cls, points: Array, active: Array | bool = True) -> Self:
        rows, count = points.shape
        blanks = np.zeros(rows), np.zeros((rows, count)), np.zeros((rows, count, count))
        return cls(np.require(points, float, ["C", "W"]), np.full(rows, active), *blanks)


Objective = Callable[[Evaluation], None]


def evaluate(objective: Objective, points: Array, active: Array | bool = True) -> Evaluation:
    objective(at := Evaluation.at(points, active))
    return at


def symmetric(hessian: Array) -> Array:
    return np.tril(hessian) + np.tril(hessian, -1).swapaxes(1, 2)


def principal_axes(hessian: Array) -> tuple[Array, Array]:
    """The eigenvalues and eigenvectors of the information, which is minus the Hessian."""
    information = -symmetric(hessian)
    # LAPACK fails to converge on entries whose squares overflow or underflow.
    is_usable = (np.abs(information) > 1e-150) & (np.abs(information) < 1e150)
    return np.linalg.eigh(np.where(is_usable, information, 0))


def covariance(hessian: Array) -> Array:
    """The inverse of the information, with every direction taken to curve downwards."""
    curvatures, axes = principal_axes(hessian)
    return (axes / np.maximum(np.abs(curvatures), 1e-12)[:, None]) @ axes.swapaxes(1, 2)


def standard_errors(hessian: Array) -> Array:
    return np.sqrt(np.einsum("rkk->rk", covariance(hessian)))
