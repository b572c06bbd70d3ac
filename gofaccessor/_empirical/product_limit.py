"""The risk table of units whose failures are exact, or lie in cells that do not overlap."""

import numpy as np

from .._data import Form, Intervals
from .._types import Array
from .risk_table import RiskTable

# Times that differ by this share of themselves are the same but for rounding error.
_ROUNDING = 5e-16
# What happens at one time is taken in this order. Each step is a move by that share.
_CELL, _INCLUSIVE_ENTRY, _EXACT_FAILURE, _ENTRY, _WITHDRAWAL = range(5)


def count_at_risk(data: Intervals, backwards: bool) -> tuple[RiskTable, Array]:
    """The table, and which samples it is wrong for because their intervals overlap."""
    if data.form is Form.EXACT and data.entry is None and _is_sorted(data.lower):
        times, units = _after(-np.inf, data.lower), _after(0.0, data.units)
        remaining = units.sum(axis=1, keepdims=True) - units.cumsum(axis=1)
        table = RiskTable(times, times, units, remaining, backwards=backwards)
        return table, np.zeros(len(times), bool)

    has_failed = data.upper < np.inf
    exits = np.where(has_failed, data.upper, data.lower)
    is_exact = data.lower == data.upper
    if data.entry is None:
        entries, entering = np.full((len(exits), 1), -np.inf), data.units.sum(axis=1, keepdims=True)
        entry_keys = entries
    else:
        # A value may equal its cutoff. If one equals its entry, then any of them could have.
        entries, entering = data.entry, data.units
        is_inclusive = backwards | (is_exact & (entries == exits)).any(axis=1, keepdims=True)
        entry_keys = _moved(entries, np.where(is_inclusive, _INCLUSIVE_ENTRY, _ENTRY))
    steps = np.where(has_failed, np.int8(_EXACT_FAILURE) * is_exact, np.int8(_WITHDRAWAL))
    keys = np.hstack([entry_keys, _moved(exits, steps)])
    order = np.argsort(keys, axis=1)
    order += keys.shape[1] * np.arange(len(keys))[:, None]

    def in_order(of_entries: Array, of_exits: Array) -> Array:
        return np.hstack([of_entries, of_exits]).take(order)

    times, change = in_order(entries, exits), in_order(entering, -data.units)
    is_failure = in_order(np.zeros(entries.shape, bool), has_failed)
    failures, remaining = -change * is_failure, change.cumsum(axis=1)
    kind = {"is_truncated": data.entry is not None, "backwards": backwards}
    if data.form is not Form.GENERAL:
        return RiskTable(times, times, failures, remaining, **kind), np.zeros(len(times), bool)

    # Failures with the same upper bound share a cell, which begins at their least lower bound.
    lower = np.where(is_failure, in_order(entries, data.lower), np.inf)
    begins = np.minimum.accumulate(lower[:, ::-1], axis=1)[:, ::-1]
    is_within = ~is_failure & (times > _moved(begins, _WITHDRAWAL))
    left = np.where(is_failure | is_within, begins, times)
    table = RiskTable(
        left,
        np.where(is_within, left, times),
        failures,
        remaining,
        withdrawn_within=_within_cell(np.maximum(-change, 0) * is_within, left),
        entered_within=_within_cell(np.maximum(change, 0) * is_within, left),
        **kind,
    )
    is_tied = is_failure[:, 1:] & (times[:, 1:] <= _moved(times[:, :-1], _WITHDRAWAL))
    is_reached = _moved(begins[:, 1:], _WITHDRAWAL) < times[:, :-1]
    is_overlapped = is_failure[:, :-1] & ~is_tied & is_reached
    return table, np.any(is_overlapped, axis=1)


def _is_sorted(x: Array) -> bool:
    return bool((x[:, 1:] >= x[:, :-1]).all())


def _after(first: float, columns: Array) -> Array:
    return np.hstack([np.full((len(columns), 1), first), columns])


def _moved(times: Array, steps: Array | int) -> Array:
    """The times, made later by just enough to settle a tie. Infinite ones keep their order too."""
    finite = times.clip(-1e300, 1e300)
    return finite + steps * (_ROUNDING * np.abs(finite) + 1e-300)


def _within_cell(units: Array, left: Array) -> Array | float:
    """The running total of these units, which starts again in each cell."""
    if not units.any():
        return 0.0
    total = units.cumsum(axis=1)
    is_new = np.diff(left, axis=1, prepend=np.nan) != 0
    is_new[:, 1:] &= left[:, 1:] > -np.inf
    return total - np.maximum.accumulate((total - units) * is_new, axis=1)
