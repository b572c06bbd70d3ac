"""The mean of a function of a unit's life, as an integral over the cumulative hazard.

The hazard H that a unit has yet to meet is a standard exponential, so the mean is ∫ f(H) e⁻ᴴ dH.
With H = exp(t − e⁻ᵗ), the trapezoid rule in t gives that to about ten digits.
"""

import numpy as np

from ..._types import Array

_STEPS = np.arange(-3.25, 14, 0.25)
_NODES = np.exp(_STEPS - np.exp(-_STEPS))
_LOG_WEIGHTS = np.log(0.25 * (1 + np.exp(-_STEPS)) * _NODES) - _NODES
#: The function is computed at these hazards. Further out, quantiles overflow or lose accuracy.
HAZARDS = _NODES[None, _NODES < 120]
# Its values must reach this far, so that the rest of a light tail does not count.
_LEAST_REACH = 15


def expectation(values: Array) -> Array:
    """Each row's mean, from its values at `HAZARDS`. It is NaN if the lower tail is too long."""
    terms = values * np.exp(_LOG_WEIGHTS[: HAZARDS.size])
    total, size = terms.sum(axis=1), np.abs(terms).sum(axis=1)
    is_unfinished = ~(np.isfinite(total) & (np.abs(terms[:, -1]) <= 1e-12 * size))
    if is_unfinished.any():
        total[is_unfinished] = _with_power_tail(values[is_unfinished], terms[is_unfinished])
    return np.where(np.abs(terms[:, 0]) > 1e-7 * size, np.nan, total)


def _with_power_tail(values: Array, terms: Array) -> Array:
    """The sum of the terms, carried on as a power law beyond the last value that is known."""
    is_known = np.isfinite(values).cumprod(axis=1) == 1
    rows, last, logs = np.arange(len(values)), is_known.sum(axis=1) - 1, np.log(values.clip(min=0))
    power = (logs[rows, last] - logs[rows, last - 1]) / (_NODES[last] - _NODES[last - 1])
    further = _NODES - _NODES[last, None]
    tail = np.exp(logs[rows, last, None] + power[:, None] * further + _LOG_WEIGHTS)
    total = np.sum(terms, axis=1, where=is_known) + np.sum(tail, axis=1, where=further > 0)
    total = np.where(power < 1 - 1e-4, total, np.inf)
    return np.where((last > 0) & (_NODES[last] > _LEAST_REACH) & (power >= 0), total, np.nan)
