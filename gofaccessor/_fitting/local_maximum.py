"""One search for a local maximum of the likelihood, and the classification of how it ended."""

from itertools import count

import numpy as np

from .._data import Form, Intervals
from .._families import Ending, Family, Fit
from .._math import LONG_STEP, SHORT_STEP, Maximum, Search, maximize
from .._math.derivative_free import maximize_without_derivatives
from .._math.objective import Evaluation, Objective, principal_axes, standard_errors
from .._types import Array
from .log_likelihood import LogLikelihood
from .spikes import Spikes

_COMPILED = Search(stalled=1e-7, longest_step=2.0, evaluations=200)
_BY_DIFFERENCES = Search(1e-10, stalled=1e-4, shortest_step=1e-5, longest_step=1.0, evaluations=60)
# A shape that runs to a limit stops with this much left to gain. Noise may stall it with more.
_GAIN_AT_LIMIT, _MOST_GAIN_AT_LIMIT = 1e-4, 1e-2
# With so large a standard error, the likelihood is level in a variable.
_FLAT_STANDARD_ERROR = 50.0
# A search that ends this far from its start is checked for a plateau.
_FAR_FROM_START, _FAR_IF_TRUNCATED = 8.0, 1.5
REPLICATE_TOLERANCE = 1e-3
# Most searches end within this many steps, and looking for a spike costs half as much as a step.
_STEPS_BEFORE_SPIKE_CHECK = 5


def search_for(likelihood: LogLikelihood) -> Search:
    search = _COMPILED if likelihood.is_compiled else _BY_DIFFERENCES
    runs_to_limits = likelihood.family.traits.runs_to_limits
    return search._replace(plateau_gain=_GAIN_AT_LIMIT) if runs_to_limits else search


def local_maximum(family: Family, data: Intervals, start: Fit, is_replicate: bool = False) -> Fit:
    distribution, is_irregular = family.distribution, family.traits.may_be_irregular
    likelihood, spikes = LogLikelihood(family, data, start), Spikes.of(family, data)
    search = search_for(likelihood)
    # Replicates in intervals can tie with the sample, so only the others may be fitted roughly.
    if is_replicate and data.form is not Form.GENERAL:
        search = search._replace(coarse_gain=REPLICATE_TOLERANCE)
    # Only a density can grow without bound, so a sample with no exact value gets the widest bounds.
    is_bounded = ~np.any(data.is_exact(), axis=1) if distribution.moving_support else False
    objective = _stopping_at(spikes, likelihood) if is_irregular else likelihood.objective
    lower, upper = likelihood.bounds(is_bounded)
    maximum = maximize(objective, likelihood.origin, (lower, upper), search, start.succeeded)

    position = maximum.position
    at_limit, ran_off = _divergence(likelihood, maximum, search)
    stalled = maximum.stalled & ~at_limit.any(axis=1)
    kinked = stalled & (is_bounded | is_irregular) & np.isfinite(maximum.value)
    if is_irregular:
        smooth = ~(stalled | ran_off | at_limit.any(axis=1))
        kinked[smooth] = _is_kinked(likelihood, maximum, likelihood.rows[smooth])
        if len(rows := np.flatnonzero(kinked)):
            kinked[rows] = ~spikes.touched(rows, likelihood.fit_at(rows, position[rows]))
    if len(rows := np.flatnonzero(kinked)):
        radius = 1 / np.sqrt(data.units[rows].sum(axis=1))
        best = maximize_without_derivatives(likelihood.values, rows, position[rows], radius)
        position[rows], stalled[rows], ran_off[rows] = best.position, ~best.converged, False
    if is_irregular:  # A level top, such as the Laplace has between two values, ends in kinks.
        kinked |= smooth & (standard_errors(maximum.hessian) > _FLAT_STANDARD_ERROR).any(axis=1)
    is_truncated = data.entry is not None or data.cutoff is not None
    at_bound, travelled = (position <= lower) | (position >= upper), np.abs(position).max(axis=1)
    is_far = is_truncated & (travelled > _FAR_IF_TRUNCATED)
    is_far |= (travelled > _FAR_FROM_START) & ~np.any(at_bound, axis=1)
    if not family.traits.runs_to_limits and len(rows := np.flatnonzero(is_far & ~ran_off)):
        ran_off[rows] = _is_on_plateau(likelihood, maximum, rows)

    fit = likelihood.fit_at(likelihood.rows, position)
    collapsed = np.zeros(len(position), bool)
    if distribution.moving_support or is_irregular:
        least, most = likelihood.bounds(True)
        is_at_guard = at_bound & ~at_limit & (least < position) & (position < most)
        collapsed = is_at_guard.any(axis=1) | spikes.touched(likelihood.rows, fit)
    # The first of these that holds is the ending.
    endings = {
        Ending.no_spread: start.ending == Ending.no_spread.value,
        Ending.overflow: ~start.succeeded,
        Ending.collapsed: collapsed,
        Ending.stalled: stalled & ~(ran_off & (maximum.gain < _MOST_GAIN_AT_LIMIT)),
        Ending.ran_off: ran_off | ~fit.succeeded,
        # The kinks of an interval likelihood are where an end of the support stops at a bound.
        Ending.limit: (at_limit | at_bound).any(axis=1) | (kinked & is_bounded),
        Ending.kink: kinked,
    }
    ending = np.full(len(position), Ending.likelihood.value)
    for candidate, holds in reversed(endings.items()):
        ending[holds] = candidate.value
    fit = fit.ended(ending, likelihood.embedded(at_limit | at_bound)[:, : len(family.variables)])
    parametrisation = family.fitter.parametrisation
    fit = parametrisation.reviewed(distribution, fit, data)
    # Another order would move the known values to other parameters.
    return fit if family.fitter.known else parametrisation.in_order(distribution, fit)


def _divergence(likelihood: LogLikelihood, maximum: Maximum, search: Search) -> tuple[Array, Array]:
    """Which shape, if any, runs to a limit of the family, and which rows run off otherwise."""
    family, steps = likelihood.family, np.abs(maximum.step)
    longest, at_limit = steps.max(axis=1), np.zeros(steps.shape, bool)
    if not family.traits.runs_to_limits:
        usual = 1e-3 * (1 + np.abs(maximum.position).max(axis=1))
        return at_limit, longest > np.maximum(usual, SHORT_STEP if search.coarse_gain else 0)
    running = (steps > LONG_STEP) & (maximum.gain < _MOST_GAIN_AT_LIMIT)[:, None]
    # Some limits are neared so quickly that steps stay short. The likelihood is level all the same.
    errors = standard_errors(maximum.hessian)
    is_flat = (errors > _FLAT_STANDARD_ERROR) & ~maximum.stalled[:, None]
    shapes = (running | is_flat) & likelihood.are_named(family.estimated_shapes)
    # The variable for an extreme value diverges when an end of the support closes in on that value.
    extremes = running & ~likelihood.are_named(family.estimated)
    is_limit = np.any(shapes, axis=1) & ~np.any(extremes, axis=1)
    at_limit[is_limit, (errors * shapes).argmax(axis=1)[is_limit]] = True
    at_limit |= shapes & is_flat & is_limit[:, None] & (not family.traits.may_be_irregular)
    return at_limit, np.any(running, axis=1) & ~is_limit


def _stopping_at(spikes: Spikes, likelihood: LogLikelihood) -> Objective:
    """An objective that reports a maximum at a spike, where a search would exhaust its digits."""
    steps = count()

    def objective(at: Evaluation) -> None:
        likelihood.objective(at)
        if next(steps) >= _STEPS_BEFORE_SPIKE_CHECK:
            rows = np.flatnonzero(at.active)
            rows = rows[spikes.touched(rows, likelihood.fit_at(rows, at.points[rows]))]
            at.gradient[rows], at.hessian[rows] = 0, -np.eye(at.points.shape[1])

    return objective


def _is_kinked(likelihood: LogLikelihood, maximum: Maximum, rows: Array) -> Array:
    """Whether the likelihood fails to fall on some side as its curvature says that it will."""
    curvatures, axes = principal_axes(maximum.hessian[rows])
    lengths = 0.05 / np.sqrt(np.maximum(np.abs(curvatures), 1))
    losses = _losses(likelihood, maximum, rows, axes * lengths[:, None]).mean(axis=0)
    expected = curvatures * lengths**2 / 2
    return ~(np.abs(losses - expected) < 0.3 * expected + 1e-5).all(axis=1)


def _is_on_plateau(likelihood: LogLikelihood, maximum: Maximum, rows: Array) -> Array:
    """Whether the likelihood is level onwards, where rounding error can pass for a maximum."""
    _, axes = principal_axes(maximum.hessian[rows])
    # The curvature may be rounding error too, so also try each variable alone.
    axes = np.concatenate([axes, np.broadcast_to(np.eye(axes.shape[1]), axes.shape)], axis=2)
    travelled = np.abs(np.einsum("ri,rik->rk", maximum.position[rows], axes))
    # Some variables are linear in 1/scale, so far out a step of 1 is too short to show a fall.
    steps = axes * np.maximum(travelled / 10, 1)[:, None]
    is_flat = np.abs(_losses(likelihood, maximum, rows, steps)) < 1e-5 * np.minimum(travelled, 100)
    return (is_flat & (travelled > 1)).any(axis=(0, 2))


def _losses(likelihood: LogLikelihood, maximum: Maximum, rows: Array, steps: Array) -> Array:
    """The loss in log-likelihood either way along each column of steps, over (side, row, step)."""
    points = maximum.position[rows, None] + np.stack([steps, -steps]).swapaxes(2, 3)
    every = np.broadcast_to(rows[:, None], points.shape[:3])
    values = likelihood.values(every.ravel(), points.reshape(-1, steps.shape[1]))
    return likelihood.values(rows, maximum.position[rows])[:, None] - values.reshape(every.shape)
