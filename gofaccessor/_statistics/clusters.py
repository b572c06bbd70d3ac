"""The null of `hazard` when units depend on each other within clusters."""

from typing import NamedTuple, Self

import numpy as np

from .._data import Intervals
from .._types import Array
from .life_table import BINS, LifeTable


class Projection(NamedTuple):
    """The terms needed to remove the part of a residual that estimation accounts for."""

    #: The derivatives g of log ΔH in the family's parameters, and in the regressors' location.
    slopes: Array
    by_location: Array | None
    #: The matrix K, which turns a score into its effect on the residuals.
    gain: Array


class Clusters(NamedTuple):
    #: Each cluster's own residual less its share of the whole, with shape (sample, cluster, bin).
    residuals: Array
    #: The effective number of clusters, G = 1/Σs², where s is each one's share of the units.
    effective_count: Array

    @classmethod
    def of(cls, data: Intervals, edges: Array, excess: Array, projection: Projection) -> Self:
        sizes, (slopes, by_location, gain) = data.cluster_sizes(), projection
        shares = (sizes / sizes.sum(axis=1, keepdims=True))[:, :, None]
        totals = -shares * excess[:, None]
        for part in data.in_batches(BINS):
            failures, exposure, _ = LifeTable.of(part, edges, by_unit=True)
            own = failures - exposure
            score = own @ slopes
            if part.design is not None and by_location is not None:
                of_slopes = part.design.swapaxes(1, 2) * (own @ by_location[:, :, None])
                score = np.concatenate([score, of_slopes], axis=2)
            part.by_cluster(own - score @ gain.swapaxes(1, 2), totals)
        totals /= np.sqrt(1 - shares)  # For G equal clusters this gives the usual G/(G − 1).
        return cls(totals, 1 / (shares**2).sum(axis=(1, 2)))

    def covariance(self) -> Array:
        return self.residuals.swapaxes(1, 2) @ self.residuals

    def degrees_of_freedom(self, weights: Array) -> Array:
        """ν = (G − 1)(Σλ)²/Σλ², where λ are the weights."""
        return (self.effective_count - 1) * weights.sum(axis=1) ** 2 / (weights**2).sum(axis=1)

    def allowance_for_skew(self, weighting: Array, excess: Array) -> Array:
        """A factor for the weights, from Hall's (1992) transformation of a skewed t statistic.

        With at most one parameter, Q rests on how the clusters' spreads differ, which is skewed.
        Without this, a 5% test of ten correlated lots rejects up to 13% of true nulls.
        """
        whole = weighting @ excess[:, :, None]
        along = (self.residuals @ (weighting.swapaxes(1, 2) @ whole))[:, :, 0]
        spread = np.sqrt((along**2).sum(axis=1))
        t, skew = (whole**2).sum(axis=(1, 2)) / spread, (along**3).sum(axis=1) / spread**3
        ratio = 1 + skew * t / 3 + (skew * t) ** 2 / 27 + skew / (6 * t)
        return np.nan_to_num(ratio, nan=1).clip(0.25, 1) ** -2
