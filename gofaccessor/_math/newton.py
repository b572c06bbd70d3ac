"""Newton's method with a line search, for one likelihood in each row of a block."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from .._runtime import stop_if_abandoned
from .._types import Array
from .jets import larger, smaller, where
from .jit import kernel_or
from .marks import inline
from .objective import Evaluation, Objective, evaluate

#: With little left to gain, a step this long means that the likelihood has levelled off.
LONG_STEP = 0.1
SHORT_STEP = 0.02
# Uncompiled, so few rows are quicker one at a time than as arrays.
_MOST_ROWS_IN_TURN = 3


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
    work, active = np.empty((count + 1, count)), np.flatnonzero(at.active)
    for _ in range(search.evaluations):
        stop_if_abandoned()
        objective(at)
        _advance(active, at, best, search, work)
        if not len(active := np.flatnonzero(at.active)):
            break
    # The rounding error of a sum grows with its size.
    stalled = ~(gain < search.stalled + search.coarse_gain + 1e-12 * np.abs(value)) | (
        value == -np.inf
    )
    unchecked = at.active | np.isnan(gain)
    at.points[unchecked] = best.position[unchecked]
    return Maximum(at.points, value, at.gradient, at.hessian, best.step, gain, stalled)


def _advance_each(rows: Any, at: Evaluation, best: _Progress, search: Search, work: Array) -> None:
    """Accept or shorten the trial step of each row, and set its next trial unless it has finished.

    Nothing branches on a row's numbers, so a `row` can also be an array of rows.
    """
    trial, active, trial_value, gradient, hessian = at
    position, value, step, gain, share, lower, upper = best
    count = position.shape[1]
    for row in rows:
        least = value[row] - 1e-13 * (100.0 + abs(value[row]))
        accepted = (least < trial_value[row]) & (trial_value[row] < np.inf)
        value[row] = where(accepted, trial_value[row], value[row])
        for k in range(count):
            position[row, k] = where(accepted, trial[row, k], position[row, k])
        gain[row] = where(accepted, _newton_step(row, gradient, hessian, best, work), gain[row])
        length, distance = 0.0, 0.0
        for k in range(count):
            step[row, k] = where(accepted, work[count, k], step[row, k])
            length = larger(length, abs(step[row, k]))
            distance = larger(distance, abs(position[row, k]))
        # In a long sum, rounding error would hide a smaller gain from the line search.
        rounding = 1e-12 * (abs(value[row]) - 1e4)
        early_stop = search.plateau_gain * (length > LONG_STEP)
        early_stop += search.coarse_gain * (length < SHORT_STEP)
        can_gain = gain[row] > larger(larger(search.converged, rounding), early_stop)
        tried = length * share[row]
        can_shorten = tried > search.shortest_step
        active[row] = (accepted & can_gain) | (~accepted & can_shorten)
        # A converged row takes a short last step unchecked, which doubles its correct digits.
        longest = search.longest_step * (1.0 + distance)
        fresh = where(can_gain | (length < LONG_STEP), smaller(1.0, longest / length), 0.0)
        shorter = where(can_shorten, share[row] * smaller(0.3, 3.0 / tried), 0.0)
        share[row] = where(accepted, fresh, shorter)
        for k in range(count):
            # A point must land exactly on a bound, because statistics have atoms there.
            point = position[row, k] + where(share[row] > 0, share[row] * step[row, k], 0.0)
            point = where(point < lower[row, k] + 1e-13, lower[row, k], point)
            trial[row, k] = where(point > upper[row, k] - 1e-13, upper[row, k], point)


def _advance_together(
    rows: Array, at: Evaluation, best: _Progress, search: Search, work: Array
) -> None:
    if len(rows) > _MOST_ROWS_IN_TURN:
        _advance_each([rows], at, best, search, np.empty((*work.shape, len(rows))))
    else:
        _advance_each(rows, at, best, search, work)


_advance = kernel_or(_advance_together)(_advance_each)


@inline
def _newton_step(row: Any, gradient: Array, hessian: Array, best: _Progress, work: Array) -> Any:
    """The gain that Newton's step within the bounds promises. The step is the last row of `work`.

    Taking each pivot's absolute value makes the step go uphill where the function is not concave.
    """
    position, lower, upper = best.position, best.lower, best.upper
    count = len(work) - 1
    for i in range(count):
        work[count, i] = gradient[row, i]
        for j in range(i + 1):
            work[i, j] = -hessian[row, i, j]
    for k in range(count - 1, -1, -1):
        ahead = where(gradient[row, k] > 0, upper[row, k], lower[row, k])
        # The first variable is eliminated last, so clipping its step is enough to hold it.
        is_held = (position[row, k] == ahead) & (k > 0)
        work[k, k] = where(is_held, np.inf, abs(work[k, k]) + 1e-100)
        for i in range(k):
            factor = work[k, i] / work[k, k]
            work[count, i] -= factor * work[count, k]
            for j in range(i + 1):
                work[i, j] -= factor * work[k, j]
    gain = 0.0
    for k in range(count):
        move = work[count, k]
        for j in range(k):
            move = move - work[k, j] * work[count, j]
        # A bounded variable takes short steps, so that it finds the nearest of several maxima.
        max_step = where(lower[row, k] > -np.inf, 1.0, np.inf)
        least = larger(lower[row, k] - position[row, k], -max_step)
        most = smaller(upper[row, k] - position[row, k], max_step)
        work[count, k] = smaller(larger(move / work[k, k], least), most)
        gain += gradient[row, k] * work[count, k]
    return gain
