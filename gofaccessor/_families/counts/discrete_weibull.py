"""The discrete Weibull (Nakagawa and Osaki 1975) on 1, 2, …: a Weibull lifetime rounded up."""

from dataclasses import replace
from types import MappingProxyType
from typing import Any

import numpy as np
import scipy

from ..._types import Array
from ..base import POSITIVE, PROBABILITY, Family, Fit, Tails, Traits
from ..continuous import MINIMA, WEIBULL, location_scale_fitter
from .distribution import Counts

_LIFETIME = WEIBULL.distribution


class DiscreteWeibull(Counts):
    """Its survival is q^(k^β). A fit is that of the Weibull lifetime."""

    parameters = MappingProxyType({"q": PROBABILITY, "beta": POSITIVE})
    support, counts_from_one = (1.0, np.inf), True

    def estimates(self, fit: Fit) -> dict[str, Array]:
        return {"q": np.exp(-np.exp(-fit.loc / fit.scale)), "beta": 1 / fit.scale}

    def from_estimates(self, **estimates: Any) -> Fit:
        q, beta = estimates["q"], estimates["beta"]
        return Fit.of(loc=-np.log(-np.log(q)) / beta, scale=1 / beta)

    def standard_member(self, fit: Fit) -> Fit:
        return fit

    def axis(self, x: Array) -> Array:
        return np.log(np.maximum(x, 0))

    def standardize(self, x: Array, fit: Fit) -> Array:
        return _LIFETIME.standardize(np.maximum(x, 0), fit)

    def tails(self, y: Array, fit: Fit) -> Tails:
        return _LIFETIME.tails(y, fit)

    def quantile(self, hazard: Array, fit: Fit) -> Array:
        return np.maximum(np.ceil(_LIFETIME.quantile(hazard, fit)), 1)

    def mean(self, fit: Fit) -> Array:
        """The sum of the survival function: term by term at first, and then as an integral."""
        rate, beta, count = np.exp(-fit.loc / fit.scale), 1 / fit.scale, 500
        first = np.exp(-rate[:, None] * np.arange(count) ** beta[:, None]).sum(axis=1)
        share_left = scipy.special.gammaincc(1 / beta, rate * (count - 0.5) ** beta)
        return first + _LIFETIME.mean(fit) * share_left


DISCRETE_WEIBULL = Family(
    "discrete_weibull",
    DiscreteWeibull(),
    replace(location_scale_fitter(MINIMA, ("centre", "beta")), regressors_move=None),
    Traits(options=("start",), on_weibull_paper=True),
)
