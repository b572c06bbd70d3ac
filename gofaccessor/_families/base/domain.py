"""The values that a parameter can take."""

from typing import NamedTuple

import numpy as np

from ..._types import Array


class Domain(NamedTuple):
    """An open range, with a transformation that maps it onto the whole real line."""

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
