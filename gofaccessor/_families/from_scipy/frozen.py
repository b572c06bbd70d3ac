"""Fully specified distributions, which are families with nothing to estimate."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from ..._data import Intervals
from ..._types import Array
from ..base import Distribution, Family, Fit, Fitter, Tails, Traits
from ..continuous import STANDARD_EXPONENTIAL, Continuous
from .discrete import MOST_SUMMED
from .tails import scipy_tails


class _StandardExponential(Continuous):
    def standardize(self, x: Array, fit: Fit) -> Array:
        return x


#: Every fully specified continuous distribution has the same null distributions as this one.
SPECIFIED = Family("specified", _StandardExponential(STANDARD_EXPONENTIAL, {}), Fitter())


def frozen_family(kind: type["Frozen"], frozen: Any, name: str) -> Family:
    shared = Traits(tabulated_as=SPECIFIED.name, same_null_as=SPECIFIED)
    return Family(name, kind(frozen, name), Fitter(), Traits() if kind.discrete else shared)


class Frozen(Distribution):
    """A frozen continuous scipy distribution."""

    def __init__(self, frozen: Any, name: str) -> None:
        low, high = frozen.support()
        if np.ndim(low) or not low <= high:
            raise ValueError(f"dist: {name} needs one valid number for each parameter")
        self.frozen, self.name, self.support = frozen, name, (float(low), float(high))

    @property
    def key(self) -> Hashable:
        return self

    def tails(self, y: Array, fit: Fit) -> Tails:
        return scipy_tails(self.frozen, y)

    def log_density(self, x: Array, fit: Fit) -> Array:
        return self.frozen.logpdf(x)

    def quantile(self, hazard: Array, fit: Fit) -> Array:
        return self.frozen.isf(np.exp(-hazard)) * np.ones((len(fit.loc), 1))

    def draw(self, rng: np.random.Generator, n: int, fit: Fit) -> Array:
        x = self.frozen.rvs(size=(len(fit.loc), n), random_state=rng)
        return np.sort(x.astype(float), axis=1)


class FrozenOnCircle(Frozen):
    """A distribution of angles, opened out into one turn about its centre."""

    def read(self, x: Array) -> Array:
        low, high = self.support
        return np.where((x < low) | (x > high), low + (x - low) % (high - low), x)

    def read_bounds(self, lower: Array, upper: Array) -> tuple[Array, Array]:
        """Turn both ends of an arc together. It is an error if it then spans the support's end."""
        low, high = self.support
        is_arc = np.isfinite(lower) & np.isfinite(upper)
        middle = np.where(is_arc, (lower + upper) / 2, np.where(upper < np.inf, upper, lower))
        turns = np.nan_to_num(self.read(middle) - middle)
        lower, upper, slack = lower + turns, upper + turns, 1e-9 * (high - low)
        if (is_arc & ((lower < low - slack) | (upper > high + slack))).any():
            raise ValueError(
                f"upper: an interval spans {high:g}, the angle opposite the centre of {self.name}, "
                "where its CDF starts again; merge the classes on either side into one that ends "
                "there, or test the exact angles"
            )
        return lower, upper


class FrozenDiscrete(Frozen):
    """A frozen scipy distribution on whole numbers."""

    discrete = True

    def __init__(self, frozen: Any, name: str) -> None:
        super().__init__(frozen, name)
        some_value = self.support[0] if self.support[0] > -np.inf else frozen.median()
        if some_value % 1 or np.any(getattr(getattr(frozen, "dist", None), "xk", 0) % 1):
            raise ValueError(
                f"dist: {self.name} has values that are not whole numbers; "
                "rescale the distribution and the data so that they are"
            )

    def impossible(self, lower: Array, upper: Array) -> Array:
        return self.log_chances(Intervals(lower, upper, np.ones(1)), Fit.of()) == -np.inf

    def tails(self, y: Array, fit: Fit) -> Tails:
        # scipy's discrete CDFs are slow, and a block holds few distinct values.
        distinct, index = np.unique(y.ravel().clip(-(2.0**53), 2.0**53), return_inverse=True)
        return Tails(*(tail[index].reshape(y.shape) for tail in super().tails(distinct, fit)))

    def log_density(self, x: Array, fit: Fit) -> Array:
        return self.frozen.logpmf(x)


class FrozenFromMass(FrozenDiscrete):
    """A discrete distribution with no CDF. Its mass is summed once, not for every value."""

    def __init__(self, frozen: Any, name: str) -> None:
        if frozen.support()[0] == -np.inf:
            raise ValueError(
                f"dist: {name} defines no CDF, and has no least value to sum from; give the "
                "distribution a _cdf method, or a finite a= with no mass to speak of below it"
            )
        super().__init__(frozen, name)
        low, high = self.support
        mass = frozen.pmf(np.arange(low, min(high + 1, low + MOST_SUMMED)))
        beyond = max(1 - mass.sum(), 0) if high >= low + MOST_SUMMED else 0
        if beyond > 1 / MOST_SUMMED:
            raise ValueError(
                f"dist: {self.name} defines no CDF, and its tail is too long to sum "
                f"(beyond {MOST_SUMMED:,} values); give the distribution a _cdf method"
            )
        self._cdf = np.r_[0, mass.cumsum()].clip(max=1)
        self._sf = (np.r_[mass[::-1].cumsum()[::-1], 0] + beyond).clip(max=1)

    def tails(self, y: Array, fit: Fit) -> Tails:
        index = (y - self.support[0] + 1).clip(0, len(self._cdf) - 1).astype(np.intp)
        return Tails(np.log(self._cdf[index]), np.log(self._sf[index]))

    def quantile(self, hazard: Array, fit: Fit) -> Array:
        index = np.searchsorted(self._cdf, -np.expm1(-hazard))
        return (self.support[0] + index - 1) * np.ones((len(fit.loc), 1))
