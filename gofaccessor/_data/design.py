"""Regressors, as an orthonormal basis."""

from typing import NamedTuple

import numpy as np

from .._types import Array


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

    def take(self, rows: Array) -> "Design":
        return self if len(rows) == len(self.basis) else Design(self.basis[rows], self.recipe[rows])

    @property
    def used(self) -> Array:
        """Over (sample, regressor)."""
        return np.diagonal(self.recipe, axis1=1, axis2=2) != 0

    def coefficients(self, slopes: Array) -> Array:
        """Slopes on the basis, as slopes on the regressors. A redundant one has none."""
        return np.where(self.used, (slopes[:, None] @ self.recipe)[:, 0], np.nan)


def linear_predictor(design: Array, slopes: Array) -> Array:
    return (slopes[:, None] @ design)[:, 0]
