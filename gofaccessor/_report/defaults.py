"""What a report tries where the user does not say."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._engine.census import Census
from .._request.given import Given
from .._request.quantities import kinds_asked_for

LIFETIMES = ("exponential", "weibull", "lognormal", "gamma", "loglogistic")
_MAXIMA = ("gev", "gumbel_max", "lognormal", "gamma")
_EITHER_SIGN = ("normal", "logistic", "gumbel_min", "gumbel_max")
QUANTILES = [0.1, 0.5, 0.9]


def default_families(census: Census, given: Given, wanted: Mapping[str, Any]) -> tuple[str, ...]:
    """The families for one column, whose groups the census counts."""
    if any(kind.is_of_maxima for kind in kinds_asked_for(wanted)):
        return _MAXIMA
    if np.any(census.least < 0):
        return _EITHER_SIGN
    is_complete = np.all(census.exact == census.n) and not given.has("entry", "cutoff")
    return (*LIFETIMES, "normal") if is_complete else LIFETIMES


def default_test(given: Given) -> str:
    """The test's name. Beyond complete data it is the one that all take without a simulation."""
    return "chen" if given.has("rank") else "hazard" if given.names - {"weights"} else "ad"
