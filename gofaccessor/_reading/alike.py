"""Reads columns of numbers that have one dtype as one long column, since each read is slow."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import repeat
from typing import Any

import numpy as np
import pandas as pd

from .._engine import Column
from .._math import batches

#: This reads the columns at some places end to end. A companion that they share is not repeated.
Reader = Callable[[list[int]], Column]


def read_alike(read: Reader, dtypes: Sequence[Any], rows: int) -> list[Column]:
    """A column for each of these dtypes, in order."""
    if len(sets := _alike(dtypes, rows)) < len(dtypes):
        # An error cannot say which column of a set is at fault, so then each is read alone.
        with suppress(TypeError, ValueError):
            found: dict[int, Column] = {}
            for places in sets:
                found.update(zip(places, _apart(read(places), len(places)), strict=True))
            return [found[place] for place in range(len(dtypes))]
    return [read([place]) for place in range(len(dtypes))]


def _alike(dtypes: Sequence[Any], rows: int) -> list[list[int]]:
    """Sets of places to read together. A long column is alone, which spares it a copy."""
    by_dtype, alone = defaultdict(list), []
    for place, dtype in enumerate(dtypes):
        if dtype.kind in "iufm":
            by_dtype[dtype].append(place)
        else:
            alone.append([place])
    return alone + [same[some] for same in by_dtype.values() for some in batches(len(same), rows)]


def _apart(joined: Column, count: int) -> list[Column]:
    values, codes, groups, given = joined
    if count == 1:
        return [joined]
    shape = count, len(codes)
    companions: Any = repeat(given)
    if own := {name: each.reshape(shape) for name, each in given.items() if len(each) > len(codes)}:
        rows = zip(*own.values(), strict=True)
        companions = ({**given, **dict(zip(own, row, strict=True))} for row in rows)
    return list(map(Column, values.reshape(shape), repeat(codes), repeat(groups), companions))


def end_to_end(frame: pd.DataFrame, positions: list[int]) -> pd.Series:
    """The columns at these positions, which have one dtype, as one Series."""
    first = frame.iloc[:, positions[0]]
    if len(positions) == 1:
        return first
    table = frame.iloc[:, positions]
    if isinstance(first.dtype, np.dtype):
        return pd.Series(table.to_numpy().ravel("F"), dtype=first.dtype, copy=False)
    if first.dtype.kind != "m" and hasattr(first.dtype, "numpy_dtype"):  # These may be missing.
        floats = first.dtype.numpy_dtype if first.dtype.kind == "f" else float
        return pd.Series(table.to_numpy(floats, na_value=np.nan).ravel("F"), copy=False)
    return pd.concat([column for _, column in table.items()], ignore_index=True)
