"""Recognises scipy's distributions, in their old and new forms."""

import re
from typing import Any

import numpy as np
import scipy

from ..._types import Array
from ..base import Family
from .continuous import continuous_family
from .discrete import discrete_family
from .frozen import Frozen, FrozenDiscrete, FrozenFromMass, FrozenOnCircle, frozen_family

#: These map scipy's names to ours. Families that are bounded below match only with loc = 0.
OUR_NAMES = {
    "norm": "normal", "Normal": "normal", "gumbel_r": "gumbel_max", "gumbel_l": "gumbel_min",
    "genextreme": "gev", "expon": "exponential", "weibull_min": "weibull", "gamma": "gamma",
    "lognorm": "lognormal", "poisson": "poisson", "geom": "geometric",
    "nbinom": "negative_binomial",
}  # fmt: skip


class _OldInterface:
    """One of scipy's newer objects, such as `Normal(mu=0, sigma=1)`, under the older names."""

    def __init__(self, distribution: Any) -> None:
        self._distribution = distribution
        self.support, self.median = distribution.support, distribution.median
        self.cdf, self.sf = distribution.cdf, distribution.ccdf
        self.logcdf, self.logsf = distribution.logcdf, distribution.logccdf
        self.logpdf, self.isf = distribution.logpdf, distribution.iccdf

    def logpmf(self, k: Array) -> Array:
        return self._distribution.logpmf(k)

    def rvs(self, size: tuple[int, int], random_state: np.random.Generator) -> Array:
        return self._distribution.sample(size, rng=random_state)


def as_frozen(dist: Any) -> Any:
    """An object with a frozen distribution's methods, or None if `dist` is not fully specified."""
    lists_values = isinstance(dist, scipy.stats.rv_discrete) and hasattr(dist, "xk")
    if lists_values or isinstance(dist, scipy.stats.rv_histogram):
        return dist()  # These are built from values, so they have no parameters to give.
    if isinstance(getattr(dist, "dist", None), scipy.stats.rv_continuous | scipy.stats.rv_discrete):
        return dist
    if not isinstance(dist, type) and hasattr(dist, "iccdf") and hasattr(dist, "sample"):
        return _OldInterface(dist)
    return None


def from_scipy(dist: Any) -> Family | None:
    """The family for a scipy distribution, or None for anything else."""
    frozen = as_frozen(dist)
    if frozen is None:
        return _unfrozen(dist)
    if isinstance(frozen, _OldInterface):
        discrete = any(kind.__name__ == "DiscreteDistribution" for kind in type(dist).__mro__)
        return frozen_family(FrozenDiscrete if discrete else Frozen, frozen, _one_line(str(dist)))
    generator, name = frozen.dist, _label(frozen)
    if isinstance(generator, scipy.stats.rv_discrete):
        has_cdf = type(generator)._cdf is not scipy.stats.rv_discrete._cdf
        return frozen_family(FrozenDiscrete if has_cdf else FrozenFromMass, frozen, name)
    if generator.name == "vonmises":
        opened_out = scipy.stats.vonmises_line(*frozen.args, **frozen.kwds)
        return frozen_family(FrozenOnCircle, opened_out, name)
    return frozen_family(Frozen, frozen, name)


def scipy_families() -> dict[str, Any]:
    kinds = scipy.stats.rv_continuous | scipy.stats.rv_discrete
    return {name: value for name, value in vars(scipy.stats).items() if isinstance(value, kinds)}


def _unfrozen(dist: Any) -> Family | None:
    if isinstance(dist, scipy.stats.rv_discrete):
        if dist.name == "poisson_binom":
            raise ValueError(
                "dist: poisson_binom has a chance for each trial, which cannot be fitted. Give "
                "them, as in scipy.stats.poisson_binom([0.1, 0.4, 0.7]), or fit one chance for "
                "all the trials with 'binom' and fixed={'n': 3}"
            )
        return discrete_family(dist)
    if not isinstance(dist, scipy.stats.rv_continuous):
        return None
    if dist.name == "vonmises":
        raise ValueError(
            "dist: angles have no first value, so a fitted vonmises has no CDF to test. Express "
            "them within pi of a known direction, and pass scipy.stats.vonmises_line with "
            "fixed={'loc': 0, 'scale': 1}"
        )
    return continuous_family(dist)


def _label(frozen: Any) -> str:
    arguments = [*map(str, frozen.args), *(f"{key}={value}" for key, value in frozen.kwds.items())]
    name = "rv_histogram" if isinstance(frozen.dist, scipy.stats.rv_histogram) else frozen.dist.name
    return f"{name}({', '.join(arguments)})"


def _one_line(text: str) -> str:
    """The text on one line, since a mixture prints itself over several."""
    return " ".join(re.sub(r"(?<=[(\[])\s+|,?\s+(?=[)\]])", "", text).split())
