"""Newton's method for one likelihood per row of a block.

Hessians are symmetric, so only their lower triangles are read.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._types import Array
from .jit import inline, kernel

#: Called as (points, active, value, gradient, hessian); fills the last three for active rows.
Objective = Callable[..., None]


class Search(NamedTuple):
    """When to stop. A gain is the rise that a further step promises: (error / standard error)²."""

    converged: float = 1e-15
    #: A flat or noisy likelihood can stall the line search. It has failed if it could gain more.
    stalled: float = 1e-8
    shortest_step: float = 1e-12
    #: Relative to the distance from the origin, plus one.
    longest_step: float = np.inf
    evaluations: int = 500
    #: Stop at this gain if the variables still run on, as they do towards a limit of a family.
    level: float = 0.0
    #: Stop at this gain if the step is short. The last step leaves about its square.
    rough: float = 0.0


THOROUGH = Search()
#: With so little left to gain, a step this long means that the likelihood has levelled off.
RUNNING_STEP = 0.1
SHORT_STEP = 0.02


class Summit(NamedTuple):
    """Where a climb ended, and the log-likelihood there."""

    position: Array
    value: Array
    gradient: Array
    hessian: Array
    #: The last full Newton step, and the gain that it promised.
    step: Array
    gain: Array
    #: Whether the search gave up with more to gain.
    stalled: Array


class Point(NamedTuple):
    """A log-likelihood in its first variable, with the others profiled out. Failures are NaN."""

    position: Array
    value: Array
    score: Array  #: the derivative in the first variable
    curvature: Array  #: minus the second derivative in the first variable
    information: Array  #: the same for the profile likelihood, 1/I¹¹

    @classmethod
    def of(cls, position: Array, value: Array, gradient: Array, hessian: Array) -> "Point":
        reduced = hessian.copy()
        for k in range(gradient.shape[1] - 1, 0, -1):
            column, pivot = reduced[:, k, :k], reduced[:, k, k, None, None]
            reduced[:, :k, :k] -= column[:, :, None] * column[:, None, :] / pivot
        return cls(position, value, gradient[:, 0], -hessian[:, 0, 0], -reduced[:, 0, 0])


def allocate(rows: int, count: int) -> tuple[Array, Array, Array]:
    return np.zeros(rows), np.zeros((rows, count)), np.zeros((rows, count, count))


def symmetric(hessian: Array) -> Array:
    return np.tril(hessian) + np.tril(hessian, -1).swapaxes(1, 2)


def covariance(hessian: Array) -> Array:
    """The inverse of the information, with every direction taken to curve downwards."""
    curvatures, axes = np.linalg.eigh(np.nan_to_num(-symmetric(hessian), posinf=0, neginf=0))
    return (axes / np.maximum(np.abs(curvatures), 1e-12)[:, None]) @ axes.swapaxes(1, 2)


def standard_errors(hessian: Array) -> Array:
    return np.sqrt(np.einsum("rkk->rk", covariance(hessian)))


def derivatives(
    objective: Objective, position: Array, wanted: Array | bool = True
) -> tuple[Array, Array, Array]:
    found = allocate(*position.shape)
    objective(position, np.full(len(position), wanted), *found)
    return found


def evaluate(objective: Objective, position: Array) -> Point:
    return Point.of(position, *derivatives(objective, position))


def maximize(
    objective: Objective,
    start: Array,
    lower: float = -np.inf,
    upper: float = np.inf,
    search: Search = THOROUGH,
) -> Point:
    """The nearest maximum, with the first variable between these bounds."""
    is_first = np.arange(start.shape[1]) == 0
    bounds = np.where(is_first, lower, -np.inf), np.where(is_first, upper, np.inf)
    summit = climb(objective, start, *bounds, search)
    for array in summit[:4]:
        array[summit.stalled] = np.nan
    return Point.of(*summit[:4])


def climb(
    objective: Objective,
    start: Array,
    lower: Array | float,
    upper: Array | float,
    search: Search,
    wanted: Array | bool = True,
) -> Summit:
    """Go uphill from `start`, in the `wanted` rows. The bounds are over (row, variable)."""
    rows, count = start.shape
    value, gradient, hessian = allocate(rows, count)
    position, trial, step = start.copy(), start.copy(), np.zeros((rows, count))
    best, gain, share = np.full(rows, -np.inf), np.full(rows, np.inf), np.ones(rows)
    active, work = np.full(rows, wanted), np.empty((count, count))
    state = position, trial, step, share, best, gain, active, work
    bounds = np.full(start.shape, lower, float), np.full(start.shape, upper, float)
    gains = search.converged, search.level, search.rough
    rules = *gains, search.shortest_step, search.longest_step
    for _ in range(search.evaluations):
        objective(trial, active, value, gradient, hessian)
        if not _advance(*state, value, gradient, hessian, *bounds, *rules):
            break
    # The rounding error of a sum grows with its size.
    stalled = ~(gain < search.stalled + search.rough + 1e-12 * np.abs(best)) | (best == -np.inf)
    unchecked = active | np.isnan(gain)
    trial[unchecked] = position[unchecked]
    return Summit(trial, best, gradient, hessian, step, gain, stalled)


@kernel
def _advance(
    position: Array, trial: Array, step: Array, share: Array, best: Array, gain: Array,
    active: Array, work: Array, value: Array, gradient: Array, hessian: Array, lower: Array,
    upper: Array, converged: float, level: float, rough: float, shortest_step: float,
    longest_step: float,
) -> bool:  # fmt: skip
    """Accept or shorten each active row's trial step. Return whether any row is still active."""
    rows, count = position.shape
    unfinished = False
    for row in range(rows):
        if not active[row]:
            continue
        accepted = best[row] - 1e-13 * (100.0 + abs(best[row])) < value[row] < np.inf
        if accepted:
            best[row] = value[row]
            for k in range(count):
                position[row, k] = trial[row, k]
            gain[row] = _newton_step(row, position, gradient, hessian, lower, upper, work, step)
        length, distance = 0.0, 0.0
        for k in range(count):
            length, distance = max(length, abs(step[row, k])), max(distance, abs(position[row, k]))
        if accepted:
            # In a long sum, rounding error would hide a smaller gain from the line search.
            enough = max(converged, 1e-12 * (abs(best[row]) - 1e4))
            sooner = level * (length > RUNNING_STEP) + rough * (length < SHORT_STEP)
            active[row] = gain[row] > max(enough, sooner)
            share[row] = min(1.0, longest_step * (1.0 + distance) / length)
            # A converged row takes a short last step unchecked, which doubles its correct digits.
            share[row] *= active[row] | (length < RUNNING_STEP)
        else:
            length *= share[row]
            active[row] = length > shortest_step
            share[row] *= min(0.3, 3.0 / length) if active[row] else 0.0
        unfinished |= active[row]
        for k in range(count):
            # Land exactly on a bound: statistics have atoms there.
            point = position[row, k] + (share[row] * step[row, k] if share[row] else 0.0)
            point = lower[row, k] if point < lower[row, k] + 1e-13 else point
            trial[row, k] = upper[row, k] if point > upper[row, k] - 1e-13 else point
    return unfinished


@inline
def _newton_step(
    row: int, position: Array, gradient: Array, hessian: Array, lower: Array, upper: Array,
    work: Array, step: Array,
) -> float:  # fmt: skip
    """Solve for a step that stays within the bounds, and return the gain that it promises.

    Taking each pivot's absolute value makes the step go uphill where the surface is not concave.
    """
    count = len(work)
    for i in range(count):
        step[row, i] = gradient[row, i]
        for j in range(i + 1):
            work[i, j] = -hessian[row, i, j]
    for k in range(count - 1, -1, -1):
        ahead = upper[row, k] if gradient[row, k] > 0 else lower[row, k]
        is_held = (position[row, k] == ahead) & (k > 0)  # the first is profiled, so needs no hold
        work[k, k] = np.inf if is_held else abs(work[k, k]) + 1e-100
        for i in range(k):
            factor = work[k, i] / work[k, k]
            step[row, i] -= factor * step[row, k]
            for j in range(i + 1):
                work[i, j] -= factor * work[k, j]
    gain = 0.0
    for k in range(count):
        move = step[row, k]
        for j in range(k):
            move -= work[k, j] * step[row, j]
        move /= work[k, k]
        # A bounded variable takes short steps, so that it climbs the nearest of several peaks.
        reach = 1.0 if lower[row, k] > -np.inf else np.inf
        least = max(lower[row, k] - position[row, k], -reach)
        most = min(upper[row, k] - position[row, k], reach)
        step[row, k] = least if move < least else most if move > most else move
        gain += gradient[row, k] * step[row, k]
    return gain
