"""Confidence limits: where a quantity's modified signed root reaches a normal quantile."""

from typing import NamedTuple

import numpy as np

from .._data.intervals import Intervals
from .._families.family import Family
from .._families.fit import Ending, Fit
from .._types import Array
from .profile import Functional, Profile
from .surface import Surface

_VALUES_AT_ONCE = 2**17
_MOST_ROUNDS = 40
_CLOSE_ENOUGH = 3e-4
# The root has levelled off if doubling the pull changes it by less than this.
_LEVEL = 1e-3


class Limits(NamedTuple):
    #: On the functional's scale: infinite if the data set none, and NaN if the search failed.
    value: Array
    #: Whether the search met something that may upset the limit's coverage.
    doubtful: Array


def find_limits(
    family: Family, data: Intervals, fit: Fit, functional: Functional, rows: Array, chance: Array
) -> Limits:
    """For each of these rows, the limit that ψ lies below with its chance. `fit` is the maximum."""
    found = Limits(np.empty(len(rows)), np.empty(len(rows), bool))
    regressors = 0 if data.design is None else data.design.shape[1]
    step = max(_VALUES_AT_ONCE // (data.lower.shape[1] * (1 + regressors // 4)), 1)

    def fill(places: Array, by_spacings: bool) -> None:
        own = rows[places]
        some = data.take(own).as_spacings(family.bottom) if by_spacings else data.take(own)
        profile = Profile(
            Surface(family, some, fit.take(own)), lambda i, at: functional(own[i], at)
        )
        found.value[places], found.doubtful[places] = _solve(
            profile, *_goal(profile, chance[places])
        )

    for by_spacings in (False, True):
        places = np.flatnonzero((fit.ending[rows] == Ending.spacings) == by_spacings)
        for first in range(0, len(places), step):
            fill(places[first : first + step], by_spacings)
    return found


def _goal(profile: Profile, chance: Array) -> tuple[Array, Array]:
    """The root to reach, and the weight of its adjustment.

    With clusters, a design effect is a variance between them over the model's own. ψ's stretches
    Student's quantile. The adjustment is for a bias that every parameter's noise adds to, so it
    grows with the largest.
    """
    from scipy.special import ndtri, stdtrit

    data, roots = profile.surface.data, profile.roots
    if data.cluster is None:
        return ndtri(chance), np.ones(len(chance))
    sizes = data.cluster_sizes()
    # As in a jackknife, each cluster's score is what it would be had the fit not seen it.
    scores = data.by_cluster(roots.weighted_scores.swapaxes(1, 2))
    scores /= (1 - sizes / sizes.sum(axis=1, keepdims=True))[:, :, None]
    between = np.nan_to_num(scores.swapaxes(1, 2) @ scores)
    variance = np.einsum("ri,rij,rj->r", profile.direction, between, profile.direction)
    quantile = stdtrit(np.count_nonzero(sizes, axis=1) - 1, chance)
    largest = np.linalg.eigvals(roots.covariance @ between).real.max(axis=1)
    return quantile * np.sqrt(variance) / profile.error, largest


def _solve(profile: Profile, goal: Array, weight: Array) -> Limits:
    """Adjust the pull along secants, within a bracket once there is one."""
    rows, estimate = profile.surface.rows, profile.estimate
    # ψ may be infinite, or the same under every member, all around the estimate.
    is_constant = ~np.isfinite(profile.centre) | (profile.error == 0)
    is_settled = is_constant | (np.isinf(estimate) & (np.sign(goal) == np.sign(estimate)))
    value, doubtful = np.where(is_settled, estimate, np.nan), np.zeros(len(rows), bool)
    active = ~is_settled & np.isfinite(goal * profile.error)
    pull = np.where(np.isinf(estimate), 0, goal)
    low, high = np.full(len(rows), -np.inf), np.full(len(rows), np.inf)
    # The last round's pull, ψ, root and miss.
    last = np.full((4, len(rows)), np.nan)
    for _ in range(_MOST_ROUNDS):
        if not len(some := np.flatnonzero(active)):
            break
        place, here = profile.go(active, pull), pull[some]
        last_pull, last_psi, last_root, last_miss = last[:, some]
        miss = place.root + weight[some] * place.adjustment - goal[some]
        low[some], high[some] = np.where(miss < 0, (here, high[some]), (low[some], here))
        last[:, some] = here, place.psi, place.root, miss

        is_close = np.abs(miss) < _CLOSE_ENOUGH
        is_found = is_close | (high[some] - low[some] < 1e-6 * (1 + np.abs(here)))
        correction = np.nan_to_num(
            miss * (place.psi - last_psi) / (miss - last_miss), posinf=0, neginf=0
        )
        value[some[is_found]] = (place.psi - correction * is_close)[is_found]
        doubtful[some] = place.stalled | place.is_fenced
        is_open = np.isinf(high[some] - low[some]) & (
            np.abs(here - last_pull) > np.abs(last_pull) / 2 + 1
        )
        is_level = is_open & ~is_found & (np.abs(place.root - last_root) < _LEVEL)
        if (has_ended := is_level | (is_found & place.stalled)).any():
            ended, psi = some[has_ended], place.psi[has_ended]
            onwards = np.sign(np.where(is_level, -miss, goal[some]))[has_ended]
            is_walled, at_pole = _obstacles(profile, ended, psi, onwards)
            is_endless = at_pole | (is_level[has_ended] & ~is_walled)
            value[ended] = np.where(is_endless, onwards * np.inf, psi)
            doubtful[ended] &= ~(is_walled | at_pole) | place.is_fenced[has_ended]
        active[some] = ~(is_found | is_level | np.isnan(miss))

        slope = (miss - last_miss) / (here - last_pull)
        slope = np.where(np.isnan(slope), 1, np.maximum(slope, 1e-9))
        reach = 2 * np.abs(here) + 2
        secant = here - np.clip(miss / slope, -reach, reach)
        is_within = (low[some] < secant) & (secant < high[some])
        is_slow = (np.abs(miss) > 0.7 * np.abs(last_miss)) & np.isfinite(high[some] - low[some])
        pull[some] = np.where(is_within & ~is_slow, secant, (low[some] + high[some]) / 2)
    return Limits(value, doubtful | np.isnan(value))


def _obstacles(profile: Profile, rows: Array, psi: Array, onwards: Array) -> tuple[Array, Array]:
    """Whether a little further on a value would be outside the support, and whether ψ infinite."""
    step = 0.03 * onwards[:, None] * profile.direction[rows] / profile.error[rows, None]
    surface, further = profile.surface, profile.position[rows] + step
    is_near = np.abs(psi - profile.centre[rows]) < 10 * profile.error[rows]
    is_walled = (
        ~np.isfinite(surface.values(rows, further)) & is_near & surface.family.moving_support
    )
    return is_walled, np.isinf(profile.psi(rows, further))
