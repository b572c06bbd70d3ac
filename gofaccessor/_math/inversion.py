"""Inverts increasing functions, for every element of an array at once."""

import numpy as np

from .._types import Array, Function

#: Beyond this, floats no longer hold every whole number.
LARGEST_COUNT = 2.0**53
_MOST_STEPS = 150


@np.errstate(all="ignore")
def solve_increasing(
    function: Function, targets: Array, low: Array | float = -np.inf, high: Array | float = np.inf
) -> Array:
    """The t between `low` and `high` at which the function meets each target.

    This is the secant method, kept within the bracket. It bisects instead where it would stall.
    """
    t = np.where(np.isfinite(low + high), (low + high) / 2, 0) + 0 * targets
    last_t, last_error, is_open = t + np.nan, t + np.nan, np.isfinite(t)
    for _ in range(_MOST_STEPS):
        # Compressing a large error keeps a point far out in a tail from dominating the secant.
        error = np.arcsinh(function(t) - targets)
        low, high = np.where(error < 0, t, low), np.where(error < 0, high, t)
        slope = (error - last_error) / (t - last_t)
        secant = np.minimum(np.maximum(t - error / np.where(slope > 0, slope, 1), low), high)
        size, last_size = np.abs(error), np.abs(last_error)
        # The error after a secant step is about the product of the last two errors.
        is_close = size * np.fmin(last_size, 1) < 1e-12
        is_useful = is_close | ~(size >= 0.7 * last_size)
        step, max_step = np.where(is_useful, secant, (low + high) / 2) - t, 2 + 2 * np.abs(t)
        step = np.minimum(np.maximum(step, -max_step), max_step) + 0 * np.sign(error)
        t, last_t, last_error = np.where(is_open, t + step, t), t, error
        is_open = is_open & ~is_close & (high - low > 2e-16 * max_step) & (t == t)
        if not np.count_nonzero(is_open):
            break
    return np.where(np.isinf(targets), targets, np.where(is_open, np.nan, t))


def least_whole_number(is_enough: Function, guess: Array, short: Array, enough: Array) -> Array:
    """The least whole number above `short`, and at most `enough`, that satisfies a condition.

    `is_enough` gets the numbers to try, and a mask of those whose answer is still wanted. The
    search leaves the guess in growing steps, and then bisects. Either bound may be infinite.
    """
    trial, max_step = guess, 1.0
    while (is_open := (enough - short > 1) & (np.abs(trial) < LARGEST_COUNT)).any():
        trial = np.clip(trial, short + 1, enough - 1)
        holds = is_enough(trial, is_open)
        short = np.where(is_open & ~holds, trial, short)
        enough = np.where(is_open & holds, trial, enough)
        middle = np.floor((short + enough) / 2)
        down, up = np.fmax(middle, trial - max_step), np.fmin(middle, trial + max_step)
        trial = np.where(holds, down, up)
        max_step *= 4
    return np.where(trial <= -LARGEST_COUNT, -np.inf, enough)
