"""One climb of a likelihood, and the verdict on how it ended."""

import numpy as np

from .._data.intervals import Form, Intervals
from .._families.family import Family
from .._families.fit import Ending, Fit
from .._math.newton import (
    RUNNING_STEP,
    Objective,
    Search,
    Summit,
    climb,
    standard_errors,
    symmetric,
)
from .._math.polish import polish
from .._types import Array
from .spikes import Spikes
from .surface import Surface

_COMPILED = Search(stalled=1e-7, longest_step=2.0, evaluations=200)
_BY_DIFFERENCES = Search(1e-10, stalled=1e-4, shortest_step=1e-5, longest_step=1.0, evaluations=60)
# A shape that runs to a limit stops with this much left to gain. Noise may stall it with more.
_LEFT_AT_A_LIMIT, _MOST_LEFT_AT_A_LIMIT = 1e-4, 1e-2
_LEVEL_ERROR = 50.0
_ENOUGH_FOR_A_REPLICATE = 1e-7


def search_for(surface: Surface) -> Search:
    search = _COMPILED if surface.is_compiled else _BY_DIFFERENCES
    return search._replace(level=_LEFT_AT_A_LIMIT) if surface.family.runs_to_limits else search


def ascend(family: Family, data: Intervals, start: Fit, is_replicate: bool = False) -> Fit:
    surface = Surface(family, data, start)
    search = search_for(surface)
    if is_replicate and data.form is not Form.GENERAL:  # those can tie with the sample
        search = search._replace(converged=max(search.converged, _ENOUGH_FOR_A_REPLICATE))
    # Only a density can grow without bound.
    is_bounded = ~np.any(data.is_exact(), axis=1) if family.moving_support else False
    spikes = Spikes.of(family, data)
    objective = _stopping_at(spikes, surface) if family.unexplored else surface.objective
    lower, upper = surface.bounds(is_bounded)
    summit = climb(objective, surface.origin, lower, upper, search, start.found)

    position, stalled = summit.position, summit.stalled
    at_limit, ran_off = _running(surface, summit)
    stalled &= ~at_limit.any(axis=1)
    kinked = stalled & (is_bounded | family.unexplored) & np.isfinite(summit.value)
    if family.unexplored:
        smooth = ~(stalled | ran_off | at_limit.any(axis=1))
        kinked[smooth] = _is_rough(surface, summit, surface.rows[smooth])
        kinked &= ~spikes.touched(surface.rows, surface.fit_at(surface.rows, position))
    if len(rows := np.flatnonzero(kinked)):
        radius = 1 / np.sqrt(data.units[rows].sum(axis=1))
        position[rows], settled = polish(surface.values, rows, position[rows], radius)
        stalled[rows], ran_off[rows] = ~settled, False

    fit = surface.fit_at(surface.rows, position)
    held = at_limit | (position <= lower) | (position >= upper)
    ending = np.where(kinked, Ending.kink, Ending.likelihood)
    # The kinks of an interval likelihood are where an end of the support stops at a bound.
    ending[held.any(axis=1) | (kinked & is_bounded)] = Ending.limit
    ending[ran_off | ~fit.found] = Ending.ran_off
    ending[stalled] = Ending.stalled
    if family.moving_support or family.unexplored:
        widest = surface.bounds(True)
        unbounded = (held & ~at_limit & (position > widest[0]) & (position < widest[1])).any(axis=1)
        ending[unbounded | spikes.touched(surface.rows, fit)] = Ending.collapsed
    ending[~start.found] = Ending.overflow
    ending[start.ending == Ending.no_spread] = Ending.no_spread
    fit = fit.ended(ending, surface.embedded(held)[:, : len(family.variables)])
    return family.in_order(family.settled(fit, data))


def _running(surface: Surface, summit: Summit) -> tuple[Array, Array]:
    """Which shape, if any, runs to a limit of the family, and which rows run off otherwise."""
    family, steps = surface.family, np.abs(summit.step)
    longest, at_limit = steps.max(axis=1), np.zeros(steps.shape, bool)
    if not family.runs_to_limits:
        ran_off = longest > 1e-3 * (1 + np.abs(summit.position).max(axis=1))
        if len(rows := np.flatnonzero(~ran_off & (longest > 1e-4))):  # does it fall further on?
            here, onwards = summit.position[rows], summit.step[rows] / longest[rows, None]
            ran_off[rows] = surface.values(rows, here + onwards) > surface.values(rows, here) - 1e-5
        return at_limit, ran_off
    names = np.array(family.variables)[family.free]
    running = (steps > RUNNING_STEP) & (summit.gain < _MOST_LEFT_AT_A_LIMIT)[:, None]
    # Some limits are neared so quickly that steps stay short. The likelihood is level all the same.
    errors = standard_errors(summit.hessian)
    is_level = (errors > _LEVEL_ERROR) & ~summit.stalled[:, None]
    shapes = (running | is_level) & np.isin(names, family.shapes)
    # An extreme runs when an end of the support closes in on it.
    extremes = running & ~np.isin(names, [*family.parameters])
    is_limit = np.any(shapes, axis=1) & ~np.any(extremes, axis=1)
    at_limit[is_limit, (errors * shapes).argmax(axis=1)[is_limit]] = True
    at_limit |= shapes & is_level & is_limit[:, None] & (not family.unexplored)
    return at_limit, np.any(running, axis=1) & ~is_limit


def _stopping_at(spikes: Spikes, surface: Surface) -> Objective:
    """A climb into a spike would go on until the digits run out, so it is told that it is done."""

    def objective(
        points: Array, active: Array, value: Array, gradient: Array, hessian: Array
    ) -> None:
        surface.objective(points, active, value, gradient, hessian)
        rows = np.flatnonzero(active)
        rows = rows[spikes.touched(rows, surface.fit_at(rows, points[rows]))]
        gradient[rows], hessian[rows] = 0, -np.eye(points.shape[1])

    return objective


def _is_rough(surface: Surface, summit: Summit, rows: Array) -> Array:
    """At a smooth maximum, the likelihood falls on every side as its curvature says it will."""
    curvatures, axes = np.linalg.eigh(np.nan_to_num(-symmetric(summit.hessian[rows])))
    lengths = 0.05 / np.sqrt(np.maximum(np.abs(curvatures), 1))
    steps = (axes * lengths[:, None]).transpose(2, 0, 1)
    points = summit.position[rows] + np.stack([steps, -steps])
    values = surface.values(np.tile(rows, 2 * len(steps)), points.reshape(-1, len(steps)))
    falls = surface.values(rows, summit.position[rows]) - values.reshape(points.shape[:3]).mean(0)
    expected = (curvatures * lengths**2 / 2).T
    return ~(np.abs(falls - expected) < 0.3 * expected + 1e-5).all(axis=0)
