"""A fit: its parameters, how it ended, and its tail probabilities."""

from enum import IntEnum
from typing import NamedTuple, Self

import numpy as np

from ..._types import Array


class Domain(NamedTuple):
    """The open range of a parameter, and a scale on which that range is the whole line."""

    low: float
    high: float

    def to_line(self, x: Array) -> Array:
        if self.low == -np.inf:
            return np.arcsinh(x) if self.high == np.inf else -np.log(self.high - x)
        return np.log(x - self.low) - (np.log(self.high - x) if self.high < np.inf else 0)

    def from_line(self, t: Array) -> Array:
        if self.low == -np.inf:
            return np.sinh(t) if self.high == np.inf else self.high - np.exp(-t)
        if self.high == np.inf:
            return self.low + np.exp(t)
        return self.low + (self.high - self.low) / (1 + np.exp(-t))


REAL, POSITIVE, PROBABILITY = Domain(-np.inf, np.inf), Domain(0.0, np.inf), Domain(0.0, 1.0)


class Ending(IntEnum):
    """How a fit ended. The first five have estimates, and the rest say why there are none."""

    nothing_estimated = 0
    likelihood = 1
    #: A maximum at which the likelihood has no derivative, as the Laplace's has none.
    kink = 2
    limit = 3
    spacings = 4
    #: One point would suit every unit, so the likelihood has no maximum.
    no_spread = 5
    #: The likelihood levels off while the estimates run on towards zero or infinity.
    ran_off = 6
    #: The likelihood rises without bound as the density closes in on a value.
    collapsed = 7
    stalled = 8
    overflow = 9


class Fit(NamedTuple):
    """Parameters, one value per row. A failed fit is NaN.

    `loc` and `scale` standardise the family's axis (x or log x). `shape` is the parameter that
    null distributions of complete samples depend on, or 1 where there is none.
    """

    loc: Array
    scale: Array
    shape: Array
    #: A column for each further parameter, or for the slope on each row of a design.
    extra: Array
    ending: Array
    #: A bit for each variable that stopped at a bound or a limit, where its score is not zero.
    held: Array

    @classmethod
    def of(
        cls,
        rows: int,
        loc: Array | float = 0,
        scale: Array | float = 1,
        shape: Array | float = 1,
        *extra: Array | float,
    ) -> Self:
        values = np.empty((3 + len(extra), rows))
        for index, value in enumerate((loc, scale, shape, *extra)):
            values[index] = value
        ending, held = np.ones(rows, np.int8), np.zeros(rows, np.int64)  # 1 is by likelihood
        return cls(values[0], values[1], values[2], values[3:].T, ending, held)

    @property
    def found(self) -> Array:
        found = np.isfinite(self.loc) & np.isfinite(self.scale) & np.isfinite(self.shape)
        return found & np.isfinite(self.extra).all(axis=1) if self.extra.size else found

    def table(self) -> Array:
        """The arguments of `of`, as columns."""
        return np.column_stack(self[:4])

    def is_held(self, count: int) -> Array:
        """Over (row, variable)."""
        return (self.held[:, None] >> np.arange(count)) & 1 == 1

    def take(self, rows: Array | slice) -> "Fit":
        return Fit(*(values[rows] for values in self))

    def once_if_alike(self) -> "Fit":
        """One row to broadcast, if all are the same, as those of replicates with one sum are."""
        table = self.table()
        return self.take(slice(1)) if (table == table[:1]).all() else self

    def put(self, rows: Array, other: "Fit") -> None:
        for values, replacement in zip(self, other, strict=True):
            values[rows] = replacement

    def ended(self, ending: Array | int, held: Array | None = None) -> "Fit":
        """A copy that says so, and has no estimates if that is a failure."""
        fit = self.take(np.arange(len(self.loc)))
        fit.ending[:] = ending
        if held is not None:
            fit.held[:] = held @ (1 << np.arange(held.shape[1]))
        for values in fit[:4]:
            values[fit.ending > Ending.spacings] = np.nan
        return fit

    @classmethod
    def joined(cls, fits: list["Fit"]) -> Self:
        return cls(*map(np.concatenate, zip(*fits, strict=True)))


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
