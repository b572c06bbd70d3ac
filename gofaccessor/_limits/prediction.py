"""Prediction limits for the number of future failures.

Φ(r*) along the profile of the expected number ψ is a confidence distribution for ψ. Given ψ, the
count is taken as binomial. The limits are the percentiles of that binomial, mixed over ψ.
"""

import numpy as np
import scipy

from .._math import batches, least_whole_number
from .._types import Array

# The log-odds of ψ are nearly linear in r*, so these few values of it on each side describe them.
_SCORES = np.array([0.7, 1.5, 2.3, 3.1])
_FURTHEST_LOG_ODDS = 40.0


def normal_scores(tail: float) -> Array:
    """The values of r* at which to find ψ. They reach well beyond the tail that is wanted."""
    stretch = max(1, (1.1 - scipy.special.ndtri(tail)) / _SCORES[-1])
    return stretch * np.r_[-_SCORES[::-1], _SCORES]


def mixed_percentiles(expected: Array, trials: Array, survivors: Array, tail: float) -> Array:
    """The two limits. `expected` has ψ at each of `normal_scores`, over (sample, score)."""
    log_odds = scipy.special.logit(expected / survivors[:, None])
    log_odds = np.sort(log_odds.clip(-_FURTHEST_LOG_ODDS, _FURTHEST_LOG_ODDS), axis=1)
    # Where ψ is far less sure than the count given ψ, a coarse grid would make the mixture lumpy.
    middle = expected[:, len(_SCORES)]
    spread = np.diff(expected[:, len(_SCORES) - 1 : -2], axis=1).max(axis=1)
    is_vague = spread**2 > 25 * middle * (1 - middle / survivors)

    limits, is_known = np.full((len(expected), 2), np.nan), ~np.any(np.isnan(expected), axis=1)
    for wanted, step in ((~is_vague, 0.25), (is_vague, 0.02)):
        weights, interpolation = _grid(normal_scores(tail), step)
        wanted_rows = np.flatnonzero(wanted & is_known)
        for some in batches(len(wanted_rows), len(weights)):
            rows = wanted_rows[some]
            means = survivors[rows, None] * scipy.special.expit(log_odds[rows] @ interpolation)
            # With as few trials as the mean, the count would have no variance.
            sizes = np.fmin(np.fmax(trials[rows, None], np.ceil(2 * means)), survivors[rows, None])
            for side, chance in enumerate((tail, 1 - tail)):
                limits[rows, side] = _percentile(means, sizes.clip(min=1), weights, chance)
    return limits


def _grid(scores: Array, step: float) -> tuple[Array, Array]:
    """The weights of an even grid of scores, and the matrix that interpolates ψ onto it."""
    grid = np.arange(-np.ceil(scores[-1] / step) - 0.5, np.ceil(scores[-1] / step) + 1) * step
    weights = np.exp(-(grid**2) / 2)
    weights[[0, -1]] = np.sqrt(2 * np.pi) / step * scipy.special.ndtr(grid[0] + step / 2)
    interpolation = np.array([np.interp(grid, scores, unit) for unit in np.eye(len(scores))])
    return weights / weights.sum(), interpolation


def _percentile(means: Array, sizes: Array, weights: Array, chance: float) -> Array:
    def reaches(counts: Array, is_open: Array) -> Array:
        k, n, holds = counts[is_open, None], sizes[is_open], is_open.copy()
        cdf = scipy.special.betainc(np.maximum(n - k, 1), k + 1, 1 - means[is_open] / n)
        holds[is_open] = np.where(k < n, cdf, 1) @ weights >= chance
        return holds

    # The guess takes the count's square root as normal, since that has a variance near ¼.
    roots = np.sqrt(means)
    centre = roots @ weights
    sd = np.sqrt((roots - centre[:, None]) ** 2 @ weights + 0.25)
    guess = np.rint((centre + scipy.special.ndtri(chance) * sd).clip(min=0) ** 2)
    return least_whole_number(reaches, guess, np.full(len(guess), -1.0), sizes.max(axis=1))
