"""The distributions that can be tested."""

import re
from collections.abc import Mapping
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

from .._runtime import in_seconds, number_between, one_of
from .base import REAL, Family
from .base.known import with_known
from .continuous import WEIBULL
from .continuous.akash import AKASH
from .continuous.exponential import EXPONENTIAL
from .continuous.extreme_value import FRECHET, GUMBEL_MAX, GUMBEL_MIN
from .continuous.gamma import GAMMA
from .continuous.generalised_extremes import GENPARETO, GEV, WEIBULL3
from .continuous.inverse_gaussian import INVERSE_GAUSSIAN
from .continuous.lindley import LINDLEY
from .continuous.logistic import LOGISTIC, LOGLOGISTIC
from .continuous.normal import LOGNORMAL, NORMAL
from .counts.discrete_weibull import DISCRETE_WEIBULL
from .counts.geometric import GEOMETRIC
from .counts.negative_binomial import NEGATIVE_BINOMIAL
from .counts.poisson import POISSON
from .from_scipy.generator import ScipyGenerator
from .from_scipy.recognise import from_scipy, scipy_families
from .modes.families import (
    LOGNORMAL_MIXTURE,
    NORMAL_MIXTURE,
    WEIBULL_COMPETING,
    WEIBULL_LIMITED,
    WEIBULL_MIXTURE,
)
from .no_family import EMPIRICAL

_FIRST = EXPONENTIAL, WEIBULL, GAMMA, LOGNORMAL, NORMAL, GUMBEL_MIN, GUMBEL_MAX, AKASH, GEOMETRIC
_MORE = LOGISTIC, LOGLOGISTIC, FRECHET, WEIBULL3, GEV, GENPARETO, INVERSE_GAUSSIAN, LINDLEY
_COUNTS = POISSON, NEGATIVE_BINOMIAL, DISCRETE_WEIBULL
_FAILURE_MODES = WEIBULL_LIMITED, WEIBULL_MIXTURE, WEIBULL_COMPETING

# They are in the order that `list_tests` promises, so a new one goes at the end of this list.
_NAMED = [*_FIRST, *_MORE, *_COUNTS, *_FAILURE_MODES, NORMAL_MIXTURE, LOGNORMAL_MIXTURE]

FAMILIES = {family.name: family for family in _NAMED}
#: `compare()` and `compare("all")` try these. Users rely on both, so a new family joins neither.
DEFAULT_FAMILIES = ["exponential", "weibull", "gamma", "lognormal", "akash"]
ALL_CONTINUOUS = [family.name for family in (*_FIRST, *_MORE) if family is not GEOMETRIC]


def find_family(dist: Any, fixed: Any = None, has_regressors: bool = False) -> Family:
    if isinstance(dist, Family):
        return dist
    family = _by_name(dist) if isinstance(dist, str) else from_scipy(dist)
    if family is None:
        raise TypeError(
            f"dist must be a family to fit ({', '.join(FAMILIES)}, or one of scipy's, such as "
            "scipy.stats.fatiguelife) or a frozen scipy distribution with its parameters, such as "
            f"scipy.stats.norm(0, 1), not a {type(dist).__name__}"
            + ("; .gof.compare takes several" if isinstance(dist, list | tuple) else "")
        )
    if has_regressors and family.fitter.for_regressors:
        family = replace(family, fitter=family.fitter.for_regressors)
    if isinstance(family.distribution, ScipyGenerator) and isinstance(fixed, Mapping | None):
        return _scipy_with_known(family, family.distribution, fixed or {})
    return family if fixed is None else with_known(family, fixed)


def _scipy_with_known(family: Family, generator: ScipyGenerator, fixed: Mapping) -> Family:
    family = with_known(family, generator.checked_fixed(fixed))
    if not len(generator.grid(family.fitter.known)):
        raise ValueError(f"fixed: {family.name} has no member with {dict(family.fitter.known)}")
    return family


def is_named(family: Family) -> bool:
    """Whether it is one of `FAMILIES`, with nothing fixed, and not scipy's of the same name."""
    return FAMILIES.get(family.name) is family


def split_threshold(dist: Any, fixed: Any) -> tuple[Any, float | None]:
    """Take `loc` out of `fixed` if it is a threshold, where a named positive family starts."""
    family = FAMILIES.get(dist.lower()) if isinstance(dist, str) else None
    if not (family and takes_threshold(family) and isinstance(fixed, Mapping) and "loc" in fixed):
        return fixed, None
    threshold = number_between("fixed: loc", in_seconds(fixed["loc"]), *REAL)
    return {name: value for name, value in fixed.items() if name != "loc"}, threshold


def takes_threshold(family: Family) -> bool:
    own = family.distribution
    return own.bottom == 0 and not own.discrete and "loc" not in own.parameters


def _by_name(name: str) -> Family | None:
    if name.lower() == "gumbel":
        raise ValueError(
            f"dist: {name!r} could be either of two. Use 'gumbel_max' for maxima, such as floods, "
            "or 'gumbel_min' for minima, such as strengths"
        )
    if name.lower() == EMPIRICAL:
        raise ValueError(
            f"dist: {name!r} is the data's own distribution, so only estimate takes it. Every plot "
            "shows it already, and compare gives each family's gap to it"
        )
    if name.lower() in FAMILIES:
        return FAMILIES[name.lower()]
    theirs = scipy_families()
    names = [*FAMILIES, *theirs]
    if name.lower() not in theirs and (of_logs := _families_of_logs(name.lower(), names)):
        raise ValueError(
            f"dist: {name!r} is not known. If it means that the logarithms follow "
            f"{' or '.join(map(repr, of_logs))}, fit that to np.log of the values, and take np.exp "
            "of its quantiles and their limits. Its mean and AIC do not carry over to the values"
        )
    return from_scipy(theirs[one_of("dist", name.lower(), names)])


def _families_of_logs(name: str, names: list[str]) -> list[str]:
    """For a name such as "logpearson3", the families that its logarithms may be meant to follow."""
    name = re.sub(r"^lp[-_ ]?(3|iii)$", "logpearson3", name)
    if not name.startswith("log"):
        return []
    rest = name.removeprefix("log").lstrip("-_ ")
    if rest == "gumbel":
        return ["gumbel_max", "gumbel_min"]
    if rest in names and f"log{rest}" not in names:
        return [rest]
    is_a_slip = any(nearest.startswith("log") for nearest in get_close_matches(name, names, 1))
    return [] if is_a_slip else get_close_matches(rest, names, 1)
