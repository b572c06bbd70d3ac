"""Newton's method for one likelihood per row of a block.

The first variable is the one of interest. It alone is bounded, and the others are profiled out.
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
    #: Whether it is a failure if the likelihood levels off while the variables still run on.
    must_settle: bool = False


THOROUGH = Search()


class Point(NamedTuple):
    """A log-likelihood at one position per row. Rows that failed are NaN."""

    position: Array
    value: Array
    score: Array  #: the derivative in the first variable
    curvature: Array  #: minus the second derivative in the first variable
    information: Array  #: the same for the profile likelihood, 1/I¹¹


def evaluate(objective: Objective, position: Array) -> Point:
    derivatives = _allocate(*position.shape)
    objective(position, np.ones(len(position), bool), *derivatives)
    return _summarise(position, *derivatives)


def maximize(
    objective: Objective,
    start: Array,
    lower: Array | float = -np.inf,
    upper: Array | float = np.inf,
    search: Search = THOROUGH,
) -> Point:
    """Climb from `start` to the nearest maximum."""
    rows, count = start.shape
    derivatives = _allocate(rows, count)
    position, trial, step = start.copy(), start.copy(), np.zeros((rows, count))
    best, active = np.full(rows, -np.inf), np.ones(rows, bool)
    gain, stride = np.full((2, rows), np.inf)
    state = position, trial, step, best, gain, stride, active
    limits = np.full(rows, lower, float), np.full(rows, upper, float)
    rules = search.converged, search.shortest_step, search.longest_step
    for _ in range(search.evaluations):
        objective(trial, active, *derivatives)
        if not _advance(*state, *derivatives, *limits, *rules):
            break
    # The rounding error of a sum grows with its size.
    failed = ~(gain < search.stalled + 1e-12 * np.abs(best)) | (best == -np.inf)
    if search.must_settle:
        failed |= stride > 1e-3
    trial[active] = position[active]
    for array in (trial, *derivatives):
        array[failed] = np.nan
    return _summarise(trial, *derivatives)


def _allocate(rows: int, count: int) -> tuple[Array, Array, Array]:
    return np.zeros(rows), np.zeros((rows, count)), np.zeros((rows, count, count))


def _summarise(position: Array, value: Array, gradient: Array, hessian: Array) -> Point:
    reduced = hessian.copy()
    for k in range(gradient.shape[1] - 1, 0, -1):
        column = reduced[:, k, :k]
        reduced[:, :k, :k] -= column[:, :, None] * column[:, None, :] / reduced[:, k, k, None, None]
    return Point(position, value, gradient[:, 0], -hessian[:, 0, 0], -reduced[:, 0, 0])


@inline
def _newton_step(
    gradient: Array, hessian: Array, least: float, most: float, work: Array, step: Array
) -> float:
    """Solve for a step whose first entry lies in [least, most], and return the gain it promises.

    Taking each pivot's absolute value makes the step go uphill where the surface is not concave.
    """
    count = len(gradient)
    for i in range(count):
        step[i] = gradient[i]
        for j in range(i + 1):
            work[i, j] = -hessian[i, j]
    for k in range(count - 1, -1, -1):
        work[k, k] = abs(work[k, k]) + 1e-100
        for i in range(k):
            factor = work[k, i] / work[k, k]
            step[i] -= factor * step[k]
            for j in range(i + 1):
                work[i, j] -= factor * work[k, j]
    gain = 0.0
    for k in range(count):
        for j in range(k):
            step[k] -= work[k, j] * step[j]
        step[k] /= work[k, k]
        if k == 0:
            step[0] = least if step[0] < least else most if step[0] > most else step[0]
        gain += gradient[k] * step[k]
    return gain


@inline
def _largest(vector: Array) -> float:
    largest = 0.0
    for value in vector:
        largest = max(largest, abs(value))
    return largest


@kernel
def _advance(
    position: Array, trial: Array, step: Array, best: Array, gain: Array, stride: Array,
    active: Array, value: Array, gradient: Array, hessian: Array, lower: Array, upper: Array,
    converged: float, shortest_step: float, longest_step: float,
) -> bool:  # fmt: skip
    """Accept or shorten each active row's trial step. Return whether any row is still active."""
    rows, count = position.shape
    work = np.empty((count, count))
    unfinished = False
    for row in range(rows):
        if not active[row]:
            continue
        rounding = 1e-13 * (100.0 + abs(best[row]))
        if best[row] - rounding < value[row] < np.inf:
            best[row] = value[row]
            for k in range(count):
                position[row, k] = trial[row, k]
            # A bounded variable takes short steps, so that it climbs the nearest of several peaks.
            reach = 1.0 if lower[row] > -np.inf else np.inf
            least = max(lower[row] - trial[row, 0], -reach)
            most = min(upper[row] - trial[row, 0], reach)
            gain[row] = _newton_step(gradient[row], hessian[row], least, most, work, step[row])
            stride[row] = _largest(step[row]) / (1.0 + _largest(position[row]))
            # In a long sum, rounding error would hide a smaller gain from the line search.
            active[row] = gain[row] > max(converged, 1e-12 * (abs(best[row]) - 1e4))
            shrink = longest_step / stride[row] if stride[row] > longest_step else 1.0
        else:
            length = _largest(step[row])
            active[row] = length > shortest_step
            shrink = min(0.3, 3.0 / length) if active[row] else 0.0
        unfinished |= active[row]
        # A converged row takes its last step unchecked, which doubles its correct digits.
        for k in range(count):
            step[row, k] *= shrink
            trial[row, k] = position[row, k] + step[row, k]
        # Land exactly on a bound: statistics have atoms there.
        if trial[row, 0] < lower[row] + 1e-13:
            trial[row, 0] = lower[row]
        if trial[row, 0] > upper[row] - 1e-13:
            trial[row, 0] = upper[row]
    return unfinished
