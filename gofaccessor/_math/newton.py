"""Newton's method with a line search, for one likelihood in each row of a block."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from .._runtime import stop_if_abandoned
from .._types import Array
from .jit import kernel
from .marks import inline
from .objective import Evaluation, Objective, evaluate

#: With little left to gain, a step this long means that the likelihood has levelled off.
LONG_STEP = 0.1
SHORT_STEP = 0.02


class Search(NamedTuple):
    """The rules for stopping. A Newton step's gain is its squared length in standard errors."""

    #: Stop when the next step promises less gain than this.
    converged: float = 1e-15
    #: A flat or noisy likelihood can stall the line search. It has failed if it could gain more.
    stalled: float = 1e-8
    shortest_step: float = 1e-12
    #: The longest step is this times one more than the distance from the origin.
    longest_step: float = np.inf
    evaluations: int = 500
    #: Stop at this gain if the steps stay long, as they do towards a limit of a family.
    plateau_gain: float = 0.0
    #: Stop at this gain if the step is short. One last step leaves a gain of about its square.
    coarse_gain: float = 0.0


THOROUGH = Search()


class Maximum(NamedTuple):
    """Where a search ended, and the log-likelihood there."""

    position: Array
    value: Array
    gradient: Array
    hessian: Array
    #: The last full Newton step, and the gain that it promised.
    step: Array
    gain: Array
    #: Whether the search gave up with more to gain.
    stalled: Array


class ProfilePoint(NamedTuple):
    """A log-likelihood in its first variable, with the others profiled out. Failures are NaN."""

    position: Array
    value: Array
    #: The first derivative, and minus the second, with the other variables held still.
    score: Array
    curvature: Array
    #: Minus the second derivative of the profile likelihood, which is 1/I¹¹.
    information: Array

    @classmethod
    def of(cls, position: Array, value: Array, gradient: Array, hessian: Array) -> Self:
        reduced = hessian.copy()
        for k in range(gradient.shape[1] - 1, 0, -1):
            column, pivot = reduced[:, k, :k], reduced[:, k, k, None, None]
            reduced[:, :k, :k] -= column[:, :, None] * column[:, None, :] / pivot
        return cls(position, value, gradient[:, 0], -hessian[:, 0, 0], -reduced[:, 0, 0])

    @classmethod
    def at(cls, objective: Objective, position: Array) -> Self:
        at = evaluate(objective, position)
        return cls.of(position, at.value, at.gradient, at.hessian)


class _Progress(NamedTuple):
    """The best point so far, the Newton step from it, and the share of that step to try next."""

    position: Array
    value: Array
    step: Array
    gain: Array
    share: Array
    lower: Array
    upper: Array


def maximize_profile(
    objective: Objective,
    start: Array,
    lower: float = -np.inf,
    upper: float = np.inf,
    search: Search = THOROUGH,
) -> ProfilePoint:
    """The nearest maximum, with the first variable between these bounds."""
    is_first = np.arange(start.shape[1]) == 0
    bounds = np.where(is_first, lower, -np.inf), np.where(is_first, upper, np.inf)
    maximum = maximize(objective, start, bounds, search, True)
    for array in maximum[:4]:
        array[maximum.stalled] = np.nan
    return ProfilePoint.of(*maximum[:4])


def maximize(
    objective: Objective, start: Array, bounds: Sequence[Array], search: Search, rows: Array | bool
) -> Maximum:
    """The maximum uphill of `start` within the bounds, for the rows of this mask."""
    at, (samples, count) = Evaluation.at(start.copy(), rows), start.shape
    value, gain, share = np.full(samples, -np.inf), np.full(samples, np.inf), np.ones(samples)
    lower, upper = (np.full(start.shape, bound, float) for bound in bounds)
    best = _Progress(start.copy(), value, np.zeros(start.shape), gain, share, lower, upper)
    work = np.empty((count, count))
    for _ in range(search.evaluations):
        stop_if_abandoned()
        objective(at)
        if not _advance(at, best, search, work):
            break
    # The rounding error of a sum grows with its size.
    stalled = ~(gain < search.stalled + search.coarse_gain + 1e-12 * np.abs(value)) | (
        value == -np.inf
    )
    unchecked = at.active | np.isnan(gain)
    at.points[unchecked] = best.position[unchecked]
    return Maximum(at.points, value, at.gradient, at.hessian, best.step, gain, stalled)


@kernel
def _advance(at: Evaluation, best: _Progress, search: Search, work: Array) -> bool:
    """Whether any row is still active, once each one's trial step is accepted or shortened."""
    trial, active, trial_value, gradient, hessian = at
    position, value, step, gain, share, lower, upper = best
    rows, count = position.shape
    unfinished = False
    for row in range(rows):
        if not active[row]:
            continue
        accepted = value[row] - 1e-13 * (100.0 + abs(value[row])) < trial_value[row] < np.inf
        if accepted:
            value[row] = trial_value[row]
            for k in range(count):
                position[row, k] = trial[row, k]
            gain[row] = _newton_step(row, gradient, hessian, best, work)
        length, distance = 0.0, 0.0
        for k in range(count):
            length, distance = max(length, abs(step[row, k])), max(distance, abs(position[row, k]))
        if accepted:
            # In a long sum, rounding error would hide a smaller gain from the line search.
            tolerance = max(search.converged, 1e-12 * (abs(value[row]) - 1e4))
            early_stop = search.plateau_gain * (length > LONG_STEP) + search.coarse_gain * (
                length < SHORT_STEP
            )
            active[row] = gain[row] > max(tolerance, early_stop)
            longest = search.longest_step * (1.0 + distance)
            share[row] = longest / length if length > longest else 1.0
            # A converged row takes a short last step unchecked, which doubles its correct digits.
            share[row] *= active[row] | (length < LONG_STEP)
        else:
            length *= share[row]
            active[row] = length > search.shortest_step
            share[row] *= min(0.3, 3.0 / length) if active[row] else 0.0
        unfinished |= active[row]
        for k in range(count):
            # A point must land exactly on a bound, because statistics have atoms there.
            point = position[row, k] + (share[row] * step[row, k] if share[row] else 0.0)
            point = lower[row, k] if point < lower[row, k] + 1e-13 else point
            trial[row, k] = upper[row, k] if point > upper[row, k] - 1e-13 else point
    return unfinished


@inline
def _newton_step(row: int, gradient: Array, hessian: Array, best: _Progress, work: Array) -> float:
    """The gain that Newton's step within the bounds promises. The step goes into `best`.

    Taking each pivot's absolute value makes the step go uphill where the function is not concave.
    """
    position, step, lower, upper = best.position, best.step, best.lower, best.upper
    count = len(work)
    for i in range(count):
        step[row, i] = gradient[row, i]
        for j in range(i + 1):
            work[i, j] = -hessian[row, i, j]
    for k in range(count - 1, -1, -1):
        ahead = upper[row, k] if gradient[row, k] > 0 else lower[row, k]
        # The first variable is eliminated last, so clipping its step is enough to hold it.
        is_held = (position[row, k] == ahead) & (k > 0)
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
        # A bounded variable takes short steps, so that it finds the nearest of several maxima.
        max_step = 1.0 if lower[row, k] > -np.inf else np.inf
        least = max(lower[row, k] - position[row, k], -max_step)
        most = min(upper[row, k] - position[row, k], max_step)
        step[row, k] = least if move < least else most if move > most else move
        gain += gradient[row, k] * step[row, k]
    return gain
