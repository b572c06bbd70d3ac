"""Checks a column row by row, before it is split into samples."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._types import Array
from ..errors import RowError
from ..request import ROUNDINGS, Request
from .ragged import Column


class Rows(NamedTuple):
    #: With each factor's values replaced by their places among its `levels`.
    column: Column
    levels: dict[str, Array]
    #: Which rows belong to a sample and stand for at least one unit.
    kept: Array
    #: By group, in units.
    n_missing: Array


def check_rows(request: Request, column: Column, position: int) -> Rows:
    companions, levels = dict(column.companions), {}
    for name, values in column.companions.items():
        if name.startswith("factors"):
            companions[name], levels[name] = _factorize(values)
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
            facts = message.format(value=column.values[rows[0]], other=other[rows[0]])
            raise RowError(position, int(rows[0]), facts)
    return Rows(column, levels, kept, np.bincount(column.codes[lost], units, column.groups))


def _factorize(values: Array) -> tuple[Array, Array]:
    codes, levels = pd.factorize(values, sort=True)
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


def _contradictions(request: Request, column: Column) -> list[tuple[str, Array, Array]]:
    """Each fault's message, where it holds, and the column that the value conflicts with."""
    value, given, faults = column.values, column.companions, []
    if "upper" in given:
        message = (
            "upper: {other:g} is less than the value, {value:g}; columns= is the lower bound and "
            "upper= the upper one, which is left missing for a unit that has not failed"
        )
        faults.append((message, given["upper"] < value, given["upper"]))
    if "entry" not in given:
        return faults

    entry, family = given["entry"], request.family
    bottom = family.bottom - request.shift
    # `end` is the latest that the unit can have failed. Only an exact value may equal its entry.
    end, is_range = value, np.full(len(value), family.discrete)
    if "upper" in given:
        end, is_range = given["upper"], is_range | (value != given["upper"])
    failed = given["event"] == 1 if "event" in given else True
    is_range = is_range & failed
    if request.given.has("resolution"):
        end = value + failed * request.resolution * (ROUNDINGS[request.rounding] + 0.5)
        is_range = is_range | failed
    if "below" in given:
        below = given["below"] == 1
        end, is_range = np.where(below, value - family.discrete, end), is_range | below
    wrong = (end < entry) | ((end == entry) & is_range & (entry > bottom))
    if "upper" in given:
        wrong |= (value > bottom) & (value < entry)
    message = (
        "entry: the value, {value:g}, does not exceed the entry, {other:g}; measure both from the "
        "same origin, and leave out units that had ended before they entered"
    )
    return [*faults, (message, wrong, entry)]
