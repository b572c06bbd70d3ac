"""Chooses where to climb from."""

import numpy as np

from .._data import Intervals
from .._families import Ending, Family, Fit
from .._families.base.fitter import Fittable
from .._types import Array
from .likelihood import at_mean_design, log_likelihood
from .regressors import least_squares
from .spikes import Spikes

_VALUES_AT_ONCE = 2**17


def choose_starts(family: Family, data: Intervals, known: Fit | None) -> list[Fit]:
    """The likeliest of the family's starts, in order."""
    slopes = None if data.design is None else least_squares(family, data)
    plain = data if slopes is None else at_mean_design(family, data, slopes)
    starts = family.starts(plain, known, family.fixed)
    # A replicate's shapes are known, so its starts differ only in where they are placed.
    climbs = 1 if known is not None and family.unexplored else family.climbs
    if len(starts) > climbs:
        every, rows = Fit.joined(starts), np.arange(len(data.lower))
        order = np.argsort(-likelihoods(family, plain, every), axis=0, kind="stable")
        starts = [every.take(place * len(rows) + rows) for place in order[:climbs]]
    if family.fixed and starts[0] is not known:
        starts = [_feasible(family, plain, start) for start in starts]
    has_maximum = family.has_maximum(plain)
    if slopes is not None:
        has_maximum = np.logical_and(has_maximum, np.isfinite(slopes).all(axis=1))
        starts = [start._replace(extra=slopes) for start in starts]
    if np.all(has_maximum):
        return starts
    return [s.ended(np.where(has_maximum, Ending.likelihood, Ending.no_spread)) for s in starts]


def likelihoods(family: Family, data: Intervals, fits: Fit) -> Array:
    """Over (fit, sample), for several fits of every sample laid end to end. Failures have −∞."""
    samples, width = data.lower.shape
    values, usable = np.full(len(fits.loc), -np.inf), np.flatnonzero(fits.found)
    step = max(_VALUES_AT_ONCE // width, 1)
    for some in (usable[first : first + step] for first in range(0, len(usable), step)):
        values[some] = log_likelihood(family, data.take(some % samples), fits.take(some))
    return np.where(np.isfinite(values), values, -np.inf).reshape(-1, samples)


def _feasible(family: Family, data: Intervals, start: Fit) -> Fit:
    """Fixed values may leave the data all but impossible, or on the edge of the support."""
    spikes = Spikes.of(family, data)

    def score(rows: Array, fit: Fit) -> Array:
        some = data.take(rows)
        mean = log_likelihood(family, some, fit) / some.units.sum(axis=1)
        return np.where(np.isfinite(mean) & ~spikes.touched(rows, fit), mean, -np.inf)

    rows = np.flatnonzero(start.found)
    best = score(rows, start.take(rows))
    axes = dict(zip(family.parameters, np.eye(len(family.parameters)), strict=True))
    moves = [sign * axes[name] for name in family.estimated for sign in (1, -1)]
    if {"loc", "scale"} <= set(family.estimated):  # both ends may have to give way
        moves.append(3 * axes["scale"] - axes["loc"])
    for length in 2.0 ** np.arange(-5, 30):
        rows, best = rows[best < -1e3], best[best < -1e3]
        if not len(rows):
            break
        origin = start.take(rows)
        for move in moves:
            trial = Fittable.moved(family, origin, np.tile(length * move, (len(rows), 1)))
            better = (value := score(rows, trial)) > best
            start.put(rows[better], trial.take(better))
            best = np.maximum(best, value)
    return start
