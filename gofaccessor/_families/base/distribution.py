"""The mathematics of a family: its parameters, tails, density, quantiles and draws."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from ..._data import Form, Intervals
from ..._math import solve_increasing
from ..._types import Array
from .domain import REAL, Domain
from .draws import sorted_exponentials
from .fit import Fit
from .quadrature import HAZARDS, expectation

#: Where a log-tail changes by less than this over an interval, the interval's probability is taken
#: from the density at its middle. That is right to 1e-9, and the tails' difference would be noise.
NARROW = 1e-4
# Beyond this cumulative hazard, some families' quantiles are lost to rounding.
_FAR_OUT = 20


class Tails(NamedTuple):
    """Both tail probabilities as logarithms, so that neither is lost far from the centre."""

    log_cdf: Array
    log_sf: Array

    def cumulative_hazard(self) -> Array:
        """−log survival, to full relative precision."""
        hazard = -self.log_sf
        # The log-survival is accurate to 1e-16 absolutely, which is enough for all but these.
        early = self.log_cdf < -5
        hazard[early] = -np.log1p(-np.exp(self.log_cdf[early]))
        hazard[hazard > 1e250] = np.inf
        return hazard

    def mirrored(self) -> "Tails":
        return Tails(self.log_sf, self.log_cdf)


class Distribution(ABC):
    """A distribution with parameters. Its methods take blocks of values, and a fit for each row."""

    parameters: Mapping[str, Domain] = MappingProxyType({})
    discrete = False
    #: Whether it counts from 1, but may be told to count from 0.
    counts_from_one = False
    #: No member goes beyond this range, which is open if continuous and closed if discrete.
    support: tuple[float, float] = (-np.inf, np.inf)
    #: Whether a value on a finite end of the support can be fitted, its density being finite.
    includes_edges = False
    #: Whether the ends of a member's own support may depend on its parameters.
    moving_support = False
    #: Whether the formulas act on log x.
    log_axis = False

    @property
    def locations(self) -> tuple[str, ...]:
        """The parameters that are points on the formulas' axis, and so move with its origin."""
        domains = self.parameters.items()
        return tuple(name for name, domain in domains if name in ("loc", "mu") and domain == REAL)

    @property
    def bottom(self) -> float:
        """The largest value with a CDF of 0 under every member."""
        return self.support[0] - 1 if self.discrete else self.support[0]

    @property
    def shapes(self) -> tuple[str, ...]:
        """The parameters that the null distributions of complete samples depend on."""
        return tuple(name for name in self.parameters if name not in ("loc", "scale"))

    @property
    def key(self) -> Hashable:
        """A value that distinguishes this distribution from any others of the same name."""
        return None

    def estimates(self, fit: Fit) -> dict[str, Array]:
        """A fit's parameters, by the names that users see."""
        every = dict(zip(self.shapes, fit.shapes.T, strict=True), loc=fit.loc, scale=fit.scale)
        return {name: every[name] for name in self.parameters}

    def from_estimates(self, **estimates: Any) -> Fit:
        shapes = (estimates[name] for name in self.shapes)
        return Fit.of(estimates.get("loc", 0), estimates.get("scale", 1), shapes)

    def in_unit(self, fit: Fit, step: float) -> dict[str, Array]:
        """The parameters for values divided by `step`, as far as the family has a scale."""
        parameters = self.estimates(fit)
        if lengths := [name for name in parameters if name.startswith(("loc", "scale"))]:
            return parameters | {name: parameters[name] / step for name in lengths}
        if self.log_axis:
            return self.estimates(fit._replace(loc=fit.loc - np.log(step)))
        return self.estimates(fit._replace(loc=fit.loc / step, scale=fit.scale / step))

    @np.errstate(all="ignore")
    def unit_powers(self) -> dict[str, float]:
        """The power of the data's unit that each parameter is in. A logarithm's is not whole."""
        usual = {name: domain.from_line(np.ones(1)) for name, domain in self.parameters.items()}
        fit = self.from_estimates(**usual)
        before, after = self.estimates(fit), self.in_unit(fit, 2)
        return {name: round(np.log2(before[name] / after[name]).item(), 9) for name in before}

    def admits(self, name: str, value: float) -> bool:
        """Whether a parameter may be fixed at this value, even on the edge of its domain."""
        return False

    def standard_member(self, fit: Fit) -> Fit:
        """The members with the same shapes, and by default with location 0 and scale 1."""
        return Fit.of(np.zeros(len(fit.loc)), shapes=fit.shapes.T)

    def as_scipy(self, **estimates: float) -> Any:
        """The same member as a frozen distribution of scipy's, or None if scipy lacks it."""
        return None

    def read(self, x: Array) -> Array:
        """The observed values in the distribution's own terms: angles, say, within one turn."""
        return x

    def read_bounds(self, lower: Array, upper: Array) -> tuple[Array, Array]:
        """The two ends of intervals, converted as `read` converts values."""
        return lower, upper

    def impossible(self, lower: Array, upper: Array) -> Array:
        """Which intervals of counts have probability 0 under every member."""
        return (upper <= self.bottom) | (lower >= self.support[1])

    def axis(self, x: Array) -> Array:
        return x

    def standardize(self, x: Array, fit: Fit) -> Array:
        return x

    @abstractmethod
    def tails(self, y: Array, fit: Fit) -> Tails:
        """The log-CDF and the log-survival at standardised values."""

    @abstractmethod
    def quantile(self, hazard: Array, fit: Fit) -> Array:
        """The x at which −log survival is `hazard`, which has one row or one per fit."""

    def quantile_beyond(self, age: Array, hazard: Array, further: Array, fit: Fit) -> Array:
        """The x by which a unit meets `further` hazard, once it has met `hazard` by `age`.

        A formula for quantiles may underflow with the survival, so far out the tails are inverted.
        """
        x = self.quantile(hazard + further, fit)
        # Next to an upper end of the support, it is the tails that have lost their digits.
        is_far = (hazard[:, 0] > _FAR_OUT) & (not self.discrete)
        if not is_far.any() or not len(
            rows := np.flatnonzero(is_far & (self.ends(fit)[1] == np.inf))
        ):
            return x
        age, hazard, some = age[rows], hazard[rows], fit.take(rows)
        further, size = np.broadcast_to(further, x.shape)[rows], np.maximum(abs(age), 1e-100)

        def met(by: Array) -> Array:
            return self.cumulative_hazard(by, some) - hazard

        def log_met(log_excess: Array) -> Array:
            return np.log(met(age + size * np.exp(log_excess)).clip(min=1e-300))

        is_right = np.abs(met(x[rows]) - further) < 1e-6 * (hazard + further)
        if not is_right.all():
            found = age + size * np.exp(solve_increasing(log_met, np.log(further)))
            found[~(np.abs(met(found) - further) < 1e-6 * (1 + further))] = np.nan
            x[rows] = np.where(is_right, x[rows], found)
        return x

    def approximate_quantile(self, hazard: Array, fit: Fit) -> Array:
        """An approximate quantile, which need only show where the distribution's mass lies."""
        return self.quantile(hazard, fit)

    def draw(self, rng: np.random.Generator, n: int, fit: Fit) -> Array:
        """One sorted sample per row of `fit`, whose rows are all alike."""
        return self.quantile(sorted_exponentials(rng, (len(fit.loc), n)), fit)

    def log_density(self, x: Array, fit: Fit) -> Array:
        """The log-density. This default is for counts, and gives the log-probability of each."""
        return _log_mass(self.tails_at(x - 1, fit), self.tails_at(x, fit))[0]

    def mean(self, fit: Fit) -> Array:
        """The mean. By default it is integrated, and is NaN where that cannot be done."""
        return expectation(self.quantile(HAZARDS, fit))

    def mean_beyond(self, age: Array, fit: Fit) -> Array:
        """E[X | X > age], where `age` is a column. It is NaN where it cannot be computed."""
        mean, hazard = self.mean(fit), self.cumulative_hazard(age, fit)
        excess = self.mean_excess(age, np.where(hazard < np.inf, hazard, np.nan), fit)
        # A finite mean shows that an infinite sum is only too large to compute.
        beyond = np.where(np.isinf(excess) & np.isfinite(mean), np.nan, age[:, 0] + excess)
        return np.where((hazard[:, 0] == 0) | (mean == np.inf), mean, beyond)

    def mean_excess(self, age: Array, hazard: Array, fit: Fit) -> Array:
        """E[X − age | X > age], given the cumulative hazard at that age."""
        return expectation(self.quantile_beyond(age, hazard, HAZARDS, fit) - age)

    def centre(self, fit: Fit) -> Array:
        """The location that is linear in the regressors: that of log x for positive values."""
        return np.log(fit.scale) if self.bottom == 0 and not self.log_axis else fit.loc

    def shifted(self, fit: Fit, shift: Array) -> Fit:
        """The fit with this added to its centre."""
        if self.bottom == 0 and not self.log_axis:
            return fit._replace(scale=fit.scale * np.exp(shift))
        return fit._replace(loc=fit.loc + shift)

    def ends(self, fit: Fit) -> tuple[Array | float, Array | float]:
        """Each fit's own support."""
        return self.support

    def tails_at(self, x: Array, fit: Fit) -> Tails:
        """The log-CDF and the log-survival at any x, even beyond the support."""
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
    """An interval's log-probability, from the smaller tail, and the change in that log-tail."""
    early = end.log_cdf < end.log_sf
    small = np.where(early, start.log_cdf, end.log_sf)
    large = np.where(early, end.log_cdf, start.log_sf)
    return np.where(large > -np.inf, large + np.log(-np.expm1(small - large)), large), large - small
