"""Tools for records: named tuples, perhaps nested, of arrays that have a row for each sample."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

import numpy as np

from .._types import Array, Function

Record = TypeVar("Record", bound=tuple)


def map_arrays(function: Function, *records: Any) -> Any:
    """A record of the same type, made by applying a function to corresponding arrays."""
    fields = [
        map_arrays(function, *same) if isinstance(same[0], tuple) else function(*same)
        for same in zip(*records, strict=True)
    ]
    return records[0]._make(fields)


def taken(record: Record, index: Any) -> Record:
    return map_arrays(lambda array: array[index], record)


def side_by_side(records: Sequence[Record]) -> Record:
    """One record whose arrays have a column for each of these."""
    return map_arrays(lambda *arrays: np.column_stack(arrays), *records)


def filled(blank: Record, pieces: Iterable[tuple[Array, Record]]) -> Record:
    """The blank record, with each piece put into its rows."""
    if pieces := list(pieces):
        rows = np.concatenate([rows for rows, _ in pieces])

        def put(whole: Array, *parts: Array) -> None:
            whole[rows] = np.concatenate(parts) if len(parts) > 1 else parts[0]

        map_arrays(put, blank, *(piece for _, piece in pieces))
    return blank
