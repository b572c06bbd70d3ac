"""A log-likelihood as a function of the variables that a search may move."""

import numpy as np

from .._data import Intervals
from .._families import Family, Fit
from .._math import Evaluation, Objective, evaluate
from .._math.differences import by_differences
from .._types import Array
from .regressors import compiled_likelihood, with_regressors
from .terms import log_likelihoods


class LogLikelihood:
    """A point holds the family's free variables and then the slopes. It is zero at `start`."""

    def __init__(self, family: Family, data: Intervals, start: Fit) -> None:
        self.family, self.data, self.start = family, data, start
        self._own = len(family.variables)
        self._all = self._own + (0 if data.design is None else data.design.shape[1])
        self.free = [*family.free, *range(self._own, self._all)]
        self.rows = np.arange(len(start.loc))
        self.origin = np.zeros((len(self.rows), len(self.free)))
        self._fits_at = family.fitter.parametrisation.around(family.distribution, start, data)
        compiled = self._compiled()
        self.is_compiled = compiled is not None
        #: This gives derivatives too. Its values may differ from `values` by a constant.
        self.objective = compiled or by_differences(self.values, self.origin.shape)

    def take(self, rows: Array | slice) -> "LogLikelihood":
        return LogLikelihood(self.family, self.data.take(rows), self.start.take(rows))

    def are_named(self, names: tuple[str, ...]) -> Array:
        """Which of a point's variables have one of these names."""
        variables = self.family.variables
        return np.array([index < self._own and variables[index] in names for index in self.free])

    def embedded(self, points: Array) -> Array:
        """The points with a column for every variable, which is zero for the known ones."""
        if len(self.free) == self._all:
            return points
        full = np.zeros((len(points), self._all), points.dtype)
        full[:, self.free] = points
        return full

    def fit_at(self, rows: Array, points: Array, shift: Array | None = None) -> Fit:
        """The fits at these points, with any `shift` added to every unit's linear predictor."""
        own, slopes = np.split(self.embedded(points), [self._own], axis=1)
        fit, distribution = self._fits_at(rows, own), self.family.distribution
        if self.data.design is None:
            return fit
        further = self._fits_at(rows, own + np.eye(self._own)[self.family.location])
        unit = distribution.centre(further) - distribution.centre(fit)
        fit = fit._replace(slopes=self.start.slopes[rows] + slopes * unit[:, None])
        return fit if shift is None else distribution.shifted(fit, shift * unit)

    def fit_beside(self, rows: Array, points: Array, offsets: Array) -> Fit:
        """The fits at offsets from the points, in the variables that a single unit depends on.

        Those are the family's free variables and, in place of all the slopes, the linear predictor.
        """
        own, points = len(self.family.free), points.copy()
        points[:, :own] += offsets[:, :own]
        return self.fit_at(rows, points, None if self.data.design is None else offsets[:, own])

    def unit_spacing(self, spacing: Array) -> Array:
        """The steps for the variables of `fit_beside`, from those for a point's."""
        if self.data.design is None:
            return spacing
        own, slopes = np.split(spacing, [len(self.family.free)], axis=1)
        return np.column_stack([own, slopes.min(axis=1, initial=1)])

    def values(self, rows: Array, points: Array) -> Array:
        return log_likelihoods(self.family.distribution, self.data, rows, self.fit_at(rows, points))

    def bounds(self, widest: Array | bool) -> tuple[Array, Array]:
        family = self.family
        lower, upper = family.fitter.parametrisation.bounds(family.distribution, self.start, widest)
        slopes = np.full((len(lower), self._all - self._own), np.inf)
        return np.hstack([lower, -slopes])[:, self.free], np.hstack([upper, slopes])[:, self.free]

    def _compiled(self) -> Objective | None:
        compiled = compiled_likelihood if self.data.design is None else with_regressors
        objective = compiled(self.family, self.data, self.start)
        if objective is None or len(self.free) == self._all:
            return objective

        def in_free_variables(at: Evaluation) -> None:
            full = evaluate(objective, self.embedded(at.points), at.active)
            at.value[at.active] = full.value[at.active]
            at.gradient[at.active] = full.gradient[at.active][:, self.free]
            at.hessian[at.active] = full.hessian[at.active][:, self.free][:, :, self.free]

        return in_free_variables
