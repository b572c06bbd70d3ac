"""What a report tries where the user does not say."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from .._engine.census import Census
from .._engine.describe import Column
from .._families import ALL_CONTINUOUS, FAMILIES
from .._pipeline.call import Candidate
from .._quantities import Periods
from .._request import Request
from .._request.given import Given
from .._request.quantities import kinds_asked_for
from .._runtime.checks import MAX_REPEATED

LIFETIMES = ("exponential", "weibull", "lognormal", "gamma", "loglogistic")
_MAXIMA = ("gev", "gumbel_max", "lognormal", "gamma")
_PEAKS = ("genpareto", "exponential", "weibull", "gamma")
_EITHER_SIGN = ("normal", "logistic", "gumbel_min", "gumbel_max")
MIXTURES = ("normal_mixture", "lognormal_mixture")
_FAILURE_MODES = ("weibull_limited", "weibull_mixture", "weibull_competing")
#: Whether these fit depends on the unit, so one that passed would do so by chance.
_WITHOUT_A_SCALE = ("akash", "lindley")
#: A mean under these is so often unbounded that it would leave a combined one no upper limit.
HEAVY_TAILED = ("loglogistic",)
QUANTILES = [0.1, 0.5, 0.9]
#: How the number of samples is allowed for, unless the call says.
ADJUSTMENT = "fdr_bh"


class Defaults(NamedTuple):
    families: tuple[str, ...] = ()
    #: Where the families start, if the values are peaks over a threshold.
    threshold: float | None = None

    @property
    def candidates(self) -> list[Candidate]:
        fixed = None if self.threshold is None else {"loc": self.threshold}
        return [Candidate(name, fixed) for name in self.families]


def defaults_for(
    column: Column, census: Census, request: Request, wanted: Mapping[str, Any]
) -> Defaults:
    """What to try for the groups of one column, which the census counts."""
    given, periods = request.given, Periods.checked(wanted)
    has_levels = any(kind.is_of_maxima for kind in kinds_asked_for(wanted))
    if has_levels and periods.is_lower:
        # These have the limiting laws of minima. A normal would give a low flow under zero.
        return Defaults(_EITHER_SIGN if np.any(census.least < 0) else LIFETIMES)
    if has_levels:
        if wanted["per_period"] is None:
            return Defaults(_MAXIMA)
        if (threshold := _threshold(column, census, request)) is not None:
            return Defaults(_taking_regressors(_PEAKS, given), threshold)
    return Defaults(_usual_families(census, given))


def _threshold(column: Column, census: Census, request: Request) -> float | None:
    """Where peaks begin: under the least, by half of the gap to the next.

    That is the edge of the least cell if they are rounded. If not, it errs by about 1/n of their
    spread, which is little beside a fit's 1/√n. Values with zeros or unseen parts have none.
    """
    has_zeros = request.given.zeros_apart or np.fmin.reduce(census.least) == 0
    if has_zeros or request.given.has("entry", "cutoff", "below"):
        return None
    values = column.values[(column.codes >= 0) & (column.companions.get("weights", 1) > 0)]
    if len(lowest := np.unique(values[np.isfinite(values)])[:2]) < 2:
        return None
    return float(lowest[0] - (lowest[1] - lowest[0]) / 2)


def _taking_regressors(names: Iterable[str], given: Given) -> tuple[str, ...]:
    return tuple(n for n in names if FAMILIES[n].fitter.regressors_move or not given.regressors)


def _usual_families(census: Census, given: Given) -> tuple[str, ...]:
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
    return list(_taking_regressors(names, given))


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
