"""What a report tries where the user does not say."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._engine.census import Census
from .._request.given import Given
from .._request.quantities import kinds_asked_for
from .._runtime.checks import MAX_REPEATED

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


def default_test(census: Census, given: Given) -> str:
    """The test's name. Beyond complete data it is the one that all take without a simulation."""
    # Weights stand for repeated rows, unless there would be too many of those to lay out.
    are_rows = given.names == {"weights"} and np.all(census.n <= MAX_REPEATED)
    return "chen" if given.has("rank") else "ad" if are_rows or not given.names else "hazard"
