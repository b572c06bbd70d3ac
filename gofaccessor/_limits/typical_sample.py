"""The pivots of a test that stops at a failure, by r* on a typical sample and with no simulation.

Given a sample's standardised values, r* inverts the distribution of a pivot with an error of the
third order (Fraser, Reid and Wu 1999). That distribution hardly depends on those values, so one
sample at the plotting positions (i − ½)/n stands for all the samples of its design.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._data import Form, Intervals
from .._families import REAL, Family, Fit
from .._families.continuous import Continuous
from .._fitting import maximum_likelihood
from .._math import alike
from .._types import Array
from .grid import interpolated
from .likelihood_ratio import by_likelihood_ratio
from .target import Target

#: Takes y, and the true location and scale in the units of the fit, which are −m/s and 1/s.
_Pivot = Callable[[Array, Array, Array], Array]


def _scale(y: Array, loc: Array, scale: Array) -> Array:
    return -np.log(scale)


def _quantile(y: Array, loc: Array, scale: Array) -> Array:
    return loc + scale * y


def _position(y: Array, loc: Array, scale: Array) -> Array:
    return (y - loc) / scale


@dataclass(frozen=True, eq=False, kw_only=True)
class _PivotTarget(Target):
    pivot: _Pivot
    domain = REAL

    def formula(self, rows: Array, fit: Fit) -> Array:
        return self.pivot(self.point[rows], fit.loc, fit.scale)


class TypicalPivots(NamedTuple):
    """The `Pivots` of tests that each had n units. They are NaN where r* cannot be trusted."""

    family: Family
    n: Array
    failures: Array

    def of_scale(self, chance: float) -> Array:
        return np.exp(self._of(_scale, np.zeros(len(self.n)), chance))

    def of_quantile(self, y: Array, chance: float) -> Array:
        return self._of(_quantile, y, chance)

    def of_position(self, y: Array, chance: float) -> Array:
        return interpolated(lambda nodes: self._of(_position, nodes, chance), y)

    def _of(self, pivot: _Pivot, y: Array, chance: float) -> Array:
        """`y` has a column for each test, and may have several rows."""
        every = np.stack(np.broadcast_arrays(self.n, self.failures, y), axis=-1).reshape(-1, 3)
        sets, found = alike(every), np.empty(len(every))
        cases = tuple(tuple(every[same[0]].tolist()) for same in sets)
        percentiles = _percentiles(self.family, pivot, cases, chance)
        found[np.concatenate(sets)] = np.repeat(percentiles, [len(same) for same in sets])
        return found.reshape(y.shape)


# The blocks of a call often ask for the same cases.
@lru_cache(maxsize=64)
def _percentiles(
    family: Family, pivot: _Pivot, cases: tuple[tuple[float, ...], ...], chance: float
) -> Array:
    """The pivot's percentile for each case of n, the number of failures and y."""
    (n, failures, y), rows = np.transpose(cases), np.arange(len(cases))
    target = _PivotTarget(family, y, np.zeros((len(y), 0)), pivot=pivot)
    data, standard = _typical_samples(family, n, failures), Fit.of(np.zeros(len(y)))
    found = by_likelihood_ratio(target, data, standard, rows, np.array([chance]))
    return np.where(np.isfinite(found.value) & ~found.is_rough, found.value, np.nan)[:, 0]


def _typical_samples(family: Family, n: Array, failures: Array) -> Intervals:
    """A sample for each design, placed so that its fit has the location 0 and the scale 1."""
    distribution, standard = family.distribution, Fit.of(np.zeros(len(n)))
    assert isinstance(distribution, Continuous)
    n, failures, ranks = n[:, None], failures[:, None], np.arange(1, failures.max() + 2)
    x = distribution.quantile(-np.log1p(-(np.minimum(ranks, failures) - 0.5) / n), standard)
    # The column after the last failure holds the survivors, and any others are padding.
    is_survivor = ranks == failures + 1
    units = np.where(is_survivor, n - failures, ranks <= failures).astype(float)
    data = Intervals(x, np.where(is_survivor, np.inf, x), units, Form.RIGHT_CENSORED)
    mle = maximum_likelihood(family, data)
    standardised = data.map_values(lambda x: distribution.standardize(x, mle))
    return standardised.map_values(lambda y: distribution.restore(y, standard))
