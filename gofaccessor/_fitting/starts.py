"""Chooses where the searches for a maximum start."""

from typing import Any

import numpy as np

from .._data import Form, Intervals
from .._families import Distribution, Ending, Family, Fit
from .._families.base import Parametrisation, Problem
from .._types import Array
from .regressors import least_squares
from .spikes import Spikes
from .terms import at_mean_design, log_likelihood, log_likelihoods
from .thinning import nearer_starts


def choose_starts(family: Family, data: Intervals, truth: Fit | None) -> list[Fit]:
    """The family's starts with the highest likelihoods, best first."""
    distribution, fitter = family.distribution, family.fitter
    slopes = None if data.design is None else least_squares(family, data)
    plain = data if slopes is None else at_mean_design(distribution, data, slopes)
    starts = fitter.starts(Problem(distribution, plain, fitter.known, truth))
    if fitter.thins:
        starts = nearer_starts(family, plain, _ready(family, plain, starts, truth))
    starts = _ready(family, plain, starts, truth)
    # A replicate's shapes are known, so its starts differ only in where they are placed.
    searches = 1 if truth is not None and family.traits.may_be_irregular else fitter.searches
    if len(starts) > searches:
        every, rows = Fit.joined(starts), np.arange(len(data.lower))
        order = np.argsort(-compare_fits(family, plain, every), axis=0, kind="stable")
        starts = [every.take(place * len(rows) + rows) for place in order[:searches]]
    if fitter.known and starts[0] is not truth:
        starts = [_feasible(family, plain, start) for start in starts]
    has_spread = _has_spread(distribution, plain) if fitter.needs_spread else True
    if slopes is not None:
        has_spread = np.logical_and(has_spread, np.isfinite(slopes).all(axis=1))
        starts = [start._replace(slopes=slopes) for start in starts]
    if np.all(has_spread):
        return starts
    return [s.ended(np.where(has_spread, Ending.likelihood, Ending.no_spread)) for s in starts]


def _ready(family: Family, data: Intervals, starts: list[Fit], truth: Fit | None) -> list[Fit]:
    """The starts where a search can move them, and with the known parameters at their values."""
    starts = family.fitter.parametrisation.movable(family.distribution, starts, data)
    return [start if start is truth else family.with_known_values(start) for start in starts]


def compare_fits(family: Family, data: Intervals, fits: Fit) -> Array:
    """Log-likelihoods over (fit, sample), for several fits of every sample laid end to end."""
    samples, usable = len(data.lower), np.flatnonzero(fits.succeeded)
    values = np.full(len(fits.loc), -np.inf)
    values[usable] = log_likelihoods(family.distribution, data, usable % samples, fits.take(usable))
    return np.where(np.isfinite(values), values, -np.inf).reshape(-1, samples)


def _has_spread(distribution: Distribution, data: Intervals) -> Array | bool:
    """Whether the data rule out a point mass, which would leave the likelihood with no maximum.

    A family with one parameter can close in on either end, and one with more on any point.
    """
    if data.form is Form.EXACT:
        return True
    earliest_end, latest_start = data.extremes()
    if len(distribution.parameters) == 1:
        return (latest_start > distribution.bottom) & (earliest_end < np.inf)
    return latest_start > earliest_end


def _feasible(family: Family, data: Intervals, start: Fit) -> Fit:
    """Move a start under which the known values leave the data all but impossible."""
    distribution, spikes = family.distribution, Spikes.of(family, data)
    plain = Parametrisation[Any]()

    def mean_log_likelihood(rows: Array, fit: Fit) -> Array:
        some = data.take(rows)
        mean = log_likelihood(distribution, some, fit) / some.units.sum(axis=1)
        return np.where(np.isfinite(mean) & ~spikes.touched(rows, fit), mean, -np.inf)

    rows = np.flatnonzero(start.succeeded)
    best = mean_log_likelihood(rows, start.take(rows))
    axes = dict(zip(distribution.parameters, np.eye(len(distribution.parameters)), strict=True))
    moves = [sign * axes[name] for name in family.estimated for sign in (1, -1)]
    if {"loc", "scale"} <= set(family.estimated):  # Both ends may have to give way.
        moves.append(3 * axes["scale"] - axes["loc"])
    for length in 2.0 ** np.arange(-5, 30):
        rows, best = rows[best < -1e3], best[best < -1e3]
        if not len(rows):
            break
        origin = start.take(rows)
        for move in moves:
            steps = np.tile(length * move, (len(rows), 1))
            trial = family.with_known_values(plain.moved(distribution, origin, steps))
            better = (value := mean_log_likelihood(rows, trial)) > best
            start.put(rows[better], trial.take(better))
            best = np.maximum(best, value)
    return start
