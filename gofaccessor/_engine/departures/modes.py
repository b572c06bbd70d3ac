"""Finds a stretch where values are sparser than they are on either side of it."""

from typing import NamedTuple

import numpy as np

from ..._types import Array
from ..describe.ragged import reorder
from ..outcome import Departure, Departures
from .member import on_axis
from .quantiles import Quantiles, Steps


class _Scale(NamedTuple):
    """A size of window, and how far the limits on a density within it lie from its estimate."""

    #: The size, relative to that of the windows in which modes are sought.
    part: float
    standard_errors: float
    #: The least distance on a log scale, so that a large sample's slight dip does not count.
    least_margin: float


# A mode is sought in windows that hold at least this many values, and this share of them.
_FEWEST, _SHARE = 5, 1 / 8
# A dip is sought in narrow windows too, as a clear gap holds few values. It must then be deeper.
_WIDE, _NARROW = _Scale(1, 2.2, 0.175), _Scale(1 / 3, 1.6, 0.7)
# A window holds this many times the units by which a heap stands above its neighbours.
_TIMES_A_HEAP = 3


class _Windows(NamedTuple):
    """The windows that begin at each quantile. One that runs past the last has NaN."""

    size: Array
    middle: Array
    #: Confidence limits on the logarithm of the density within it.
    least: Array
    most: Array


def two_modes(quantiles: Quantiles, log_origin: float | None) -> Departures:
    """The samples with a dip in their density, which depends on no fit.

    The upper limit on one window's density must lie below the lower limits of two others, of which
    one begins before it and one ends after it.
    """
    steps, count = quantiles.steps, quantiles.length[:, None]
    lower = steps.cells.lower if log_origin is None else steps.cells.lower.clip(min=log_origin)
    x = np.sort(on_axis(quantiles.between(lower, steps.cells.upper), log_origin), axis=1)
    so_far, heap = steps.failures.cumsum(axis=1), _heap_share(steps)
    seen, places = quantiles.between(so_far - steps.failures, so_far), np.arange(x.shape[1])

    usual = np.maximum(_FEWEST, _SHARE * count)

    def windows(scale: _Scale) -> _Windows:
        size = np.maximum(scale.part * usual, _TIMES_A_HEAP * heap * count)
        size = np.rint(size).astype(np.intp)
        end, seen_by_end = reorder(np.minimum(places + size, count - 1), x, seen)
        density = np.where(places + size < count, np.log(size / (end - x)), np.nan)
        below, above = _log_limits(seen_by_end - seen, scale.standard_errors)
        margin = np.maximum(scale.least_margin, heap * count / size)
        least, most = density + np.minimum(below, -margin), density + np.maximum(above, margin)
        return _Windows(size, (x + end) / 2, least, most)

    peaks, _ = dips = [windows(_WIDE), windows(_NARROW)]
    on_left = np.fmax.accumulate(peaks.least, axis=1)
    on_right = np.fmax.accumulate(peaks.least[:, ::-1], axis=1)[:, ::-1]
    depths = []
    for dip in dips:
        latest = places + dip.size - peaks.size
        before = np.where(latest >= 0, reorder(latest.clip(min=0), on_left)[0], np.nan)
        depths.append(np.nan_to_num(np.minimum(before, on_right) - dip.most, nan=-1))
    depth, middle = np.hstack(depths), np.hstack([dip.middle for dip in dips])
    (place,) = reorder(depth.argmax(axis=1)[:, None], middle)
    place = place if log_origin is None else log_origin + np.exp(place)

    units, is_below = steps.cells.units, steps.cells.lower + steps.cells.upper < 2 * place
    part = (units * is_below).sum(axis=1) / units.sum(axis=1)
    below = steps.below + part * (1 - steps.below - steps.above)
    return Departures.of(Departure.two_modes, depth.max(axis=1) > 0, value=place[:, 0], share=below)


def _log_limits(failures: Array, standard_errors: float) -> tuple[Array, Array]:
    """Limits on the log of a gamma with mean 1 and this shape (Wilson and Hilferty 1931)."""
    centre, spread = 1 - 1 / (9 * failures), standard_errors / (3 * np.sqrt(failures))
    return 3 * np.log((centre - spread).clip(min=0)), 3 * np.log(centre + spread)


def _heap_share(steps: Steps) -> Array:
    """The share by which steps clearly exceed their neighbours, as those at round numbers may.

    It is that of the highest step. But two narrow modes make two such steps, so it counts only up
    to a few times that of the third highest.
    """
    units, padded = steps.failures, np.pad(steps.failures, ((0, 0), (1, 1)))
    before, after = (np.where(side > 0, side, units) for side in (padded[:, :-2], padded[:, 2:]))
    beside = (before + after) / 2
    excess = units - beside - np.sqrt(units + beside)
    third, _, first = np.sort(np.pad(excess, ((0, 0), (3, 0))), axis=1)[:, -3:].T
    return (np.minimum(first, _TIMES_A_HEAP * third) / units.sum(axis=1).clip(min=1))[:, None]
