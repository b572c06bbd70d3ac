"""Confidence limits: where a quantity's modified signed root r* reaches its critical value."""

from typing import NamedTuple

import numpy as np

from .._data import Intervals
from .._families import Ending, Family, Fit, Nested
from .._math import batches
from .._types import Array
from .critical_root import CriticalRoot, critical_root
from .log_likelihood import LogLikelihood
from .maximum import maximum_likelihood
from .profile import Functional, Profile
from .terms import log_likelihood

_MAX_ITERATIONS = 40
_ROOT_TOLERANCE = 3e-4
# The root has levelled off if doubling the offset changes it by less than this.
_FLAT_TOLERANCE = 1e-3


class LimitSearch(NamedTuple):
    #: It is on the functional's scale: infinite if the data set none, and NaN if it was not found.
    value: Array
    #: Whether the search stalled, met an unbounded likelihood, or had to cap the adjustment.
    is_rough: Array
    #: The largest share that one cluster has of what is known of ψ, or 0 without clusters.
    leverage: Array


def find_limits(
    family: Family, data: Intervals, mle: Fit, functional: Functional, rows: Array, chance: Array
) -> LimitSearch:
    """For each of these rows, the limit that ψ lies below with the given chance."""
    limits = LimitSearch(np.empty(len(rows)), np.empty(len(rows), bool), np.empty(len(rows)))
    regressors = 0 if data.design is None else data.design.shape[1]

    def fill(places: Array, by_spacings: bool) -> None:
        own = rows[places]
        some = data.take(own)
        some = some.as_spacings(family.distribution.bottom) if by_spacings else some
        likelihood = LogLikelihood(family, some, mle.take(own))
        profile = Profile(likelihood, lambda index, fit: functional(own[index], fit))
        critical = critical_root(profile, chance[places])
        value, limits.is_rough[places] = _solve(profile, critical)
        if nested := family.traits.nested:
            value = _allowing_for(nested, profile, critical.root, value)
        limits.value[places], limits.leverage[places] = value, critical.leverage

    for by_spacings in (False, True):
        places = np.flatnonzero((mle.ending[rows] == Ending.spacings) == by_spacings)
        for some in batches(len(places), data.lower.shape[1] * (1 + regressors // 4)):
            fill(places[some], by_spacings)
    return limits


def _allowing_for(nested: Nested, profile: Profile, root: Array, limit: Array) -> Array:
    """Mend the limits of a ψ that is finite under the nested family, and infinite beside it."""
    likelihood, family = profile.likelihood, profile.likelihood.family
    step = np.isin(np.array(family.variables)[family.free], nested.running)
    is_infinite_beside = profile.psi(likelihood.rows, likelihood.origin - step) == np.inf
    limit[is_infinite_beside & (likelihood.start.ending == Ending.limit) & (root > 0)] = np.inf
    # The lower limit is infinite only if the data rule the nested family out.
    if (is_infinite := (limit == np.inf) & (root < 0)).any():
        data, fit = likelihood.data, maximum_likelihood(nested.family, likelihood.data)
        gain = log_likelihood(family.distribution, data, likelihood.start)
        gain -= log_likelihood(nested.family.distribution, data, fit)
        limit[is_infinite & (2 * gain < root**2)] = -np.inf
    return limit


def _solve(profile: Profile, critical: CriticalRoot) -> tuple[Array, Array]:
    """The limit, and whether it is rough, by the secant method with bisection as a safeguard.

    The unknown is the offset from the estimate, in standard errors, at which r* meets its target.
    """
    rows, estimate, (target, weight, most, _) = profile.likelihood.rows, profile.estimate, critical
    # ψ may be infinite, or the same under every member, all around the estimate.
    is_constant = ~np.isfinite(profile.centre) | (profile.error == 0)
    is_settled = is_constant | (np.isinf(estimate) & (np.sign(target) == np.sign(estimate)))
    value, is_rough = np.where(is_settled, estimate, np.nan), np.zeros(len(rows), bool)
    active = ~is_settled & np.isfinite(target * profile.error)
    offset = np.where(np.isinf(estimate), 0, target)
    low, high = np.full(len(rows), -np.inf), np.full(len(rows), np.inf)
    last = np.full((4, len(rows)), np.nan)
    for _ in range(_MAX_ITERATIONS):
        if not len(some := np.flatnonzero(active)):
            break
        point, here = profile.move(active, offset), offset[some]
        last_offset, last_psi, last_root, last_miss = last[:, some]
        adjustment = weight[some] * point.adjustment
        miss = point.root + adjustment.clip(-most[some], most[some]) - target[some]
        low[some], high[some] = np.where(miss < 0, (here, high[some]), (low[some], here))
        last[:, some] = here, point.psi, point.root, miss
        width = high[some] - low[some]

        is_close = np.abs(miss) < _ROOT_TOLERANCE
        has_converged = is_close | (width < 1e-6 * (1 + np.abs(here)))
        correction = miss * (point.psi - last_psi) / (miss - last_miss)
        correction = np.where(is_close & np.isfinite(correction), correction, 0)
        value[some[has_converged]] = (point.psi - correction)[has_converged]
        is_rough[some] = point.stalled | point.met_unbounded | (np.abs(adjustment) > most[some])

        has_doubled = np.isinf(width) & (np.abs(here - last_offset) > np.abs(last_offset) / 2 + 1)
        is_flat = has_doubled & ~has_converged & (np.abs(point.root - last_root) < _FLAT_TOLERANCE)
        if (has_ended := is_flat | (has_converged & point.stalled)).any():
            ended, psi = some[has_ended], point.psi[has_ended]
            onwards = np.sign(np.where(is_flat, -miss, target[some]))[has_ended]
            leaves_support, diverges = _look_ahead(profile, ended, psi, onwards)
            is_unbounded = diverges | (is_flat[has_ended] & ~leaves_support)
            value[ended] = np.where(is_unbounded, onwards * np.inf, psi)
            is_rough[ended] &= ~(leaves_support | diverges) | point.met_unbounded[has_ended]
        active[some] = ~(has_converged | is_flat | np.isnan(miss))

        slope = (miss - last_miss) / (here - last_offset)
        slope = np.where(np.isnan(slope), 1, np.maximum(slope, 1e-9))
        reach = 2 * np.abs(here) + 2
        secant = here - np.clip(miss / slope, -reach, reach)
        is_within = (low[some] < secant) & (secant < high[some])
        is_slow = (np.abs(miss) > 0.7 * np.abs(last_miss)) & np.isfinite(width)
        offset[some] = np.where(is_within & ~is_slow, secant, (low[some] + high[some]) / 2)
    return value, is_rough | np.isnan(value)


def _look_ahead(profile: Profile, rows: Array, psi: Array, onwards: Array) -> tuple[Array, Array]:
    """Whether a little further on a value would lie outside the support, and whether ψ diverges."""
    step = 0.03 * onwards[:, None] * profile.direction[rows] / profile.error[rows, None]
    likelihood, further = profile.likelihood, profile.position[rows] + step
    is_near = np.abs(psi - profile.centre[rows]) < 10 * profile.error[rows]
    is_impossible = ~np.isfinite(likelihood.values(rows, further))
    leaves_support = is_impossible & is_near & likelihood.family.distribution.moving_support
    return leaves_support, np.isinf(profile.psi(rows, further))
