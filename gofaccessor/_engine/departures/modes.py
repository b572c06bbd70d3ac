"""Finds a stretch where values are sparser than they are on either side of it."""

import numpy as np

from ..._types import Array
from ..describe.ragged import reorder
from ..outcome import Departure, Departures
from .member import on_axis
from .quantiles import Quantiles, Steps

# A window holds at least this many values, and at least this share of them.
_NARROWEST, _SHARE = 5, 1 / 8
# It holds this many times the units by which any step stands above both of its neighbours.
_TIMES_A_HEAP = 3
# A dip counts if its depth in log density is this many standard errors, and not trivial.
_STANDARD_ERRORS, _LEAST_DEPTH = 2.9, 0.25


def two_modes(quantiles: Quantiles, log_origin: float | None) -> Departures:
    """The samples with a dip in their density, which depends on no fit.

    With w(i) = log(x(i + m) − x(i)), some w(i) must exceed the least on its left and the least on
    its right by 2.9√(2/m). Under censoring, the failures seen in a window take the place of m.
    """
    steps, count = quantiles.steps, quantiles.count[:, None]
    lower = steps.cells.lower if log_origin is None else steps.cells.lower.clip(min=log_origin)
    x = np.sort(on_axis(quantiles.between(lower, steps.cells.upper), log_origin), axis=1)
    so_far = steps.failures.cumsum(axis=1)
    seen = quantiles.between(so_far - steps.failures, so_far)

    share = np.maximum(_SHARE, _TIMES_A_HEAP * _largest_heap(steps))[:, None]
    last = np.arange(x.shape[1]) + np.maximum(_NARROWEST, count * share).astype(np.intp)
    end, seen_by_end = reorder(np.minimum(last, count - 1), x, seen)
    width = np.where(last < count, np.log(end - x), np.nan)
    margin = np.maximum(_STANDARD_ERRORS / np.sqrt(2 * (seen_by_end - seen)), _LEAST_DEPTH / 2)
    on_left = np.fmin.accumulate(width + margin, axis=1)
    on_right = np.fmin.accumulate((width + margin)[:, ::-1], axis=1)[:, ::-1]
    is_dip = width - margin > np.maximum(on_left, on_right)

    deepest = np.where(is_dip, width - np.maximum(on_left, on_right), -np.inf).argmax(axis=1)
    (dip,) = reorder(deepest[:, None], (x + end) / 2)
    dip = dip if log_origin is None else log_origin + np.exp(dip)
    is_below = steps.cells.lower + steps.cells.upper < 2 * dip
    units = steps.cells.units
    part = (units * is_below).sum(axis=1) / units.sum(axis=1)
    below = steps.below + part * (1 - steps.below - steps.above)
    return Departures.of(Departure.two_modes, is_dip.any(axis=1), value=dip[:, 0], share=below)


def _largest_heap(steps: Steps) -> Array:
    """The largest share by which a step exceeds both its neighbours, as round numbers often do."""
    units = steps.cells.units
    padded = np.pad(units, ((0, 0), (1, 1)))
    beside = np.maximum(padded[:, :-2], padded[:, 2:])
    excess = np.where(steps.failures > 1, units - beside, 0)
    return np.nan_to_num(excess.max(axis=1) / units.sum(axis=1))
