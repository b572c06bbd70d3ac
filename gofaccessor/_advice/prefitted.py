"""Notices a frozen distribution that was fitted to the very sample that it is tested on.

A sample's mean, variance and maximum likelihood estimates differ from the true values by about a
standard error. A far closer match is very unlikely to be a coincidence.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import scipy

from .._engine import Column
from .._families.from_scipy.generator import shape_names
from .._families.from_scipy.recognise import OUR_NAMES
from .._types import Array

# A match is reported if its chance is below one of these. The first is for a match in all the
# parameters that look like estimates, and leaves room for their rounding. The second is for a match
# in only some. The third applies if every parameter is a round number, as for z-scores.
_CHANCE_IN_ALL, _CHANCE_IN_SOME, _CHANCE_IF_ROUND = 5e-4, 5e-5, 1e-8


class _Units(NamedTuple):
    """Rows of `weights` units, seen from `entry`, in (lower, upper] or exact at equal bounds."""

    lower: Array
    upper: Array
    entry: Array
    weights: Array


def about_frozen(dists: Sequence[Any], columns: Sequence[Column]) -> list[str]:
    frozen = [d for d in dists if hasattr(d, "kwds") or hasattr(d, "standard_deviation")]
    is_one_sample = len(columns) == 1 and columns[0].groups == 1
    if not frozen or not is_one_sample or "cutoff" in columns[0].companions:
        return []
    units = _units(columns[0])
    if units.weights.sum() < 4:
        return []
    with np.errstate(all="ignore"):
        return [_note(dist) for dist in frozen if _was_fitted(dist, units)]


def _units(column: Column) -> _Units:
    lower, given = column.values, column.companions
    is_below = given.get("below", 0) == 1
    upper = np.where(given.get("event", 1) == 0, np.inf, given.get("upper", lower))
    lower, upper = np.where(is_below, np.nan, lower), np.where(is_below, lower, upper)
    entry, weights = given.get("entry", -np.inf), given.get("weights", 1.0)
    kept = (column.codes >= 0) & (np.isfinite(lower) | np.isfinite(upper)) & (weights > 0)
    kept &= ~np.isnan(entry) & (is_below | ~np.isnan(given.get("event", 1)))
    lower, upper = np.fmax(lower, -np.inf), np.fmin(upper, np.inf)  # A missing bound is open.
    return _Units(*(np.broadcast_to(v, kept.shape)[kept] for v in (lower, upper, entry, weights)))


def _was_fitted(dist: Any, units: _Units) -> bool:
    parameters = _parameters(dist)
    # A parameter with three or more significant digits is taken for an estimate, not for theory.
    estimates = [name for name, value in parameters.items() if float(f"{value:.2g}") != value]
    for count, chance in (*_moment_tests(dist, units), *_score_tests(dist, estimates, units)):
        if not estimates:
            level = _CHANCE_IF_ROUND if count > 1 else 0
        else:
            level = _CHANCE_IN_ALL if count >= len(estimates) else _CHANCE_IN_SOME
        if chance < level:
            return True
    extremes = [units.lower.min(), units.upper.max()]
    return bool(estimates) and np.allclose(dist.support(), extremes, rtol=1e-12, atol=0)


def _parameters(dist: Any) -> dict[str, float]:
    if hasattr(dist, "kwds"):
        names = [*shape_names(dist.dist), "loc", "scale"]
        given = dict(zip(names, dist.args, strict=False)) | dist.kwds
    else:  # The newer scipy objects do not list their parameters.
        given = {name: getattr(dist, name) for name in ("mu", "sigma") if hasattr(dist, name)}
    return {name: float(value) for name, value in given.items() if np.ndim(value) == 0}


def _lower_tail(chi_square: float, count: int) -> tuple[int, float]:
    """The number of quantities matched, and the χ² probability of a match at least this close."""
    return count, scipy.special.chdtr(count, chi_square)


def _has_closed_moments(dist: Any) -> bool:
    """Whether scipy has formulas for the moments, since its integration can be slow or warn."""
    if not hasattr(dist, "kwds"):
        return type(dist).__name__ in OUR_NAMES
    family = type(dist.dist)
    generic = scipy.stats.rv_continuous if hasattr(family, "logpdf") else scipy.stats.rv_discrete
    return family._stats is not generic._stats or family._munp is not generic._munp


def _moment_tests(dist: Any, units: _Units) -> Iterator[tuple[int, float]]:
    if (units.lower != units.upper).any() or not _has_closed_moments(dist):
        return
    n, mean = units.weights.sum(), np.average(units.lower, weights=units.weights)
    squares = np.dot(units.weights, (units.lower - mean) ** 2)
    of_mean = n * (mean - dist.mean()) ** 2 / (squares / n)
    yield _lower_tail(of_mean, 1)
    if of_mean < 1:
        variance = dist.var() if hasattr(dist, "kwds") else dist.variance()
        for divisor in (n, n - 1):
            yield _lower_tail(of_mean + n / 2 * (squares / divisor / variance - 1) ** 2, 2)


def _score_tests(dist: Any, estimates: list[str], units: _Units) -> Iterator[tuple[int, float]]:
    """The score statistic's lower tail, for each set of parameters that may have been fitted."""
    if not hasattr(dist, "kwds") or len(_parameters(dist)) < len(dist.args) + len(dist.kwds):
        return
    scores = [_score(dist, name, units) for name in estimates]
    scores = [score for score in scores if np.isfinite(score).all() and score.any()]
    for count in range(1, len(scores) + 1):
        for chosen in map(np.array, combinations(scores, count)):
            total, information = chosen @ units.weights, (chosen * units.weights) @ chosen.T
            yield _lower_tail(total @ np.linalg.pinv(information) @ total, count)


def _score(dist: Any, name: str, units: _Units) -> Array:
    """The slope of each unit's log-likelihood in one parameter, times a constant."""
    parameters = _parameters(dist)
    step = 1e-6 * (parameters.get("scale", 1) if name == "loc" else parameters[name])
    above, below = (
        _log_likelihood(dist.dist, parameters | {name: parameters[name] + move}, units)
        for move in (step, -step)
    )
    return above - below


def _log_likelihood(family: Any, parameters: dict[str, float], units: _Units) -> Array:
    log_density = family.logpdf if hasattr(family, "logpdf") else family.logpmf
    terms = log_density(units.lower, **parameters)
    inexact, late = units.lower != units.upper, units.entry > -np.inf
    lower, upper = (family.sf(bound[inexact], **parameters) for bound in units[:2])
    terms[inexact] = np.log(lower - upper)
    terms[late] -= family.logsf(units.entry[late], **parameters)
    return terms


def _note(dist: Any) -> str:
    name = dist.dist.name if hasattr(dist, "kwds") else type(dist).__name__
    starts_at_origin = dist.support()[0] > -np.inf and _parameters(dist).get("loc", 0) == 0
    is_unbounded = name == "genextreme" or dist.support()[0] == -np.inf
    if name in OUR_NAMES and (starts_at_origin or is_unbounded):
        remedy = f"pass dist={OUR_NAMES[name]!r}, which is refitted in every replicate"
    elif hasattr(dist, "kwds") and hasattr(dist.dist, "fit"):
        fixed = " and fixed={'loc': 0}" if starts_at_origin else ""
        remedy = f"pass the family unfrozen, as dist=scipy.stats.{name}{fixed}"
    else:
        remedy = "pass a family to fit, or take the parameters from other data"
    return (
        f"The frozen {name} looks fitted to this very sample, which makes the p-value far too "
        f"large. If so, {remedy}."
    )
