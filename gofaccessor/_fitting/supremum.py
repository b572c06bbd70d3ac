"""The least upper bound of a regression's likelihood, which no finite slopes need reach."""

import numpy as np

from .._data import Form, Intervals
from .._families import Distribution, Family, Fit
from .._math import maximize
from .._types import Array
from .local_maximum import REPLICATE_TOLERANCE, search_for
from .log_likelihood import LogLikelihood
from .starts import choose_starts

# Where a slope runs off, the search stops with this much left to gain.
_TOLERANCE = 1e-8
# A fit this much narrower than its start has closed in on the values, and only rounding stops it.
_COLLAPSE = 1e-5
_HAZARDS_AT_QUARTILES = -np.log([[0.75, 0.25]])


def supremum(family: Family, data: Intervals, truth: Fit | None = None) -> Array:
    """Each row's highest log-likelihood, or NaN if it has no bound or that was not found.

    A level with no failure has no finite location, but the likelihood levels off as that grows.
    For replicates, `truth` is what they came from.
    """
    start = choose_starts(family, data, truth)[0]
    likelihood = LogLikelihood(family, data, start)
    search = search_for(likelihood)._replace(converged=_TOLERANCE)
    if truth is not None and data.form is not Form.GENERAL:
        search = search._replace(coarse_gain=REPLICATE_TOLERANCE)
    bounds = likelihood.bounds(False)
    best = maximize(likelihood.objective, likelihood.origin, bounds, search, start.succeeded)
    reached = likelihood.fit_at(likelihood.rows, best.position)
    narrowing = _spread(family.distribution, reached) / _spread(family.distribution, start)
    is_found = start.succeeded & ~best.stalled & (narrowing > _COLLAPSE)
    return np.where(is_found, likelihood.values(likelihood.rows, best.position), np.nan)


def _spread(distribution: Distribution, fit: Fit) -> Array:
    """The interquartile range, on the axis along which regressors shift the values."""
    first, third = distribution.quantile(_HAZARDS_AT_QUARTILES, fit).T
    return np.log(third / first) if distribution.bottom == 0 else third - first
