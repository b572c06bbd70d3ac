"""A search that needs no derivatives, for likelihoods that peak at a kink.

Each round samples normal points, and adapts their mean and covariance to the best quarter of them
(Hansen and Ostermeier 2001). The random numbers are the same in every call, so the result is too.
"""

from typing import NamedTuple

import numpy as np

from .._runtime import stop_if_abandoned
from .._types import Array
from .differences import RowFunction

_ROUNDS, _POINTS_PER_VARIABLE = 120, 12
_TOLERANCE = 1e-7


class Best(NamedTuple):
    position: Array
    converged: Array


def maximize_without_derivatives(
    log_likelihood: RowFunction, rows: Array, start: Array, radius: Array
) -> Best:
    """The best point found near each start."""
    count = start.shape[1]
    size, rng = _POINTS_PER_VARIABLE * count, np.random.default_rng(0)
    best = start.copy()
    centre, covariance = start.copy(), radius[:, None, None] ** 2 * np.eye(count)
    active, range_of_best = np.arange(len(rows)), np.full(len(rows), np.inf)
    for _ in range(_ROUNDS):
        stop_if_abandoned()
        is_finite = np.isfinite(covariance[active]).all(axis=(1, 2))
        active = active[is_finite & ~(range_of_best[active] < _TOLERANCE)]
        if not len(active):
            break
        variances, axes = np.linalg.eigh(covariance[active])
        root = (axes * np.sqrt(np.abs(variances))[:, None]) @ axes.swapaxes(1, 2)
        offsets = rng.standard_normal((size, count)) @ root
        offsets[:, 0] = best[active] - centre[active]
        points = (centre[active, None] + offsets).reshape(-1, count)
        values = log_likelihood(np.repeat(rows[active], size), points).reshape(-1, size)
        order = np.argsort(-np.where(values < np.inf, values, -np.inf), axis=1)[:, : size // 4]
        values = np.take_along_axis(values, order, axis=1)
        offsets = np.take_along_axis(offsets, order[:, :, None], axis=1)
        best[active] = centre[active] + offsets[:, 0]
        centre[active] += offsets.mean(axis=1)
        update = 0.6 * offsets.swapaxes(1, 2) @ offsets / (size // 4)
        covariance[active] = 0.4 * covariance[active] + update
        range_of_best[active] = values[:, 0] - values[:, -1]
    return Best(best, converged=range_of_best < 1e4 * _TOLERANCE)
