"""The way that a family is fitted: where the search starts, and which variables it moves."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from ..._data import Form, Intervals, Moments, middles
from ..._math import Objective
from ..._types import Array
from .distribution import Distribution
from .fit import Fit

D = TypeVar("D", bound=Distribution)
#: The values of the parameters that are known, by name.
Known = Mapping[str, float]
#: Takes the indices of rows and the variables' values for each, and gives their fits.
FitsAt = Callable[[Array, Array], Fit]


class Problem(NamedTuple):
    """The information from which a family chooses its starting values."""

    distribution: Any
    data: Intervals
    known: Known
    #: For replicates, the member that they were drawn from.
    truth: Fit | None


def by_moments(start: Callable[[Moments], Fit]) -> Callable[[Problem], list[Fit]]:
    """Start from the rough mean and standard deviation of x, or of log x on the log axis."""

    def starts(problem: Problem) -> list[Fit]:
        distribution, data, _, truth = problem
        if truth is not None:
            return [truth]
        points = np.hstack([on_axis(distribution, part) for part in data.in_batches()])
        return [start(Moments.of(points, data.units))]

    def on_axis(distribution: Distribution, data: Intervals) -> Array:
        lower = distribution.axis(data.lower)
        return middles(lower, distribution.axis(data.upper) if data.form is Form.GENERAL else lower)

    return starts


class Parametrisation(Generic[D]):
    """The variables that the optimiser moves, which are all zero where a search starts.

    This default suits any distribution. Each variable moves one parameter within its domain, and
    the likelihood is differentiated numerically. A subclass may be faster, or steadier.
    """

    def variables(self, distribution: D) -> tuple[str, ...]:
        """The variables' names. One is named after a parameter only if it alone moves that."""
        return tuple(distribution.parameters)

    def moved(self, distribution: D, start: Fit, points: Array) -> Fit:
        """The fits at these values of the variables."""
        estimates = distribution.estimates(start)
        for (name, domain), step in zip(distribution.parameters.items(), points.T, strict=True):
            if name in distribution.locations:
                estimates[name] = estimates[name] + start.scale * step
            elif step.any():
                estimates[name] = domain.from_line(domain.to_line(estimates[name]) + step)
        return distribution.from_estimates(**estimates)

    def around(self, distribution: D, start: Fit, data: Intervals | None) -> FitsAt:
        """`moved`, bound to one search's start. A subclass may suit its variables to the data."""
        return lambda rows, points: self.moved(distribution, start.take(rows), points)

    def bounds(self, distribution: D, start: Fit, widest: Array | bool) -> tuple[Array, Array]:
        """Bounds over (row, variable). Unless `widest`, they exclude an unbounded likelihood."""
        upper = np.full((len(start.loc), len(self.variables(distribution))), np.inf)
        return -upper, upper

    def movable(self, distribution: D, starts: list[Fit], data: Intervals) -> list[Fit]:
        """The starts, moved from any place that a search could not leave."""
        return starts

    def plain(self) -> "Parametrisation[D]":
        """The variables to fall back on where `is_exhausted`, which are the parameters."""
        return Parametrisation()

    def is_exhausted(self, distribution: D, start: Fit, reached: Fit, data: Intervals) -> Array:
        """Whether a search has come near to members that the variables cannot reach."""
        return np.zeros(len(start.loc), bool)

    def compiled(self, distribution: D, start: Fit, data: Intervals) -> Objective | None:
        """The log-likelihood in all the variables, with exact derivatives, if there is one."""
        return None

    def reviewed(self, distribution: D, fit: Fit, data: Intervals) -> Fit:
        """The fit with its ending corrected, where the search alone could not tell it."""
        return fit

    def in_order(self, distribution: D, fit: Fit) -> Fit:
        """Of several ways to write the same member, the one that is reported."""
        return fit


@dataclass(frozen=True, eq=False)
class Fitter:
    #: Gives the fits that a search might start from, of which the `searches` best are used.
    starts: Callable[[Problem], list[Fit]] = lambda problem: []
    parametrisation: Parametrisation[Any] = field(default_factory=Parametrisation)
    searches: int = 1
    #: Whether a long sample's searches are first made on a thinned copy. It takes no regressors.
    thins: bool = False
    #: The variable that is linear in the regressors, if the family takes them.
    regressors_move: str | None = None
    #: Fits sorted complete samples on the distribution's axis, and returns them standardised too.
    closed_form: Callable[[Array], tuple[Fit, Array]] | None = None
    #: A complete sample's variance is divided by n minus this.
    ddof: int = 0
    #: Whether members can close in on one point, so that data with no spread have no maximum.
    needs_spread: bool = True
    #: Another fitter, for data with regressors.
    for_regressors: "Fitter | None" = None
    known: Known = field(default_factory=dict)

    def as_mle(self, fit: Fit, n: int | Array) -> Fit:
        """The maximum likelihood estimate, from the estimate that a complete sample reports."""
        return fit._replace(scale=fit.scale * np.sqrt(1 - self.ddof / n))
