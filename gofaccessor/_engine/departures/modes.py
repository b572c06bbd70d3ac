"""Finds a stretch where values are sparser than they are on either side of it."""

from typing import NamedTuple

import numpy as np

from ..._types import Array
from ..describe.ragged import reorder
from ..outcome import Departure, Departures
from .member import on_axis
from .quantiles import Quantiles, Steps

# A mode is sought in windows that hold at least this many values, and this share of them.
_NARROWEST, _SHARE = 5, 1 / 8
# A dip is sought in windows of these sizes relative to that, as a clear gap holds few values.
_DIPS = 1, 1 / 3
# A window holds this many times the units by which any step stands above both of its neighbours.
_TIMES_A_HEAP = 3
# Each limit on a density lies this many standard errors out, and at least this far in its log.
_STANDARD_ERRORS, _LEAST_MARGIN = 2.15, 0.125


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
    steps, count = quantiles.steps, quantiles.count[:, None]
    lower = steps.cells.lower if log_origin is None else steps.cells.lower.clip(min=log_origin)
    x = np.sort(on_axis(quantiles.between(lower, steps.cells.upper), log_origin), axis=1)
    so_far, heap = steps.failures.cumsum(axis=1), _largest_heap(steps)
    seen, places = quantiles.between(so_far - steps.failures, so_far), np.arange(x.shape[1])

    def windows(part: float) -> _Windows:
        size = np.maximum(
            part * np.maximum(_NARROWEST, _SHARE * count), _TIMES_A_HEAP * heap * count
        )
        size = np.rint(size).astype(np.intp)
        end, seen_by_end = reorder(np.minimum(places + size, count - 1), x, seen)
        density = np.where(places + size < count, np.log(size / (end - x)), np.nan)
        below, above = _log_limits(seen_by_end - seen)
        margin = np.maximum(_LEAST_MARGIN, heap * count / size)
        least, most = density + np.minimum(below, -margin), density + np.maximum(above, margin)
        return _Windows(size, (x + end) / 2, least, most)

    peaks, *_ = dips = [windows(part) for part in _DIPS]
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


def _log_limits(failures: Array) -> tuple[Array, Array]:
    """Limits on the log of a gamma with mean 1 and this shape (Wilson and Hilferty 1931)."""
    centre, spread = 1 - 1 / (9 * failures), _STANDARD_ERRORS / (3 * np.sqrt(failures))
    return 3 * np.log((centre - spread).clip(min=0)), 3 * np.log(centre + spread)


def _largest_heap(steps: Steps) -> Array:
    """The largest share by which a step clearly exceeds both neighbours, as a round number may."""
    padded = np.pad(steps.failures, ((0, 0), (1, 1)))
    beside = np.maximum(padded[:, :-2], padded[:, 2:])
    excess = steps.failures - beside - np.sqrt(steps.failures + beside)
    return (excess.max(axis=1).clip(min=0) / steps.failures.sum(axis=1).clip(min=1))[:, None]
