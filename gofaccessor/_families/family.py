"""What the engine needs to know about a distribution under test."""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from typing import NamedTuple, Self

import numpy as np

from .._math.jit import Array


class Fit(NamedTuple):
    """Parameters, one value per row. A failed fit is NaN.

    `loc` and `scale` standardise the family's axis (x or log x). `shape` is the one parameter that
    null distributions of complete samples depend on, or 1 where there is none.
    """

    loc: Array
    scale: Array
    shape: Array

    @classmethod
    def of(
        cls, rows: int, loc: Array | float = 0, scale: Array | float = 1, shape: Array | float = 1
    ) -> Self:
        return cls(*(np.full(rows, value, float) for value in (loc, scale, shape)))


class Tails(NamedTuple):
    """Both tail probabilities as logarithms, so that neither is lost far from the centre."""

    log_cdf: Array
    log_sf: Array


class Intervals(NamedTuple):
    """Incomplete data: so many `units` fell in (lower, upper], or exactly at equal bounds."""

    lower: Array
    upper: Array
    units: Array


class Family(ABC):
    """A set of distributions that can fit, describe and draw blocks of sorted samples."""

    name: str
    parameters: tuple[str, ...] = ()
    #: The public name of `Fit.shape`, if null distributions depend on it.
    param: str | None = None
    discrete = False
    #: Open for continuous families, closed for discrete ones.
    support: tuple[float, float] = (-np.inf, np.inf)
    #: The family whose tables of complete samples serve this one too.
    tabulated_as: str | None = None

    @property
    def min_n(self) -> int:
        return max(2, len(self.parameters) + 1)

    @property
    def key(self) -> Hashable:
        """Equal for families that give the same replicates."""
        return self

    @property
    def standard(self) -> "Family":
        """The cheapest family with the same null, when data are censored by rank or not at all."""
        return self

    def supports(self, x: Array) -> Array:
        """Whether each sorted row is possible under the family."""
        return (x[:, 0] > self.support[0]) & (x[:, -1] < self.support[1])

    def with_param(self, param: Array) -> Fit:
        """The simplest members of the family that have these values of `Fit.shape`."""
        return Fit.of(len(param), shape=param)

    def fit(self, x: Array) -> tuple[Fit, Array]:
        """Fit complete samples. Also return them standardised."""
        return Fit.of(len(x)), x

    def fit_intervals(self, x: Array, data: Intervals) -> Fit:
        """Fit incomplete samples, starting from the fit of the sorted values x."""
        return Fit.of(len(x))

    def estimates(self, fit: Fit) -> dict[str, Array]:
        return {}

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

    @abstractmethod
    def log_likelihood(self, x: Array, data: Intervals) -> Array:
        """The maximum log-likelihood, on the data's scale."""
