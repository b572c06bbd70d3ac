"""What a family of distributions is: its parameters, tails, density, quantiles and draws."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

import numpy as np

from ..._data import Form, Intervals
from ..._types import Array
from .draws import sorted_exponentials
from .fit import Domain, Fit, Tails

#: An interval over which a log-tail changes by less than this is priced by the density at its
#: middle. That is right to 1e-9, whereas the difference of the tails would be noise.
NARROW = 1e-4


class Distribution(ABC):
    """Its methods take blocks of samples, with one fit per row."""

    name: str
    parameters: Mapping[str, Domain] = MappingProxyType({})
    #: How many parameters `Fit.extra` holds.
    extra_shapes = 0
    discrete = False
    #: Whether it counts from 1, but may be told to count from 0.
    counts_from_one = False
    #: Open for continuous families, closed for discrete ones. No member goes beyond it.
    support: tuple[float, float] = (-np.inf, np.inf)
    #: Whether a value on a finite end of the support can be fitted, its density being finite.
    includes_edges = False
    #: Whether the formulas act on log x.
    log_axis = False

    @property
    def bottom(self) -> float:
        """The largest value with a CDF of 0 under every member."""
        return self.support[0] - 1 if self.discrete else self.support[0]

    def estimates(self, fit: Fit) -> dict[str, Array]:
        return {}

    def from_estimates(self, rows: int, **estimates: Array | float) -> Fit:
        return Fit.of(rows)

    def as_scipy(self, **estimates: float) -> Any:
        raise NotImplementedError(f"{self.name} has no counterpart in scipy")

    def read(self, x: Array) -> Array:
        """Observed values, as the family counts them."""
        return x

    def read_bounds(self, lower: Array, upper: Array) -> tuple[Array, Array]:
        """The same for the two ends of intervals."""
        return lower, upper

    def impossible(self, lower: Array, upper: Array) -> Array:
        """Where no member gives an interval of counts any chance."""
        return (upper <= self.bottom) | (lower >= self.support[1])

    def axis(self, x: Array) -> Array:
        return x

    def standardize(self, x: Array, fit: Fit) -> Array:
        return x

    @abstractmethod
    def tails(self, y: Array, fit: Fit) -> Tails:
        """The fitted distribution at standardised values."""

    @abstractmethod
    def quantile(self, hazard: Array, fit: Fit) -> Array:
        """The x at which −log survival is `hazard`, which has one row or one per fit."""

    def rough_quantile(self, hazard: Array, fit: Fit) -> Array:
        """Enough to say where the distribution's mass lies."""
        return self.quantile(hazard, fit)

    def draw(self, rng: np.random.Generator, n: int, fit: Fit) -> Array:
        """One sorted sample per row of `fit`, whose rows are all alike."""
        return self.quantile(sorted_exponentials(rng, (len(fit.loc), n)), fit)

    def log_density(self, x: Array, fit: Fit) -> Array:
        """For counts, the log-probability of each."""
        return _log_mass(self.tails_at(x - 1, fit), self.tails_at(x, fit))[0]

    def mean(self, fit: Fit) -> Array:
        raise NotImplementedError(f"{self.name} has no formula for its mean")

    def ends(self, fit: Fit) -> tuple[Array | float, Array | float]:
        """Each fit's own support."""
        return self.support

    def tails_at(self, x: Array, fit: Fit) -> Tails:
        """The fitted distribution at any x, even beyond the support."""
        log_cdf, log_sf = self.tails(self.standardize(x, fit), fit)
        before, after = x <= self.bottom, x >= self.support[1]
        log_cdf[before], log_sf[before] = -np.inf, 0
        log_cdf[after], log_sf[after] = 0, -np.inf
        return Tails(log_cdf, log_sf)

    def cumulative_hazard(self, x: Array, fit: Fit) -> Array:
        return self.tails_at(x, fit).cumulative_hazard()

    def log_chances(self, data: Intervals, fit: Fit) -> Array:
        """The log-density of each exact value, and the log-probability of each interval."""
        if data.form is Form.EXACT:
            return self.log_density(data.lower, fit)
        width = data.upper - data.lower
        if self.discrete and (width == 1).all():
            return self.log_density(data.upper, fit)
        start = self.tails_at(data.lower, fit)
        if data.form is Form.RIGHT_CENSORED:
            return np.where(data.upper < np.inf, self.log_density(data.lower, fit), start.log_sf)
        mass, change = _log_mass(start, self.tails_at(data.upper, fit))
        narrow = width == 1 if self.discrete else (change < NARROW) | (width == 0)
        if not narrow.any():
            return mass
        middle = data.upper if self.discrete else data.lower + width / 2
        density = self.log_density(np.where(narrow, middle, 1), fit)
        return np.where(narrow, density + np.log(np.where(width > 0, width, 1)), mass)


def _log_mass(start: Tails, end: Tails) -> tuple[Array, Array]:
    """Subtract whichever of the tails are smaller. Also return the change in their logarithm."""
    early = end.log_cdf < end.log_sf
    small = np.where(early, start.log_cdf, end.log_sf)
    large = np.where(early, end.log_cdf, start.log_sf)
    return np.where(large > -np.inf, large + np.log(-np.expm1(small - large)), large), large - small
