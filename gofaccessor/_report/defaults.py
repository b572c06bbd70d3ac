"""What a report tries where the user does not say."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._engine.census import Census
from .._families import ALL_CONTINUOUS, FAMILIES
from .._request import Request
from .._request.given import Given
from .._request.quantities import kinds_asked_for
from .._runtime.checks import MAX_REPEATED

LIFETIMES = ("exponential", "weibull", "lognormal", "gamma", "loglogistic")
_MAXIMA = ("gev", "gumbel_max", "lognormal", "gamma")
_EITHER_SIGN = ("normal", "logistic", "gumbel_min", "gumbel_max")
MIXTURES = ("normal_mixture", "lognormal_mixture")
_FAILURE_MODES = ("weibull_limited", "weibull_mixture", "weibull_competing")
#: Whether these fit depends on the unit, so one that passed would do so by chance.
_WITHOUT_A_SCALE = ("akash", "lindley")
#: A mean under these is so often unbounded that it would leave a combined one no upper limit.
HEAVY_TAILED = ("loglogistic",)
QUANTILES = [0.1, 0.5, 0.9]


def default_families(census: Census, given: Given, wanted: Mapping[str, Any]) -> tuple[str, ...]:
    """The families for one column, whose groups the census counts."""
    if any(kind.is_of_maxima for kind in kinds_asked_for(wanted)):
        return _MAXIMA
    if np.any(census.least < 0):
        return _EITHER_SIGN
    is_complete = np.all(census.exact == census.n) and not given.has("entry", "cutoff")
    return (*LIFETIMES, "normal") if is_complete else LIFETIMES


def are_lifetimes(defaults: tuple[str, ...]) -> bool:
    """Whether these are the default families for positive values."""
    return defaults[: len(LIFETIMES)] == LIFETIMES


def second_round(defaults: tuple[str, ...], given: Given, has_survivors: bool) -> list[str]:
    """The families to try where none of the default ones fits or is close."""
    names = [*ALL_CONTINUOUS, *MIXTURES, *(_FAILURE_MODES if has_survivors else ())]
    names = [name for name in names if name not in {*defaults, *_WITHOUT_A_SCALE}]
    if defaults == _EITHER_SIGN:
        names = [name for name in names if FAMILIES[name].distribution.bottom < 0]
    return [n for n in names if FAMILIES[n].fitter.regressors_move or not given.regressors]


def default_test(census: Census, requests: list[Request]) -> str:
    """The test's name. Beyond exact values it is one that all take without a simulation."""
    given = requests[0].given
    # Weights stand for repeated rows, unless there would be too many of those to lay out.
    are_rows = given.names == {"weights"} and np.all(census.n <= MAX_REPEATED)
    if are_rows or not given.names:
        # Refitting a mixture to each of `ad`'s replicates would take minutes.
        return "smooth" if any(each.family.name in MIXTURES for each in requests) else "ad"
    if given.finds_resolution and given.is_complete:
        return "smooth"
    return "chen" if given.has("rank") else "hazard"
