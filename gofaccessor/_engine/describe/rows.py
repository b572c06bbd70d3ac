"""Checks a column row by row, before it is split into samples."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from ..._request import ROUNDINGS, Request
from ..._types import Array
from ..errors import RowError
from .ragged import Column, Rows
from .warranty import as_watched

#: A fault is a message, a mask of the rows that have it, and the column that they conflict with.
_Fault = tuple[str, Array, Array]


def check_rows(
    request: Request, column: Column, place_of: Callable[[int], tuple[int, int]]
) -> Rows:
    """The checked rows. For an error, `place_of` gives the user's column and row for one here."""
    companions, levels = dict(column.companions), {}
    for name, values in column.companions.items():
        if name.startswith("factors"):
            companions[name], levels[name] = _factorize(values, sort=True)
        elif name == "clusters":
            companions[name], _ = _factorize(values, sort=False)
    column = column._replace(companions=companions)
    missing = _missing(column)
    kept = ~missing
    lost = np.flatnonzero(missing)
    lost = lost[column.codes[lost] >= 0]
    units = None
    if "weights" in companions:
        kept &= companions["weights"] > 0
        units = np.nan_to_num(companions["weights"][lost], nan=1)
    for message, wrong, other in _contradictions(request, column):
        if len(rows := np.flatnonzero(wrong & kept & (column.codes >= 0))):
            text = message.format(value=column.values[rows[0]], other=other[rows[0]])
            raise RowError(*place_of(int(rows[0])), text)
    column = as_watched(column, kept, request.until)
    zeros: Array = np.zeros(column.groups)
    if request.leaves_out_zeros:
        is_zero = (
            kept & (column.codes >= 0) & (column.values == 0) & (companions.get("event", 1) != 0)
        )
        weights = companions["weights"][is_zero] if "weights" in companions else None
        zeros, kept = np.bincount(column.codes[is_zero], weights, column.groups), kept & ~is_zero
    return Rows(column, levels, kept, np.bincount(column.codes[lost], units, column.groups), zeros)


def _factorize(values: Array, sort: bool) -> tuple[Array, Array]:
    codes, levels = pd.factorize(values, sort=sort)
    return np.where(codes < 0, np.nan, codes), np.asarray(levels)


def _missing(column: Column) -> Array:
    missing = np.isnan(column.values)
    if "upper" in column.companions:
        missing &= np.isnan(column.companions["upper"])
    for name, values in column.companions.items():
        if name == "event" and "below" in column.companions:
            missing |= np.isnan(values) & (column.companions["below"] != 1)
        elif name != "upper":
            missing |= np.isnan(values)
    return missing


def _contradictions(request: Request, column: Column) -> list[_Fault]:
    value, given, faults = column.values, column.companions, []
    if "upper" in given:
        message = (
            "upper: {other:g} is less than the value, {value:g}; columns= is the lower bound and "
            "upper= the upper one, which is left missing for a unit that has not failed"
        )
        faults.append((message, given["upper"] < value, given["upper"]))
    if "entry" in given:
        faults.append(_before_entry(request, value, given))
    if "cutoff" in given:
        faults += _beyond_cutoff(request, value, given)
    return faults


def _end_of_cell(request: Request, value: Array, side: float) -> Array:
    """That end of each value's cell. Under "auto" it is NaN, and is checked once it is known."""
    return value + request.resolution * (ROUNDINGS[request.rounding] + side)


def _beyond_cutoff(request: Request, value: Array, given: Mapping[str, Array]) -> list[_Fault]:
    # `start` is the earliest that the unit can have failed. Only an exact value may equal a cutoff.
    cutoff, start = given["cutoff"], value
    is_range = given["event"] == 0 if "event" in given else np.zeros(len(value), bool)
    if "upper" in given:
        is_range = value != given["upper"]
    if "below" in given:
        is_range &= given["below"] != 1
    rounded = []
    if request.given.has("resolution"):
        in_a_cell = ~is_range & (given.get("below", 0) != 1)
        start = np.where(in_a_cell, _end_of_cell(request, value, -0.5), value)
        message = (
            "cutoff: {value:g} was rounded down, so it lies beyond the cutoff, {other:g}; if the "
            "cutoff counts completed periods too, add resolution to it"
        )
        rounded = [(message, in_a_cell & (start == cutoff) & (value <= cutoff), cutoff)]
        is_range |= in_a_cell
    message = (
        "cutoff: the value, {value:g}, lies beyond the cutoff, {other:g}; measure both from the "
        "same origin. cutoff= is for records of failures only: if survivors are in the data, "
        "leave it out and mark them with event="
    )
    return [*rounded, (message, (start > cutoff) | ((start == cutoff) & is_range), cutoff)]


def _before_entry(request: Request, value: Array, given: Mapping[str, Array]) -> _Fault:
    entry, distribution = given["entry"], request.distribution
    bottom = distribution.bottom - request.shift
    # `end` is the latest that the unit can have failed. Only an exact value may equal its entry.
    end, is_range = value, np.full(len(value), distribution.discrete)
    if "upper" in given:
        end, is_range = given["upper"], is_range | (value != given["upper"])
    failed = given["event"] == 1 if "event" in given else True
    is_range = is_range & failed
    if request.given.has("resolution"):
        end = np.where(failed, _end_of_cell(request, value, 0.5), value)
        is_range = is_range | failed
    if "below" in given:
        below = given["below"] == 1
        end, is_range = np.where(below, value - distribution.discrete, end), is_range | below
    wrong = (end < entry) | ((end == entry) & is_range & (entry > bottom))
    if "upper" in given:
        wrong |= (value > bottom) & (value < entry)
    message = (
        "entry: the value, {value:g}, does not exceed the entry, {other:g}; measure both from the "
        "same origin, and leave out units that had ended before they entered"
    )
    return message, wrong, entry
