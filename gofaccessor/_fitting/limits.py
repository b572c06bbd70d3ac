"""Confidence limits: where a quantity's modified signed root reaches a normal quantile."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from .._data import Intervals
from .._families import Ending, Family, Fit
from .._types import Array
from .critical_root import Goal, aim
from .likelihood import log_likelihood
from .maximum import maximum_likelihood
from .objective import Surface
from .profile import Functional, Profile

_VALUES_AT_ONCE = 2**17
_MOST_ROUNDS = 40
_CLOSE_ENOUGH = 3e-4
# The root has levelled off if doubling the pull changes it by less than this.
_LEVEL = 1e-3


class Doubt(IntEnum):
    """Why a limit may miss too often. The larger is the one to report."""

    none = 0
    rough_search = 1
    abrupt_end = 2
    one_cluster = 3


class Limits(NamedTuple):
    #: On the functional's scale: infinite if the data set none, and NaN if the search failed.
    value: Array
    doubt: Array


def find_limits(
    family: Family, data: Intervals, fit: Fit, functional: Functional, rows: Array, chance: Array
) -> Limits:
    """For each of these rows, the limit that ψ lies below with its chance. `fit` is the maximum."""
    found = Limits(np.empty(len(rows)), np.empty(len(rows), int))
    regressors = 0 if data.design is None else data.design.shape[1]
    step = max(_VALUES_AT_ONCE // (data.lower.shape[1] * (1 + regressors // 4)), 1)

    def fill(places: Array, by_spacings: bool) -> None:
        own = rows[places]
        recorded, best = data.take(own), fit.take(own)
        some = recorded.as_spacings(family.bottom) if by_spacings else recorded
        profile = Profile(Surface(family, some, best), lambda i, at: functional(own[i], at))
        goal = aim(profile, chance[places])
        found.value[places], is_rough = _solve(profile, goal)
        is_abrupt = _ends_abruptly(family, recorded, best)
        found.doubt[places] = np.select(
            [goal.rests_on_one_cluster, is_abrupt, is_rough],
            [Doubt.one_cluster, Doubt.abrupt_end, Doubt.rough_search],
        )
        is_infinite = (found.value[places] == np.inf) & (goal.root < 0)
        if family.limit and is_infinite.any():
            # ψ is infinite all around the maximum, but the simpler family may fit nearly as well.
            simpler = log_likelihood(family.limit, some, maximum_likelihood(family.limit, some))
            deviance = 2 * (log_likelihood(family, some, best) - simpler)
            found.value[places[is_infinite & (deviance < goal.root**2)]] = -np.inf

    for by_spacings in (False, True):
        places = np.flatnonzero((fit.ending[rows] == Ending.spacings) == by_spacings)
        for first in range(0, len(places), step):
            fill(places[first : first + step], by_spacings)
    return found


def _ends_abruptly(family: Family, data: Intervals, fit: Fit) -> Array:
    """Whether exact values reach an estimated end, near which the chance grows as a power below 2.

    The information is then infinite, and the usual theory fails (Smith 1985).
    """
    is_abrupt = np.zeros(len(fit.loc), bool)
    if not family.moving_support:
        return is_abrupt
    chances, exact = np.array([[1e-4, 1e-5]]), data.is_exact()
    for end, widest, hazard, outwards in zip(
        family.ends(fit),
        family.support,
        (-np.log1p(-chances), -np.log(chances)),
        (-data.lower, data.upper),
        strict=True,
    ):
        far, near = np.abs(family.quantile(hazard, fit).T - end)
        outermost = np.where(data.units > 0, outwards, -np.inf).argmax(axis=1)
        is_exact = exact[np.arange(len(outermost)), outermost]
        is_abrupt |= is_exact & ~np.isclose(end, widest, 1e-12, 0) & (far > 10**0.5 * near)
    return is_abrupt


def _solve(profile: Profile, aimed: Goal) -> tuple[Array, Array]:
    """Adjust the pull along secants, within a bracket once there is one."""
    rows, estimate, (goal, weight, most, _) = profile.surface.rows, profile.estimate, aimed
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
        adjustment = weight[some] * place.adjustment
        miss = place.root + adjustment.clip(-most[some], most[some]) - goal[some]
        low[some], high[some] = np.where(miss < 0, (here, high[some]), (low[some], here))
        last[:, some] = here, place.psi, place.root, miss

        is_close = np.abs(miss) < _CLOSE_ENOUGH
        is_found = is_close | (high[some] - low[some] < 1e-6 * (1 + np.abs(here)))
        correction = np.nan_to_num(
            miss * (place.psi - last_psi) / (miss - last_miss), posinf=0, neginf=0
        )
        value[some[is_found]] = (place.psi - correction * is_close)[is_found]
        doubtful[some] = place.stalled | place.is_fenced | (np.abs(adjustment) > most[some])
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
    return value, doubtful | np.isnan(value)


def _obstacles(profile: Profile, rows: Array, psi: Array, onwards: Array) -> tuple[Array, Array]:
    """Whether a little further on a value would be outside the support, and whether ψ infinite."""
    step = 0.03 * onwards[:, None] * profile.direction[rows] / profile.error[rows, None]
    surface, further = profile.surface, profile.position[rows] + step
    is_near = np.abs(psi - profile.centre[rows]) < 10 * profile.error[rows]
    is_walled = (
        ~np.isfinite(surface.values(rows, further)) & is_near & surface.family.moving_support
    )
    return is_walled, np.isinf(profile.psi(rows, further))
