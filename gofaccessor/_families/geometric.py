"""The geometric distribution on 1, 2, …: an exponential lifetime rounded up."""

import numpy as np

from .._math.jit import Array
from .exponential import EXPONENTIAL, sorted_exponentials
from .family import Family, Fit, Intervals, Tails

# Beyond this total, floats no longer hold every whole number.
_LARGEST_SUM = 2.0**53


def rate(fit: Fit) -> Array:
    """−log(1 − p), as a column."""
    return -np.log1p(-fit.shape)[:, None]


class Geometric(Family):
    name = "geometric"
    parameters = ("p",)
    param = "p"
    discrete = True
    support = (1.0, np.inf)

    def supports(self, x: Array) -> Array:
        return (x[:, 0] >= 1) & (x == np.floor(x)).all(axis=1)

    def fit(self, x: Array) -> tuple[Fit, Array]:
        n, total = x.shape[1], x.sum(axis=1)
        p = np.where((total > n) & (total < _LARGEST_SUM), n / total, np.nan)
        return Fit.of(len(x), shape=p), x

    def estimates(self, fit: Fit) -> dict[str, Array]:
        return {"p": fit.shape}

    def tails(self, y: Array, fit: Fit) -> Tails:
        return EXPONENTIAL.tails(np.maximum(y, 0) * rate(fit), fit)

    def quantile(self, hazard: Array, fit: Fit) -> Array:
        return np.maximum(np.ceil(hazard / rate(fit)), 1)

    def draw(self, rng: np.random.Generator, n: int, fit: Fit) -> Array:
        return self.quantile(sorted_exponentials(rng, (len(fit.shape), n)), fit)

    def log_likelihood(self, x: Array, data: Intervals) -> Array:
        p = self.fit(x)[0].shape
        return x.shape[1] * (np.log(p) + (1 / p - 1) * np.log1p(-p))


GEOMETRIC = Geometric()
