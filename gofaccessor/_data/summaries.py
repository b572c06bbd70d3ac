"""Rough summaries of each sample, to start a fit from. An interval counts at its middle."""

from typing import NamedTuple, Self

import numpy as np

from .._types import Array
from .intervals import Intervals


def middles(lower: Array, upper: Array) -> Array:
    """The middle of each interval, or its finite end. One with neither is not finite."""
    if upper is lower:
        return lower
    points = np.where(upper == np.inf, lower, 0.5 * lower + 0.5 * upper)
    return np.where(lower == -np.inf, upper, points)


class Moments(NamedTuple):
    mean: Array
    sd: Array

    @classmethod
    def of(cls, points: Array, units: Array) -> Self:
        if not (finite := np.isfinite(points)).all():
            some_point = np.max(points, axis=1, where=finite, initial=-np.inf, keepdims=True)
            points, units = np.where(finite, points, some_point), units * finite
        # Work in [0, 1], where squares cannot overflow.
        least = points.min(axis=1)
        width = points.max(axis=1) - least
        width[width == 0] = 1
        z = points - least[:, None]
        z /= width[:, None]
        count = np.einsum("ri->r", units)
        mean = np.einsum("ri,ri->r", units, z) / count
        variance = np.einsum("ri,ri,ri->r", units, z, z) / count - mean**2
        # A start that leaves a value far out in a thin tail would overflow.
        return cls(least + width * mean, width * np.sqrt(np.maximum(variance, 0.0025)))


class HazardPlot(NamedTuple):
    """The sorted points and their cumulative hazard (Nelson 1972), ignoring any truncation."""

    x: Array
    hazard: Array

    @classmethod
    def of(cls, data: Intervals) -> Self:
        points = middles(data.lower, data.upper)
        units = np.where(np.isfinite(points), data.units, 0)
        points = np.where(units > 0, points, np.nan)
        order = np.lexsort((data.upper == np.inf, points))
        x, units, upper = (np.take_along_axis(a, order, 1) for a in (points, units, data.upper))
        at_risk, failed = units[:, ::-1].cumsum(axis=1)[:, ::-1] + 1, upper < np.inf
        rise = -np.log1p(-units * failed / at_risk)
        # Tied units share one point, so it cannot matter how they were split into rows or padded.
        is_first = (np.diff(x, prepend=-np.inf) > 0) | (
            np.diff(failed, prepend=False) & (units > 0)
        )
        runs = np.cumsum(is_first | (np.arange(x.shape[1]) == 0)) - 1
        of_run = np.bincount(runs, rise.ravel())[runs].reshape(x.shape)
        before = np.maximum.accumulate((rise.cumsum(axis=1) - rise) * is_first, axis=1)
        return cls(np.fmax.accumulate(x, axis=1), before + of_run / 2)

    @property
    def failed(self) -> Array:
        """The share of each sample that has failed by its last point."""
        return -np.expm1(-self.hazard[:, -1])

    def at(self, share: float) -> tuple[Array, Array]:
        """The point and hazard where the CDF passes this share of its last value."""
        cdf, rows = -np.expm1(-self.hazard), np.arange(len(self.x))
        place = np.count_nonzero(cdf <= share * cdf[:, -1:], axis=1).clip(max=cdf.shape[1] - 1)
        return self.x[rows, place], self.hazard[rows, place]


def weighted_median(x: Array, units: Array) -> float:
    """The median of values that each stand for so many units, or NaN if there are none."""
    if not len(x):
        return np.nan
    order = np.argsort(x)
    so_far, half = units[order].cumsum(), units.sum() / 2
    return x[order[[np.argmax(so_far >= half), np.argmax(so_far > half)]]].mean()
