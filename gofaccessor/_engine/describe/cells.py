"""Finds the cell that each rounded value stands for, by a step that is given or read from ties."""

from typing import NamedTuple

import numpy as np

from ..._request import ROUNDINGS, Request
from ..._types import Array
from .facts import Recording
from .heaps import Tally, heap_shares, misplaced_shares
from .rounding import count_steps, on_coarser_grid, widest_steps

#: A tied value's cell reaches at most this many times the distance to its nearer neighbour.
#: That is just enough for significant digits, where 10 lies between 9 and 20.
_MOST_REACH = 5
# Between two values that each have this many units, a step is hardly ever empty by chance.
_WELL_FILLED, _MOST_BESIDE_EMPTY_STEPS = 8, 0.05
# Heaps rule out a step only if they stand out by the first number of standard errors. Once it is
# ruled out, those that stand out by the second count towards the harm that heaps do.
_SURE_HEAP, _LIKELY_HEAP = 2.2, 1.2
# A second rounding moves a value by up to half its step, and the grid itself is estimated.
_MOST_MOVED, _FEWEST_ON_A_GRID = 0.7, 5


class Cells(NamedTuple):
    """Each value's cell is (lower, upper]. The bounds of an exact value are equal."""

    lower: Array
    upper: Array
    #: On a grid, the middle of each value's cell. Otherwise it is the value itself.
    middle: Array
    #: On a grid, the number of each value's cell, and the middle of each sample's cell 0.
    numbers: Array
    origin: Array
    recording: Recording


def find_cells(request: Request, values: Array, units: Array, samples: Array) -> Cells:
    """The cells of each row's measured values. The other places hold NaN, and get NaN."""
    middle, lower, upper = ROUNDINGS[request.rounding], values.copy(), values.copy()
    recording = Recording.exact(len(values))
    recording.step[:] = request.resolution
    if request.given.finds_resolution:
        tally = Tally.of(values, units)
        recording, tally = read_recording(tally)
        if (rows := recording.is_halfway).any():
            bounds = _halfway_cells(tally, middle)
            lower[rows], upper[rows] = (tally.for_each_value(each)[rows] for each in bounds)
    numbers, offset = count_steps(values, units, recording.step, middle, samples)
    step, origin = recording.step[:, None], offset + middle * recording.step

    def on_grid(cells: Array, otherwise: Array) -> Array:
        return np.where(np.isnan(step), otherwise, cells * step + origin[:, None])

    lower, upper = on_grid(numbers - 0.5, lower), on_grid(numbers + 0.5, upper)
    return Cells(lower, upper, on_grid(numbers, values), numbers, origin, recording)


def read_recording(tally: Tally) -> tuple[Recording, Tally]:
    """What "auto" takes each sample to be, and the tally with any second rounding undone."""
    is_rounded = tally.has_ties & (np.count_nonzero(tally.units, axis=1) > 1)
    if not is_rounded.any():
        return Recording.exact(len(is_rounded)), tally
    step = widest_steps(tally.distinct)
    numbers = np.rint((tally.distinct - tally.distinct[:, :1]) / step[:, None])
    is_uneven = on_coarser_grid(numbers, tally.units) | _has_empty_steps(numbers, tally.units)
    is_uneven |= np.isnan(step) | heap_shares(tally, _SURE_HEAP).any(axis=1)
    is_halfway, tally = is_rounded & is_uneven, _evenly_spaced(tally, step)

    heaps, (misplaced, cells) = heap_shares(tally, _LIKELY_HEAP), misplaced_shares(tally)
    # A heap with the share e of the sample gathers it from a range of probability e/Σe.
    ranges = np.nan_to_num(heaps / heaps.sum(axis=1, keepdims=True))
    # The errors of misplaced bounds have either sign, so they add in quadrature.
    variance = (heaps * ranges**2).sum(axis=1) + 4 * np.linalg.norm(misplaced * cells, axis=1)
    sawtooth = np.sqrt((heaps**2 * ranges + misplaced**2 * cells).sum(axis=1))
    step = np.where(is_rounded & ~is_halfway, step, np.nan)
    return Recording(step, is_halfway, variance * is_halfway, sawtooth * is_halfway), tally


def _evenly_spaced(tally: Tally, step: Array) -> Tally:
    """The tally with the well-filled values moved onto an even grid, if they were rounded from one.

    Whole knots in whole km/h are mostly 2 apart and sometimes 1. Bounds halfway between those would
    stray from the true ones in a slow wave, which a test takes for a misfit.
    """
    # The grid must have no empty place, so it stops short of the thin tails.
    fewest = (tally.units.max(axis=1, keepdims=True) / 10).clip(3, 2 * _WELL_FILLED)
    is_filled, places = tally.units >= fewest, np.arange(tally.units.shape[1])
    is_inner = (is_filled.cumsum(axis=1) > 0) & (is_filled[:, ::-1].cumsum(axis=1) > 0)[:, ::-1]
    count = is_inner.sum(axis=1, keepdims=True)

    def mean(values: Array) -> Array:
        return np.where(is_inner, values, 0).sum(axis=1, keepdims=True) / count

    centred, centre = places - mean(places), mean(tally.distinct)
    grid = centre + centred * mean(centred * (tally.distinct - centre)) / mean(centred**2)
    moved = np.where(is_inner, np.abs(grid - tally.distinct), 0).max(axis=1) / step
    # Values that are evenly spaced already must keep their last digits.
    is_even = ((moved > 0.01) & (moved < _MOST_MOVED))[:, None] & (count >= _FEWEST_ON_A_GRID)
    return tally._replace(distinct=np.where(is_even & is_inner, grid, tally.distinct))


def _has_empty_steps(numbers: Array, units: Array) -> Array:
    """Whether steps are empty amid well-filled ones, as after a change to a smaller unit."""
    beside = np.minimum(units[:, :-1], units[:, 1:]) * (np.diff(numbers) > 1)
    total = np.sum(beside, axis=1, where=beside >= _WELL_FILLED)
    return total > _MOST_BESIDE_EMPTY_STEPS * units.sum(axis=1)


def _halfway_cells(tally: Tally, middle: float) -> tuple[Array, Array]:
    """The bounds of each distinct value's cell. It reaches all the way if rounding was one way."""
    x, is_tied, (before, after) = tally.distinct, tally.units > 1, tally.neighbours()
    nearer = np.minimum(x - before, after - x)
    # An untied value may have been recorded as finely as the nearest tied one was.
    reach = np.where(is_tied, _MOST_REACH * nearer, _of_nearest(nearer, x, is_tied) / 2)
    below, above = 0.5 - middle, 0.5 + middle
    # Neighbours work their common bound out alike, so that rounding error cannot overlap them.
    lower = np.maximum(below * before + above * x, x - 2 * below * reach)
    upper = np.minimum(below * x + above * after, x + 2 * above * reach)
    return lower, upper


def _of_nearest(values: Array, x: Array, is_marked: Array) -> Array:
    """For each sorted x, the value at the nearest place that is marked."""
    places, last = np.arange(x.shape[1]), x.shape[1] - 1
    left = np.maximum.accumulate(np.where(is_marked, places, 0), axis=1)
    right = np.minimum.accumulate(np.where(is_marked, places, last)[:, ::-1], axis=1)[:, ::-1]
    marked = np.where(is_marked, x, np.inf)
    to_left, to_right = (np.abs(np.take_along_axis(marked, at, 1) - x) for at in (left, right))
    return np.take_along_axis(values, np.where(to_left <= to_right, left, right), axis=1)
