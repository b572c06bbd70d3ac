"""Regressors, as an orthonormal basis."""

from typing import NamedTuple

import numpy as np

from .._types import Array


class Design(NamedTuple):
    #: The shape is (sample, regressor, column). Rows are centred and orthonormal, or 0 if aliased.
    basis: Array
    #: Each basis row as a combination of the regressors, with shape (sample, basis row, regressor).
    transform: Array

    @classmethod
    def of(cls, regressors: Array, units: Array) -> "Design":
        """Orthonormalise by Gram–Schmidt. Scale does not matter, and the later alias is dropped."""
        rows, count, _ = regressors.shape
        share = (units / units.sum(axis=1, keepdims=True))[:, None]
        basis = regressors - regressors[:, :, :1]
        basis -= (basis * share).sum(axis=2, keepdims=True)
        size = np.abs(basis).max(axis=2, keepdims=True)
        size[size == 0] = np.inf
        basis /= size
        transform = np.tile(np.eye(count), (rows, 1, 1)) / size
        for k in range(count):
            vector, weights = basis[:, k : k + 1], transform[:, k : k + 1]
            for _ in range(2):  # A second pass removes the first one's rounding error.
                overlap = (vector * share) @ basis[:, :k].swapaxes(1, 2)
                vector -= overlap @ basis[:, :k]
                weights -= overlap @ transform[:, :k]
            length = np.sqrt((vector**2 * share).sum(axis=2, keepdims=True))
            length[~(length > 1e-10)] = np.inf
            vector /= length
            weights /= length
        return cls(basis, transform)

    def take(self, rows: Array) -> "Design":
        return (
            self if len(rows) == len(self.basis) else Design(self.basis[rows], self.transform[rows])
        )

    @property
    def used(self) -> Array:
        """Whether each regressor of each sample is in the basis, and so not redundant."""
        return np.diagonal(self.transform, axis1=1, axis2=2) != 0

    def coefficients(self, slopes: Array) -> Array:
        """Convert slopes on the basis to slopes on the regressors. A redundant one gets NaN."""
        return np.where(self.used, (slopes[:, None] @ self.transform)[:, 0], np.nan)


def linear_predictor(design: Array, slopes: Array) -> Array:
    return (slopes[:, None] @ design)[:, 0]
