"""The discrete Weibull (Nakagawa and Osaki 1975) on 1, 2, …: a Weibull lifetime rounded up."""

from collections.abc import Hashable

import numpy as np

from ..._types import Array
from ..base.family import Family
from ..base.fit import POSITIVE, PROBABILITY, Fit
from ..continuous.distribution import Continuous, Naming, gamma_function, own_distribution
from ..continuous.extreme_value import MINIMA


class DiscreteWeibull(Continuous):
    discrete = counts_from_one = True

    def __post_init__(self) -> None:
        super().__post_init__()
        self.support = (1.0, np.inf)

    @property
    def key(self) -> Hashable:
        return self

    @property
    def standard(self) -> Family:
        return self

    def log_density(self, x: Array, fit: Fit) -> Array:
        return Family.log_density(self, x, fit)

    def axis(self, x: Array) -> Array:
        return np.log(np.maximum(x, 0))

    def restore(self, y: Array, fit: Fit) -> Array:
        return np.maximum(np.ceil(super().restore(y, fit)), 1)

    def fit(self, x: Array) -> None:
        return None


def _mean(q: Array, beta: Array) -> Array:
    """The sum of the survival function: term by term at first, and then as an integral."""
    from scipy.special import gammaincc

    rate, count = -np.log(q), 500
    first = np.exp(-rate[:, None] * np.arange(count) ** beta[:, None]).sum(axis=1)
    share_left = gammaincc(1 / beta, rate * (count - 0.5) ** beta)
    return first + rate ** (-1 / beta) * gamma_function(1 + 1 / beta) * share_left


DISCRETE_WEIBULL = DiscreteWeibull(
    "discrete_weibull",
    MINIMA,
    Naming(
        {"q": PROBABILITY, "beta": POSITIVE},
        lambda loc, scale, _: (np.exp(-np.exp(-loc / scale)), 1 / scale),
        lambda q, beta: (-np.log(-np.log(q)) / beta, 1 / beta),
        variables=("centre", "beta"),
    ),
    lambda _, q, beta: own_distribution("discrete_weibull")(q, beta),
    _mean,
    log_axis=True,
    shapes=("q", "beta"),
    location=None,
)
