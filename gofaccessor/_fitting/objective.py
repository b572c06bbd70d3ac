"""A log-likelihood as a function of the variables that a fit may move."""

import numpy as np

from .._data import Intervals
from .._families import Family, Fit
from .._math import Objective
from .._math.differences import by_differences
from .._math.newton import allocate
from .._types import Array
from .likelihood import at_mean_design, log_likelihood
from .regressors import with_regressors

_VALUES_AT_ONCE = 2**17


class Surface:
    """A point holds the family's free variables and then the slopes. It is zero at `start`."""

    def __init__(self, family: Family, data: Intervals, start: Fit) -> None:
        self.family, self.data, self.start = family, data, start
        self._own = len(family.variables)
        self._all = self._own + (0 if data.design is None else data.design.shape[1])
        self.free = [*family.free, *range(self._own, self._all)]
        self.rows = np.arange(len(start.loc))
        self.origin = np.zeros((len(self.rows), len(self.free)))
        self._path = family.path(start, data)
        compiled = self._compiled()
        self.is_compiled = compiled is not None
        #: Its values may differ from `values` by a constant.
        self.objective = compiled or by_differences(self.values, self.origin.shape)

    def embedded(self, points: Array) -> Array:
        """With a column for every variable, fixed or not."""
        if len(self.free) == self._all:
            return points
        full = np.zeros((len(points), self._all), points.dtype)
        full[:, self.free] = points
        return full

    def fit_at(self, rows: Array, points: Array) -> Fit:
        own, slopes = np.split(self.embedded(points), [self._own], axis=1)
        fit = self._path(rows, own)
        if self.data.design is None:
            return fit
        further = self._path(rows, own + np.eye(self._own)[self.family.location])
        unit = self.family.centre(further) - self.family.centre(fit)
        return fit._replace(extra=self.start.extra[rows] + slopes * unit[:, None])

    def values(self, rows: Array, points: Array) -> Array:
        fit, values = self.fit_at(rows, points), np.empty(len(rows))
        step = max(_VALUES_AT_ONCE // self.data.lower.shape[1], 1)
        for some in (slice(first, first + step) for first in range(0, len(rows), step)):
            values[some] = log_likelihood(self.family, self.data.take(rows[some]), fit.take(some))
        return values

    def bounds(self, widest: Array | bool) -> tuple[Array, Array]:
        lower, upper = self.family.bounds(self.start, widest)
        slopes = np.full((len(lower), self._all - self._own), np.inf)
        return np.hstack([lower, -slopes])[:, self.free], np.hstack([upper, slopes])[:, self.free]

    def _compiled(self) -> Objective | None:
        family, data, start = self.family, self.data, self.start
        if data.design is None:
            objective = family.compiled_likelihood(start, data.untruncated(family.bottom))
        else:
            residuals = at_mean_design(family, data, start.extra)._replace(design=data.design)
            objective = with_regressors(family, residuals, start)
        if objective is None or len(self.free) == self._all:
            return objective

        def restricted(
            points: Array, active: Array, value: Array, gradient: Array, hessian: Array
        ) -> None:
            _, slopes, curvatures = allocate(len(points), self._all)
            objective(self.embedded(points), active, value, slopes, curvatures)
            gradient[active] = slopes[active][:, self.free]
            hessian[active] = curvatures[active][:, self.free][:, :, self.free]

        return restricted
