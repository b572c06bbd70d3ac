"""What the engine needs to know about a distribution under test."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping
from types import MappingProxyType
from typing import Any

import numpy as np

from .._data.intervals import Form, Intervals, linear_predictor
from .._math.newton import Objective
from .._types import Array
from .fit import POSITIVE, PROBABILITY, REAL, Domain, Fit, Tails

#: An interval over which a log-tail changes by less than this is priced by the density at its
#: middle. That is right to 1e-9, whereas the difference of the tails would be noise.
NARROW = 1e-4


class Family(ABC):
    """A set of distributions that can describe and draw blocks of samples, one fit per row.

    A fit moves by *variables*, which are zero where it starts. Here there is one per parameter.
    """

    name: str
    #: The values that each parameter can take.
    parameters: Mapping[str, Domain] = MappingProxyType({})
    #: The parameters that null distributions of complete samples depend on.
    shapes: tuple[str, ...] = ()
    #: How many parameters `Fit.extra` holds.
    extra_shapes = 0
    #: The name of `Fit.shape` and its values, if it alone keys those distributions.
    param: str | None = None
    param_domain: Domain = POSITIVE
    #: n times the bias of its estimate, where that is enough to upset a test's level.
    shape_bias = 0.0
    discrete = False
    #: Open for continuous families, closed for discrete ones. No member goes beyond it.
    support: Domain = REAL
    #: Whether the ends of the support depend on the estimates.
    moving_support = False
    #: Whether estimates that run off towards a limit of the family count as a fit.
    accepts_limits = False
    #: The variable that regressors act on, if the family takes them.
    location: int | None = None
    #: The family whose tables of complete samples serve this one too, and whether in a mirror.
    tabulated_as: str | None = None
    mirrored = False

    @property
    def estimated(self) -> tuple[str, ...]:
        return tuple(self.parameters)

    @property
    def variables(self) -> tuple[str, ...]:
        """What each variable moves. The other variables leave that as it is."""
        return tuple(self.parameters)

    @property
    def free(self) -> list[int]:
        """The variables that a fit may move."""
        return list(range(len(self.variables)))

    @property
    def min_n(self) -> int:
        return max(2, len(self.estimated) + 1)

    @property
    def bottom(self) -> float:
        """The largest value with a CDF of 0 under every member."""
        return self.support[0] - 1 if self.discrete else self.support[0]

    @property
    def counts_from_one(self) -> bool:
        return self.discrete and self.support[0] == 1

    @property
    def key(self) -> Hashable:
        """Equal for families that give the same replicates."""
        return self

    @property
    def standard(self) -> "Family":
        """The cheapest family with the same null, when data are censored by rank or not at all."""
        return self

    def simplest(self, fit: Fit) -> Fit:
        """For each fit, the member of `standard` that stands in for it."""
        return self.with_param(fit.shape)

    def for_null(self, fit: Fit, n: int | Array) -> Fit:
        """The member whose null a sample of n with this fit is judged by."""
        return fit._replace(shape=fit.shape - self.shape_bias / n)

    def with_param(self, param: Array) -> Fit:
        """The simplest members of the family that have these values of `Fit.shape`."""
        return Fit.of(len(param), shape=param)

    def estimates(self, fit: Fit) -> dict[str, Array]:
        return {}

    def from_estimates(self, rows: int, **estimates: Array | float) -> Fit:
        return Fit.of(rows)

    def as_scipy(self, **estimates: float) -> Any:
        raise NotImplementedError(f"{self.name} has no counterpart in scipy")

    # The distribution

    def read(self, x: Array) -> Array:
        """Observed values, as the family counts them."""
        return x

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

    @abstractmethod
    def draw(self, rng: np.random.Generator, n: int, fit: Fit) -> Array:
        """One sorted sample per row of `fit`, whose rows are all alike."""

    def log_density(self, x: Array, fit: Fit) -> Array:
        raise NotImplementedError(f"{self.name} has no density")

    def rough_quantile(self, hazard: Array, fit: Fit) -> Array:
        """Enough to say where the distribution's mass lies."""
        return self.quantile(hazard, fit)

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
        start = self.tails_at(data.lower, fit)
        if data.form is Form.RIGHT_CENSORED:
            return np.where(data.upper < np.inf, self.log_density(data.lower, fit), start.log_sf)
        end = self.tails_at(data.upper, fit)
        early = end.log_cdf < end.log_sf  # subtract whichever of the tails are smaller
        small = np.where(early, start.log_cdf, end.log_sf)
        large = np.where(early, end.log_cdf, start.log_sf)
        mass = np.where(large > -np.inf, large + np.log(-np.expm1(small - large)), large)
        if self.discrete:
            return mass
        width = data.upper - data.lower
        density = self.log_density(data.lower + width / 2, fit)
        density += np.log(np.where(width > 0, width, 1))
        return np.where((large - small < NARROW) | (width == 0), density, mass)

    def log_likelihood(self, data: Intervals, fit: Fit) -> Array:
        total = np.zeros(len(data.lower))
        for part in data.in_slices(2**15):
            residuals = self.at_mean_design(part, fit.extra)
            if part.design is not None and self.bottom == 0:  # a density changes with its unit
                exact = part.units * (part.lower == part.upper)
                total -= (exact * linear_predictor(part.design, fit.extra)).sum(axis=1)
            residuals = residuals.without_entry()
            terms = residuals.units * self.log_chances(residuals, fit)
            total += np.where(residuals.units != 0, terms, 0).sum(axis=1)
        return total

    # What `fitting.maximum_likelihood` needs

    def fit(self, x: Array) -> tuple[Fit, Array] | None:
        """Fit sorted complete samples and standardise them, if there is a quick way."""
        return None if self.parameters else (Fit.of(len(x)), x)

    def likeliest(self, fit: Fit, n: int | Array) -> Fit:
        """The maximum likelihood estimate, from what `fit` returned."""
        return fit

    def start(self, data: Intervals, known: Fit | None) -> Fit:
        """Where to begin a fit. `known` is what a replicate was drawn from."""
        return Fit.of(len(data.lower))

    def start_given(self, data: Intervals, fixed: Mapping[str, float]) -> Fit:
        """A start that may use these values of some parameters, but need not keep them."""
        return self.start(data, None)

    def moved(self, start: Fit, points: Array) -> Fit:
        """The fits at these values of the variables, which keep each parameter in its domain."""
        estimates = self.estimates(start)
        for (name, domain), step in zip(self.parameters.items(), points.T, strict=True):
            if domain == POSITIVE:
                estimates[name] = estimates[name] * np.exp(step)
            elif domain == PROBABILITY:
                estimates[name] = 1 / (1 + (1 / estimates[name] - 1) * np.exp(-step))
            else:
                unit = start.scale if name in ("loc", "mu") else 1
                estimates[name] = estimates[name] + unit * step
        return self.from_estimates(len(points), **estimates)

    def compiled_likelihood(self, start: Fit, data: Intervals) -> Objective | None:
        """The log-likelihood in all the variables, with exact derivatives, if there is one."""
        return None

    def bounds(self, start: Fit, by_spacings: bool) -> tuple[Array | float, Array | float]:
        """The range of the first variable."""
        return REAL

    def regular(self, fit: Fit) -> Array:
        """Whether a fit is a true local maximum, and not merely stopped by `bounds`."""
        return fit.found

    def ends(self, fit: Fit) -> tuple[Array | float, Array | float]:
        """Each fit's own support."""
        return self.support

    def at_mean_design(self, data: Intervals, slopes: Array) -> Intervals:
        """The data as they would have been with every regressor at its mean.

        Regressors multiply a lifetime, and add to a value on the whole line.
        """
        if data.design is None:
            return data
        shift = linear_predictor(data.design, slopes)
        factor = np.exp(-shift)

        def moved(x: Array) -> Array:
            return x * factor if self.bottom == 0 else x - shift

        entry = None if data.entry is None else moved(data.entry)
        return Intervals(moved(data.lower), moved(data.upper), data.units, data.form, entry)

    def centre(self, fit: Fit) -> Array:
        """What is linear in the regressors."""
        return fit.loc
