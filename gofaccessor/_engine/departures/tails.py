"""Says whether each end of the data is longer or shorter than that of the fit."""

import numpy as np
import scipy

from ..._types import Array
from ..outcome import Departure
from .member import Member
from .quantiles import Quantiles

# The line is fitted to the normal scores within this range, and an end is this share of the data.
_CENTRE, _END = 0.8, 0.1
# An end counts if its departure is at least this share of the other's.
_LEAST_RATIO = 0.3
# A tail cannot be judged if more than this share of the distribution is hidden there.
_MOST_HIDDEN = 0.1
# A value that the fit all but rules out gets this score.
_LARGEST_SCORE = 8


def tails(quantiles: Quantiles, member: Member, is_complete: bool) -> Array:
    """Each sample's `Departure`, from the normal scores of the fitted CDF, or −1 if it has none."""
    steps, share = quantiles.steps, quantiles.share
    expected, scores = scipy.special.ndtri(share), _scores(quantiles, member)
    # The two ends can be compared only as far as the data show both.
    hidden = np.maximum(steps.below, steps.above)[:, None]
    depth = np.minimum(share, 1 - share) - hidden
    is_end = (depth > 0) & (depth < np.maximum(_END, 1 / quantiles.count[:, None]))

    def excess(residuals: Array) -> Array:
        """How much further out the lower end and the upper end lie than the line has them."""
        ends = -_mean(residuals, is_end & (share < 0.5)), _mean(residuals, is_end & (share > 0.5))
        return np.hstack(ends)

    is_central = np.abs(expected) <= _CENTRE
    across, up = (values - _mean(values, is_central) for values in (expected, scores))
    slope = _mean(across * up, is_central) / _mean(across**2, is_central)
    ends, as_fitted = excess(up - slope * across), excess(scores - expected)
    # With under two parameters a fit may miss the centre or the spread, which the line would hide.
    is_rigid = len(member.family.estimated) < 2
    is_larger = np.abs(as_fitted).max(axis=1) > np.abs(ends).max(axis=1)
    is_as_fitted = (is_rigid & is_larger) | np.isnan(ends).any(axis=1)
    lower, upper = ends = np.where(is_as_fitted[:, None], as_fitted, ends).T

    are_alike = (lower * upper > 0) & (np.abs(ends).min(0) >= _LEAST_RATIO * np.abs(ends).max(0))
    both = np.where(upper > 0, Departure.long_tails, Departure.short_tails)
    skew = np.where(upper > lower, Departure.skewed_right, Departure.skewed_left)
    is_shown = ~np.isnan(ends).any(axis=0)
    if not is_complete:
        is_shown &= (hidden + np.maximum(*member.hidden(steps.cells)))[:, 0] <= _MOST_HIDDEN
    return np.where(is_shown, np.where(are_alike, both, skew), -1)


def _scores(quantiles: Quantiles, member: Member) -> Array:
    """The normal scores of the fitted CDF, with a step's units spread over its probability."""
    cells = quantiles.steps.cells
    start = member.tails(cells.lower, cells)
    end = start if cells.upper is cells.lower else member.tails(cells.upper, cells)
    cdf, sf = map(quantiles.between, start, end)
    scores = np.copysign(scipy.special.ndtri(np.minimum(cdf, sf).clip(min=0)), cdf - sf)
    return scores.clip(-_LARGEST_SCORE, _LARGEST_SCORE)


def _mean(values: Array, where: Array) -> Array:
    total = np.where(where, values, 0).sum(axis=1, keepdims=True)
    return total / where.sum(axis=1, keepdims=True)
