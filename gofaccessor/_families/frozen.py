"""Fully specified distributions: nothing is estimated."""

from typing import Any

import numpy as np

from .._math.jit import Array
from .exponential import EXPONENTIAL
from .family import Family, Fit, Intervals, Tails

_MOST_SUMMED = 10**6


class Specified(Family):
    """The standard exponential, whose null distributions are those of every continuous one."""

    name = "specified"

    def tails(self, y: Array, fit: Fit) -> Tails:
        return EXPONENTIAL.tails(y, fit)

    def quantile(self, hazard: Array, fit: Fit) -> Array:
        return EXPONENTIAL.quantile(hazard, fit)

    def draw(self, rng: np.random.Generator, n: int, fit: Fit) -> Array:
        return EXPONENTIAL.draw(rng, n, fit)

    def log_likelihood(self, x: Array, data: Intervals) -> Array:
        raise NotImplementedError("this family only stands in for others in simulations")


SPECIFIED = Specified()


class Frozen(Family):
    """A frozen continuous scipy distribution."""

    tabulated_as: str | None = SPECIFIED.name

    def __init__(self, frozen: Any) -> None:
        self.frozen = frozen
        low, high = frozen.support() if not any(map(np.ndim, _arguments(frozen))) else (np.nan,) * 2
        if not low <= high:
            raise ValueError(f"dist: {_label(frozen)} needs one valid number for each parameter")
        self.name, self.support = _label(frozen), (float(low), float(high))

    @property
    def standard(self) -> Family:
        return SPECIFIED

    def tails(self, y: Array, fit: Fit) -> Tails:
        return Tails(self.frozen.logcdf(y), self.frozen.logsf(y))

    def quantile(self, hazard: Array, fit: Fit) -> Array:
        return self.frozen.isf(np.exp(-hazard)) * np.ones((len(fit.loc), 1))

    def draw(self, rng: np.random.Generator, n: int, fit: Fit) -> Array:
        x = self.frozen.rvs(size=(len(fit.loc), n), random_state=rng)
        return np.sort(x.astype(float), axis=1)

    def log_likelihood(self, x: Array, data: Intervals) -> Array:
        fit = Fit.of(len(x))
        lower, upper = self.tails(data.lower, fit), self.tails(data.upper, fit)
        left = upper.log_cdf < upper.log_sf
        small = np.where(left, lower.log_cdf, upper.log_sf)
        large = np.where(left, upper.log_cdf, lower.log_sf)
        mass = large + np.log(-np.expm1(small - large))
        terms = np.where(data.lower == data.upper, self.frozen.logpdf(data.lower), mass)
        return np.where(data.units > 0, data.units * terms, 0).sum(axis=1)


class FrozenDiscrete(Frozen):
    """A frozen scipy distribution on whole numbers."""

    discrete = True
    tabulated_as = None

    def __init__(self, frozen: Any) -> None:
        super().__init__(frozen)
        some_value = self.support[0] if self.support[0] > -np.inf else frozen.median()
        if some_value % 1 or np.any(getattr(frozen.dist, "xk", 0) % 1):
            raise ValueError(
                f"dist: {self.name} has values that are not whole numbers; "
                "rescale the distribution and the data so that they are"
            )

    @property
    def standard(self) -> Family:
        return self

    def supports(self, x: Array) -> Array:
        return (self.frozen.logpmf(x) > -np.inf).all(axis=1)

    def tails(self, y: Array, fit: Fit) -> Tails:
        # scipy's discrete CDFs are slow, and a block holds few distinct values.
        distinct, index = np.unique(y.ravel(), return_inverse=True)
        return Tails(*(tail[index].reshape(y.shape) for tail in super().tails(distinct, fit)))

    def log_likelihood(self, x: Array, data: Intervals) -> Array:
        return self.frozen.logpmf(x).sum(axis=1)


class FrozenFromMass(FrozenDiscrete):
    """One that defines no CDF, so that scipy would sum its mass afresh for every value."""

    def __init__(self, frozen: Any) -> None:
        super().__init__(frozen)
        low, high = self.support
        mass = frozen.pmf(np.arange(low, min(high + 1, low + _MOST_SUMMED)))
        beyond = max(1 - mass.sum(), 0) if high >= low + _MOST_SUMMED else 0
        if beyond > 1 / _MOST_SUMMED:
            raise ValueError(
                f"dist: {self.name} defines no CDF, and its tail is too long to sum "
                f"(beyond {_MOST_SUMMED:,} values); give the distribution a _cdf method"
            )
        self._cdf = np.r_[0, mass.cumsum()].clip(max=1)
        self._sf = (np.r_[mass[::-1].cumsum()[::-1], 0] + beyond).clip(max=1)

    def tails(self, y: Array, fit: Fit) -> Tails:
        index = (y - self.support[0] + 1).clip(0, len(self._cdf) - 1).astype(np.intp)
        return Tails(np.log(self._cdf[index]), np.log(self._sf[index]))

    def quantile(self, hazard: Array, fit: Fit) -> Array:
        index = np.searchsorted(self._cdf, -np.expm1(-hazard))
        return (self.support[0] + index - 1) * np.ones((len(fit.loc), 1))


def from_scipy(dist: Any) -> Family | None:
    """The family for a frozen scipy distribution, or None for anything else."""
    from scipy.stats import rv_continuous, rv_discrete

    if isinstance(dist, rv_discrete) and hasattr(dist, "xk"):  # built from values, so complete
        dist = dist()
    generator = getattr(dist, "dist", None)
    if isinstance(generator, rv_discrete):
        has_cdf = type(generator)._cdf is not rv_discrete._cdf
        return FrozenDiscrete(dist) if has_cdf else FrozenFromMass(dist)
    return Frozen(dist) if isinstance(generator, rv_continuous) else None


def _arguments(frozen: Any) -> list[Any]:
    return [*frozen.args, *frozen.kwds.values()]


def _label(frozen: Any) -> str:
    arguments = [*map(str, frozen.args), *(f"{key}={value}" for key, value in frozen.kwds.items())]
    return f"{frozen.dist.name}({', '.join(arguments)})"
