"""Judges whether rounding that was not declared, or its direction, could spoil the limits."""

from collections.abc import Iterable

import numpy as np
import scipy

from ..._data import Intervals
from ..._empirical import OwnMean, RiskTable
from ..._fitting import maximum_likelihood
from ..._quantities import Quantity
from ..._request import Request
from ..._types import Array
from ..describe import Facts
from ..describe.coarse_heaps import spoil_a_fit, spoil_the_cdf
from ..describe.rounding import has_survivors_on_grid
from ..views import View

# Rounding to the nearest step starts to spoil the limits when this/√n of the pairs are tied.
_MOST_TIES = 0.7
# With a bias of this many standard errors, one end of a 95% interval misses 5% of the time.
_MOST_BIAS = 0.3
# The data's own limits are recorded values, so a step of a standard error already spoils them.
# In the middle of a sample, steps near that size tie this/√n of the pairs.
_MOST_STEP, _MOST_OWN_TIES = 1.0, 0.3


def is_too_coarse(facts: Facts) -> Array:
    """Whether ties or heaps that the cells do not allow for would spoil a family's limits."""
    return facts.ties.exceed(lambda n: _MOST_TIES / np.sqrt(n)) | spoil_a_fit(facts)


def may_be_rounded_one_way(request: Request, data: Intervals, facts: Facts) -> Array:
    """Whether the failures look as if they were found at inspections, and the call does not say.

    That is so where survivors lie on the failures' grid, and for tied values that may be lives.
    """
    if request.rounding_is_stated or request.distribution.discrete:
        return np.zeros(len(facts.n), bool)
    if request.given.has("resolution"):
        return has_survivors_on_grid(data, _step(request, facts))
    is_rounded = facts.ties.exceed(np.zeros_like)
    if not is_rounded.any():
        return is_rounded
    is_positive = request.distribution.bottom == 0 if request.has_family else data.extremes()[0] > 0
    may_be_lives = is_positive & (not request.given.has("below"))
    return is_rounded & (may_be_lives | has_survivors_on_grid(data, _step(request, facts)))


def _step(request: Request, facts: Facts) -> Array:
    return np.where(request.given.has("resolution"), facts.recording.step, facts.ties.least_gap)


def direction_matters(
    request: Request, view: View, quantity: Quantity, limits: Array, confidence: float
) -> Array:
    """Whether the estimate would move far if the failures had been rounded up, and not to nearest.

    `limits` run over (sample, lower or upper).
    """
    matters = may_be_rounded_one_way(request, view.recorded, view.facts) & view.mle.succeeded
    if not len(rows := np.flatnonzero(matters)):
        return matters
    data, step = view.recorded.take(rows), _step(request, view.facts)[rows]
    moved = maximum_likelihood(view.family, _half_a_step_off(data, step, view.distribution.bottom))
    value = quantity.value(rows, view.mle.take(rows))
    bias = quantity.value(rows, moved) - value
    reach = np.where(bias < 0, *limits[rows].T) - value
    matters[rows] = scipy.special.ndtri((1 + confidence) / 2) * bias / reach > _MOST_BIAS
    return matters


def _half_a_step_off(data: Intervals, step: Array, bottom: float) -> Intervals:
    """The data with each failure half a step earlier, or later if one could not be so early."""
    began, ended = data.window(bottom)
    has_failed, half = (data.upper < ended) & (data.units > 0), step[:, None] / 2
    is_first = np.any(has_failed & (data.upper - half <= began), axis=1, keepdims=True)
    shift = np.where(is_first, half, -half) * has_failed
    lower = np.where(data.lower > began, np.maximum(data.lower + shift, began), data.lower)
    lower = np.where(data.lower == data.upper, data.lower + shift, lower)
    return data._replace(lower=lower, upper=np.minimum(data.upper + shift, ended))


def _steps_in_errors(table: RiskTable, places: Iterable[Array]) -> Array:
    """The size of the data's own steps near these values, in standard errors of their hazard.

    Each of `places` has a value for every sample. The result is the mean over those in the data.
    """
    at_risk, has_failures = table.remaining + table.failures, table.failures > 0
    variances = np.where(has_failures, table.failures / at_risk**2, 0)
    sizes, counts = np.zeros((2, len(at_risk)))
    for place in places:
        x = -place if table.backwards else place
        distance = np.where(has_failures, np.abs(table.right - x[:, None]), np.inf)
        nearest = np.take_along_axis(table.right, distance.argmin(axis=1)[:, None], axis=1)
        is_tied = has_failures & (table.right == nearest)
        tied, most = (table.failures * is_tied).sum(axis=1), (at_risk * is_tied).max(axis=1)
        variance = np.sum(variances, axis=1, where=table.right < nearest) + tied / most**2
        # A value further from the data than their least gap is in no cell of theirs.
        gaps = np.abs(table.right - nearest)
        gap = np.min(gaps, axis=1, where=has_failures & ~is_tied, initial=np.inf)
        is_within = np.isfinite(x) & (distance.min(axis=1) <= gap) & (tied > 0)
        is_within &= nearest[:, 0] != 0  # Values of 0 may be true zeros, which no rounding made.
        sizes += np.where(is_within, (tied - 1) / most / np.sqrt(variance), 0)
        counts += is_within
    return sizes / np.maximum(counts, 1)


def judge_own_limits(
    request: Request, data: Intervals, facts: Facts, table: RiskTable, places: Iterable[Array]
) -> tuple[Array, Array]:
    """For "empirical", whether the ties spoil the limits, and whether their direction matters."""
    facts = _without_pile_at_minimum(facts)
    ties, in_doubt = facts.ties, may_be_rounded_one_way(request, data, facts)
    is_rounded = ties.exceed(np.zeros_like)
    steps = _steps_in_errors(table, places) if (is_rounded | in_doubt).any() else 0.0
    # One step's size is noisy, so a smaller one counts too if the whole sample is coarse.
    is_coarse = ties.exceed(lambda n: _MOST_OWN_TIES / np.sqrt(n))
    most = np.where(is_coarse, _MOST_BIAS, _MOST_STEP)
    is_spoiled = (is_rounded & (steps > most)) | spoil_the_cdf(facts)
    return is_spoiled, in_doubt & (steps / 2 > _MOST_BIAS)


def judge_own_mean(
    request: Request, data: Intervals, facts: Facts, mean: OwnMean
) -> tuple[Array, Array]:
    """As `judge_own_limits`, for the mean.

    The errors of rounding to the nearest step mostly cancel. Where the density ends abruptly they
    leave a bias of up to about an eighth of a step, times the share of the pairs that are tied.
    """
    facts = _without_pile_at_minimum(facts)
    step = _step(request, facts) / mean.standard_error
    is_spoiled = facts.ties.exceed(lambda _: _MOST_BIAS / (step / 8)) | spoil_a_fit(facts)
    return is_spoiled, may_be_rounded_one_way(request, data, facts) & (step / 2 > _MOST_BIAS)


def mean_off_the_middles(data: Intervals, facts: Facts, x: Array) -> Array:
    """How far the mean of the recorded values x lies above that of their cells' middles.

    A halfway cell is lopsided where the steps are uneven, and its value is then the better guess.
    """
    if not facts.recording.is_halfway.any():
        return np.zeros(len(x))
    is_inside = facts.recording.is_halfway[:, None] & (data.lower < x) & (x < data.upper)
    distances = data.units * (x - (data.lower + data.upper) / 2)
    return np.sum(distances, axis=1, where=is_inside) / facts.n


def _without_pile_at_minimum(facts: Facts) -> Facts:
    """The facts without the ties at the least value, which as on dry days are not of rounding."""
    pairs = facts.ties.pairs - facts.ties.pairs_at_minimum
    return facts._replace(ties=facts.ties._replace(pairs=pairs))
