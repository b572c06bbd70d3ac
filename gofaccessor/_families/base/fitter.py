"""What fitting asks of a family. The defaults suit any distribution, if slowly."""

from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any, Self

import numpy as np

from ..._data import Intervals
from ..._math import Objective
from ..._types import Array
from .distribution import Distribution
from .fit import REAL, Fit

#: (indices of rows, and the variables' values for each) → their fits
Path = Callable[[Array, Array], Fit]


class Fittable(Distribution):
    """A fit moves by *variables*, which are zero where it starts. Here each moves one parameter."""

    #: The parameters that are known.
    fixed: Mapping[str, float] = MappingProxyType({})
    #: The variable that regressors act on, if the family takes them.
    location: int | None = None
    #: Whether the ends of the support may depend on the estimates.
    moving_support = False
    #: Whether nothing is known of the likelihood's form, so that it may have kinks or spikes.
    unexplored = False
    #: Whether a shape that runs off as the likelihood levels out counts as a fit.
    runs_to_limits = False
    #: A simpler family that this one has as a limit, and that wins unless a climb does better.
    limit: Any = None
    #: How many of its likeliest starts a fit climbs from.
    climbs = 1
    #: With fewer failures than these, confidence limits miss too often: all, and its parameters'.
    failures_for_limits = 0, 0

    @property
    def estimated(self) -> tuple[str, ...]:
        return tuple(name for name in self.parameters if name not in self.fixed)

    @property
    def variables(self) -> tuple[str, ...]:
        """What each variable moves. The other variables leave that as it is."""
        return tuple(self.parameters)

    @property
    def free(self) -> list[int]:
        """The variables that a fit may move."""
        return [index for index, name in enumerate(self.variables) if name not in self.fixed]

    @property
    def min_n(self) -> int:
        return max(2, len(self.estimated) + 1)

    def fit(self, x: Array) -> tuple[Fit, Array] | None:
        """Fit sorted complete samples and standardise them, if there is a quick way."""
        return None if self.estimated else (fit := self.given(len(x)), self.standardize(x, fit))

    def given(self, rows: int) -> Fit:
        """The one member of a family with nothing to estimate."""
        return self.from_estimates(rows, **self.fixed).ended(0)

    def likeliest(self, fit: Fit, n: int | Array) -> Fit:
        """The maximum likelihood estimate, from what `fit` returned."""
        return fit

    def has_maximum(self, data: Intervals) -> Array | bool:
        """False where the data alone show that there is no finite estimate."""
        return True

    def starts(self, data: Intervals, known: Fit | None, fixed: Mapping[str, float]) -> list[Fit]:
        """Where a fit might begin. `known` is what a replicate was drawn from."""
        raise NotImplementedError(f"{self.name} has nothing to estimate")

    def moved(self, start: Fit, points: Array) -> Fit:
        """The fits at these values of the variables, which keep each parameter in its domain."""
        estimates = self.estimates(start)
        for (name, domain), step in zip(self.parameters.items(), points.T, strict=True):
            if domain == REAL and name in ("loc", "mu"):
                estimates[name] = estimates[name] + start.scale * step
            elif step.any():
                estimates[name] = domain.from_line(domain.to_line(estimates[name]) + step)
        return self.from_estimates(len(points), **estimates)

    def path(self, start: Fit, data: Intervals | None) -> Path:
        """`moved`, for a family whose variables may suit themselves to the data."""
        return lambda rows, points: self.moved(start.take(rows), points)

    def bounds(self, start: Fit, widest: Array | bool) -> tuple[Array, Array]:
        """Over (row, variable). Unless `widest`, they keep to where the likelihood is bounded."""
        upper = np.full((len(start.loc), len(self.variables)), np.inf)
        return -upper, upper

    def compiled_likelihood(self, start: Fit, data: Intervals) -> Objective | None:
        """The log-likelihood in all the variables, with exact derivatives, if there is one."""
        return None

    def settled(self, fit: Fit, data: Intervals) -> Fit:
        """The fit with its ending mended, where the climb alone could not tell it."""
        return fit

    def in_order(self, fit: Fit) -> Fit:
        """Of several ways to write the same member, the one that is reported."""
        return fit

    def from_limit(self, fit: Fit) -> Fit:
        """A fit of `limit` as a member of this family."""
        raise NotImplementedError(f"{self.name} has no limit")

    def for_regressors(self) -> Self:
        """The same family, with variables that suit regressors."""
        return self

    def centre(self, fit: Fit) -> Array:
        """What is linear in the regressors."""
        return fit.loc

    def shifted(self, fit: Fit, shift: Array) -> Fit:
        """The fit with this added to its centre."""
        return fit._replace(loc=fit.loc + shift)
