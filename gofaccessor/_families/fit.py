"""A fit's parameters, and its tail probabilities."""

from typing import NamedTuple, Self

import numpy as np

from .._math.jit import kernel
from .._math.special import exp, log1p
from .._types import Array

Domain = tuple[float, float]
REAL: Domain = (-np.inf, np.inf)
POSITIVE: Domain = (0.0, np.inf)
PROBABILITY: Domain = (0.0, 1.0)


class Fit(NamedTuple):
    """Parameters, one value per row. A failed fit is NaN.

    `loc` and `scale` standardise the family's axis (x or log x). `shape` is the parameter that
    null distributions of complete samples depend on, or 1 where there is none.
    """

    loc: Array
    scale: Array
    shape: Array
    #: A column for each shape of a scipy family, or for the slope on each row of a design.
    extra: Array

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
        return cls(values[0], values[1], values[2], values[3:].T)

    @property
    def found(self) -> Array:
        found = np.isfinite(self.loc) & np.isfinite(self.scale) & np.isfinite(self.shape)
        return found & np.isfinite(self.extra).all(axis=1) if self.extra.size else found

    def take(self, rows: Array | slice) -> "Fit":
        return Fit(*(values[rows] for values in self))

    def put(self, rows: Array, other: "Fit") -> None:
        for values, replacement in zip(self, other, strict=True):
            values[rows] = replacement


class Tails(NamedTuple):
    """Both tail probabilities as logarithms, so that neither is lost far from the centre."""

    log_cdf: Array
    log_sf: Array

    def cumulative_hazard(self) -> Array:
        """−log survival, to full relative precision."""
        return _hazard(self.log_cdf, self.log_sf)


@kernel
def _hazard(log_cdf: Array, log_sf: Array) -> Array:
    out = np.empty(log_cdf.shape)
    for row in range(log_cdf.shape[0]):
        for i in range(log_cdf.shape[1]):
            early = -log1p(-exp(log_cdf[row, i]))
            hazard = early if log_cdf[row, i] < -1.0 else -log_sf[row, i]
            out[row, i] = np.inf if hazard > 1e250 else hazard
    return out
