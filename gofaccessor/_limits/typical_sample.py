"""The percentiles of a design's pivots, by r* on one typical sample in place of a simulation.

Given a sample's standardised values, r* inverts the distribution of a pivot with an error of the
third order (Fraser, Reid and Wu 1999). That distribution hardly depends on those values, so one
sample at the plotting positions (i − ½)/n stands for all the samples of its design.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from .._data import Form, Intervals
from .._families import REAL, Family, Fit
from .._families.continuous import Continuous
from .._fitting import maximum_likelihood
from .._types import Array
from .likelihood_ratio import by_likelihood_ratio
from .target import Target

#: Takes y, and a location and a scale that are in the units of the sample's own fit.
Pivot = Callable[[Array, Array, Array], Array]


@dataclass(frozen=True, eq=False, kw_only=True)
class _PivotTarget(Target):
    pivot: Pivot
    domain = REAL

    def formula(self, rows: Array, fit: Fit) -> Array:
        return self.pivot(self.point[rows], fit.loc, fit.scale)


class TypicalSamples(NamedTuple):
    """A sample for each design, whose fit has the location 0 and the scale 1."""

    family: Family
    data: Intervals

    @classmethod
    def of(cls, family: Family, n: Array, ranks: Array) -> Self:
        """Each row of `ranks` has those that are seen among n units, padded with zeros."""
        distribution, standard = family.distribution, Fit.of(np.zeros(len(n)))
        assert isinstance(distribution, Continuous)
        is_seen, ranks = ranks > 0, np.maximum.accumulate(ranks, axis=1)
        x = distribution.quantile(-np.log1p(-(ranks - 0.5) / n[:, None]), standard)
        bounds = np.pad(x, ((0, 0), (1, 1)), constant_values=((0, 0), distribution.support))
        unseen = (np.diff(ranks, prepend=0, append=n[:, None] + 1) - 1).clip(min=0)
        gaps = np.flatnonzero(unseen.any(axis=0))
        data = Intervals(
            np.hstack([x, bounds[:, gaps]]),
            np.hstack([x, bounds[:, gaps + 1]]),
            np.hstack([is_seen, unseen[:, gaps]], dtype=float),
            Form.GENERAL if unseen[:, :-1].any() else Form.RIGHT_CENSORED,
        )
        mle = maximum_likelihood(family, data)
        return cls(
            family,
            data.map_values(
                lambda x: distribution.restore(distribution.standardize(x, mle), standard)
            ),
        )

    def percentile(self, pivot: Pivot, designs: Array, y: Array, chance: float) -> Array:
        """The pivot's percentile for each design and its y, or NaN where r* is not to be trusted."""
        # A complex number serves as the pair of a design and a y.
        cases, place = np.unique(designs + 1j * y, return_inverse=True)
        count, data = len(cases), self.data.take(cases.real.astype(np.intp))
        target = _PivotTarget(self.family, cases.imag, np.zeros((count, 0)), pivot=pivot)
        standard, rows = Fit.of(np.zeros(count)), np.arange(count)
        found = by_likelihood_ratio(target, data, standard, rows, np.array([chance]))
        return np.where(np.isfinite(found.value) & ~found.is_rough, found.value, np.nan)[place, 0]
