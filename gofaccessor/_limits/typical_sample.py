"""The pivots of a test that stops at a failure, by r* on a typical sample and with no simulation.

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
    def of(cls, family: Family, n: Array, failures: Array) -> Self:
        """The samples of tests on n units that stop at these numbers of failures."""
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
        return cls(family, standardised.map_values(lambda y: distribution.restore(y, standard)))

    def percentile(self, pivot: Pivot, designs: Array, y: Array, chance: float) -> Array:
        """The pivot's percentile for each design and its y, or NaN where r* cannot be trusted."""
        # A complex number serves as the pair of a design and a y.
        cases, place = np.unique(designs + 1j * y, return_inverse=True)
        count, data = len(cases), self.data.take(cases.real.astype(np.intp))
        target = _PivotTarget(self.family, cases.imag, np.zeros((count, 0)), pivot=pivot)
        standard, rows = Fit.of(np.zeros(count)), np.arange(count)
        found = by_likelihood_ratio(target, data, standard, rows, np.array([chance]))
        return np.where(np.isfinite(found.value) & ~found.is_rough, found.value, np.nan)[place, 0]
