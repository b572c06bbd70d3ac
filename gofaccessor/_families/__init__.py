"""The distributions that can be tested."""

from collections.abc import Mapping
from typing import Any

from .._checks import one_of
from .akash import AKASH
from .discrete_weibull import DISCRETE_WEIBULL
from .exponential import EXPONENTIAL
from .extreme_value import FRECHET, GUMBEL_MAX, GUMBEL_MIN, WEIBULL
from .family import Family
from .fixed import Fixed
from .from_scipy import from_scipy
from .gamma import GAMMA
from .generalised_extremes import GENPARETO, GEV, WEIBULL3
from .geometric import GEOMETRIC
from .inverse_gaussian import INVERSE_GAUSSIAN
from .lindley import LINDLEY
from .logistic import LOGISTIC, LOGLOGISTIC
from .negative_binomial import NEGATIVE_BINOMIAL
from .normal import LOGNORMAL, NORMAL
from .poisson import POISSON

FAMILIES: dict[str, Family] = {
    family.name: family
    for family in (
        EXPONENTIAL, WEIBULL, GAMMA, LOGNORMAL, NORMAL, GUMBEL_MIN, GUMBEL_MAX, AKASH, GEOMETRIC,
        LOGISTIC, LOGLOGISTIC, FRECHET, WEIBULL3, GEV, GENPARETO, INVERSE_GAUSSIAN, LINDLEY,
        POISSON, NEGATIVE_BINOMIAL, DISCRETE_WEIBULL,
    )
}  # fmt: skip


def find_family(dist: Any, fixed: Any = None) -> Family:
    family = _by_name(dist) if isinstance(dist, str) else from_scipy(dist)
    if family is None:
        raise TypeError(
            f"dist must be a family to fit ({', '.join(FAMILIES)}, or one of scipy's, such as "
            "scipy.stats.fatiguelife) or a frozen scipy distribution with its parameters, such as "
            f"scipy.stats.norm(0, 1), not a {type(dist).__name__}"
            + ("; .gof.compare takes several" if isinstance(dist, list | tuple) else "")
        )
    nothing_fixed = fixed is None or (isinstance(fixed, Mapping) and not fixed)
    return family if nothing_fixed else Fixed(family, fixed)


def is_named(family: Family) -> bool:
    """False for one with fixed parameters, and for a scipy family of the same name."""
    return FAMILIES.get(family.name) is family


def _by_name(name: str) -> Family:
    if name.lower() == "gumbel":
        raise ValueError(
            f"dist: {name!r} could be either of two. Use 'gumbel_max' for maxima, such as floods, "
            "or 'gumbel_min' for minima, such as strengths"
        )
    return FAMILIES[one_of("dist", name.lower(), FAMILIES)]
