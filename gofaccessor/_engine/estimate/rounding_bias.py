"""Judges whether rounding that was not declared could spoil a sample's confidence limits."""

import numpy as np
import scipy

from ..._fitting import maximum_likelihood
from ..._limits import Target
from ..._request import Request
from ..._types import Array
from ..views import View

# Rounding to the nearest step starts to spoil the limits when this/√n of the pairs are tied.
_MOST_TIES = 0.7
# With a bias of this many standard errors, one end of a 95% interval misses 5% of the time.
_MOST_BIAS = 0.3


def is_too_coarse(
    request: Request, view: View, target: Target, limits: Array, confidence: float
) -> Array:
    """Whether each sample's ties could spoil its limits, which run over (sample, lower or upper).

    Lifetimes are often rounded up, to the inspection that found the failure, and the values cannot
    show that. So theirs are too coarse as well if half a step would move the estimate far.
    """
    ties, bottom = view.facts.ties, view.distribution.bottom
    is_coarse = ties.exceed(lambda n: _MOST_TIES / np.sqrt(n))
    is_rounded = ties.exceed(np.zeros_like) & view.mle.succeeded & ~is_coarse
    if (
        bottom != 0
        or request.given.has("resolution")
        or not len(rows := np.flatnonzero(is_rounded))
    ):
        return is_coarse
    data, half_step = view.recorded.take(rows), ties.least_gap[rows, None] / 2
    lower, upper = (np.where(x > half_step, x - half_step, x) for x in (data.lower, data.upper))
    earlier = maximum_likelihood(view.family, data._replace(lower=lower, upper=upper))
    value = target.value(rows, view.mle.take(rows))
    bias = target.value(rows, earlier) - value
    reach = np.where(bias < 0, *limits[rows].T) - value
    is_coarse[rows] = scipy.special.ndtri((1 + confidence) / 2) * bias / reach > _MOST_BIAS
    return is_coarse
