"""One climb of a likelihood, and the verdict on how it ended."""

from itertools import count

import numpy as np

from .._data import Form, Intervals
from .._families import Ending, Family, Fit
from .._math import Objective
from .._math.derivative_free import polish
from .._math.newton import (
    RUNNING_STEP,
    SHORT_STEP,
    Search,
    Summit,
    climb,
    standard_errors,
    symmetric,
)
from .._types import Array
from .objective import Surface
from .spikes import Spikes

_COMPILED = Search(stalled=1e-7, longest_step=2.0, evaluations=200)
_BY_DIFFERENCES = Search(1e-10, stalled=1e-4, shortest_step=1e-5, longest_step=1.0, evaluations=60)
# A shape that runs to a limit stops with this much left to gain. Noise may stall it with more.
_LEFT_AT_A_LIMIT, _MOST_LEFT_AT_A_LIMIT = 1e-4, 1e-2
_LEVEL_ERROR, _FAR_FROM_START = 50.0, 1.5
_ENOUGH_FOR_A_REPLICATE = 1e-3
# Most climbs end within this many steps, and looking for a spike costs half as much as one.
_STEPS_UNWATCHED = 5


def search_for(surface: Surface) -> Search:
    search = _COMPILED if surface.is_compiled else _BY_DIFFERENCES
    return search._replace(level=_LEFT_AT_A_LIMIT) if surface.family.runs_to_limits else search


def ascend(family: Family, data: Intervals, start: Fit, is_replicate: bool = False) -> Fit:
    surface = Surface(family, data, start)
    search = search_for(surface)
    if is_replicate and data.form is not Form.GENERAL:  # those can tie with the sample
        search = search._replace(rough=_ENOUGH_FOR_A_REPLICATE)
    # Only a density can grow without bound.
    is_bounded = ~np.any(data.is_exact(), axis=1) if family.moving_support else False
    spikes = Spikes.of(family, data)
    objective = _stopping_at(spikes, surface) if family.unexplored else surface.objective
    lower, upper = surface.bounds(is_bounded)
    summit = climb(objective, surface.origin, lower, upper, search, start.found)

    position, stalled = summit.position, summit.stalled
    at_limit, ran_off = _running(surface, summit, search)
    stalled &= ~at_limit.any(axis=1)
    kinked = stalled & (is_bounded | family.unexplored) & np.isfinite(summit.value)
    if family.unexplored:
        smooth = ~(stalled | ran_off | at_limit.any(axis=1))
        kinked[smooth] = _is_rough(surface, summit, surface.rows[smooth])
        if len(rows := np.flatnonzero(kinked)):
            kinked[rows] = ~spikes.touched(rows, surface.fit_at(rows, position[rows]))
    if len(rows := np.flatnonzero(kinked)):
        radius = 1 / np.sqrt(data.units[rows].sum(axis=1))
        position[rows], settled = polish(surface.values, rows, position[rows], radius)
        stalled[rows], ran_off[rows] = ~settled, False
    is_truncated = data.entry is not None or data.cutoff is not None
    is_far = is_truncated & (np.abs(position).max(axis=1) > _FAR_FROM_START)
    if not family.runs_to_limits and len(rows := np.flatnonzero(is_far & ~ran_off)):
        ran_off[rows] = _is_on_plateau(surface, summit, rows)

    fit = surface.fit_at(surface.rows, position)
    held = at_limit | (position <= lower) | (position >= upper)
    ending = np.where(kinked, Ending.kink, Ending.likelihood)
    # The kinks of an interval likelihood are where an end of the support stops at a bound.
    ending[held.any(axis=1) | (kinked & is_bounded)] = Ending.limit
    ending[ran_off | ~fit.found] = Ending.ran_off
    ending[stalled & ~(ran_off & (summit.gain < _MOST_LEFT_AT_A_LIMIT))] = Ending.stalled
    if family.moving_support or family.unexplored:
        widest = surface.bounds(True)
        unbounded = (held & ~at_limit & (position > widest[0]) & (position < widest[1])).any(axis=1)
        ending[unbounded | spikes.touched(surface.rows, fit)] = Ending.collapsed
    ending[~start.found] = Ending.overflow
    ending[start.ending == Ending.no_spread] = Ending.no_spread
    fit = fit.ended(ending, surface.embedded(held)[:, : len(family.variables)])
    return family.in_order(family.settled(fit, data))


def _running(surface: Surface, summit: Summit, search: Search) -> tuple[Array, Array]:
    """Which shape, if any, runs to a limit of the family, and which rows run off otherwise."""
    family, steps = surface.family, np.abs(summit.step)
    longest, at_limit = steps.max(axis=1), np.zeros(steps.shape, bool)
    if not family.runs_to_limits:
        usual = 1e-3 * (1 + np.abs(summit.position).max(axis=1))
        return at_limit, longest > np.maximum(usual, SHORT_STEP if search.rough else 0)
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
    steps = count()

    def objective(
        points: Array, active: Array, value: Array, gradient: Array, hessian: Array
    ) -> None:
        surface.objective(points, active, value, gradient, hessian)
        if next(steps) >= _STEPS_UNWATCHED:
            rows = np.flatnonzero(active)
            rows = rows[spikes.touched(rows, surface.fit_at(rows, points[rows]))]
            gradient[rows], hessian[rows] = 0, -np.eye(points.shape[1])

    return objective


def _is_rough(surface: Surface, summit: Summit, rows: Array) -> Array:
    """At a smooth maximum, the likelihood falls on every side as its curvature says it will."""
    curvatures, axes = _principal_axes(summit, rows)
    lengths = 0.05 / np.sqrt(np.maximum(np.abs(curvatures), 1))
    falls = _falls(surface, summit, rows, axes * lengths[:, None]).mean(axis=0)
    expected = curvatures * lengths**2 / 2
    return ~(np.abs(falls - expected) < 0.3 * expected + 1e-5).all(axis=1)


def _is_on_plateau(surface: Surface, summit: Summit, rows: Array) -> Array:
    """A truncated likelihood is a difference, whose slope can be lost in rounding far out."""
    _, axes = _principal_axes(summit, rows)
    # The curvature may be rounding error too, so also try each variable alone.
    axes = np.concatenate([axes, np.broadcast_to(np.eye(axes.shape[1]), axes.shape)], axis=2)
    travelled = np.abs(np.einsum("ri,rik->rk", summit.position[rows], axes))
    # Some variables are linear in 1/scale, so far out a step of 1 is too short to show a fall.
    steps = axes * np.maximum(travelled / 10, 1)[:, None]
    is_level = np.abs(_falls(surface, summit, rows, steps)) < 1e-5 * np.minimum(travelled, 100)
    return (is_level & (travelled > 1)).any(axis=(0, 2))


def _principal_axes(summit: Summit, rows: Array) -> tuple[Array, Array]:
    return np.linalg.eigh(np.nan_to_num(-symmetric(summit.hessian[rows]), posinf=0, neginf=0))


def _falls(surface: Surface, summit: Summit, rows: Array, steps: Array) -> Array:
    """Over (side, row, step): the loss in log-likelihood either way along each column of steps."""
    points = summit.position[rows, None] + np.stack([steps, -steps]).swapaxes(2, 3)
    every = np.broadcast_to(rows[:, None], points.shape[:3])
    values = surface.values(every.ravel(), points.reshape(-1, steps.shape[1]))
    return surface.values(rows, summit.position[rows])[:, None] - values.reshape(every.shape)
