"""Spares a long sample most of its searches, by making them on a few of its columns first."""

import numpy as np

from .._data import Intervals
from .._families import Ending, Family, Fit
from .._types import Array
from .local_maximum import local_maximum
from .terms import log_likelihoods

# A sample with over twice this many columns is thinned to this many.
_COLUMNS = 200
# Two searches whose log-likelihoods differ by less than this have reached the same maximum.
_SAME_LIKELIHOOD = 1e-3


def nearer_starts(family: Family, data: Intervals, starts: list[Fit]) -> list[Fit]:
    """The starts, with a long sample's moved to the distinct maxima of its thinned copy."""
    rows = np.flatnonzero(np.count_nonzero(data.units, axis=1) > 2 * _COLUMNS)
    if not len(rows):
        return starts
    thin, owner = _thinned(data.take(rows)), np.tile(np.arange(len(rows)), len(starts))
    fits = local_maximum(family, thin.take(owner), Fit.joined([s.take(rows) for s in starts]))
    values = log_likelihoods(family.distribution, thin, owner, fits).reshape(len(starts), -1)
    is_same = np.abs(values[:, None] - values) < _SAME_LIKELIHOOD
    is_repeat = (is_same & np.tri(len(starts), k=-1, dtype=bool)[:, :, None]).any(axis=1)
    # A start that has failed is not searched from.
    fits = fits.ended(np.where(is_repeat.ravel(), Ending.stalled, fits.ending))
    for place, start in enumerate(starts):
        start.put(rows, fits.take(slice(place * len(rows), (place + 1) * len(rows))))
    return [starts[0], *(start for start in starts[1:] if start.succeeded.any())]


def _thinned(data: Intervals) -> Intervals:
    """The data with each run of neighbouring columns merged into its middle one.

    The runs shorten to single columns at either end, where a few values can make a mode.
    """
    order = np.lexsort((data.lower, data.upper == np.inf, data.units == 0))
    data = data.map(lambda array: np.take_along_axis(array, order, axis=1))
    spare = np.count_nonzero(data.units, axis=1)[:, None] - _COLUMNS
    t = np.linspace(0, 1, _COLUMNS + 1)
    edges: Array = np.arange(_COLUMNS + 1) + np.rint(spare * t**3 / (t**3 + (1 - t) ** 3))
    edges = edges.astype(int)
    so_far = np.pad(data.units.cumsum(axis=1), [(0, 0), (1, 0)])
    middle = (edges[:, :-1] + edges[:, 1:]) // 2
    thin = data.map(lambda array: np.take_along_axis(array, middle, axis=1))
    return thin._replace(units=np.diff(np.take_along_axis(so_far, edges, axis=1)))
