"""Turns a column of values with group codes into blocks of equal-sized samples."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._math.jit import Array, kernel
from .._samples.block import rows_per_block

_SLICE = 2**16


class Column(NamedTuple):
    values: Array
    #: Each value's group, or −1 for none.
    codes: Array
    groups: int
    #: Float arrays aligned with the values: event, rank, size, or one per covariate.
    companions: Mapping[str, Array]

    @classmethod
    def of_rows(
        cls, values: Array, groups: int, width: int, companions: Mapping[str, Array]
    ) -> "Column":
        """Groups of equal width, laid end to end."""
        return cls(values, np.repeat(np.arange(groups), width), groups, companions)


class Bucket(NamedTuple):
    """Groups of one size, one per row, in the order their values came in."""

    groups: Array
    x: Array
    companions: dict[str, Array]


def split(column: Column) -> tuple[list[Bucket], Array]:
    """The buckets, which are copies, and each group's count of missing rows."""
    missing = np.isnan(column.values)
    for array in column.companions.values():
        missing |= np.isnan(array)
    # Kernels copy pandas' read-only arrays, which costs little a slice at a time.
    slices = [slice(start, start + _SLICE) for start in range(0, len(missing), _SLICE)]
    sizes, n_missing = counts = np.zeros((2, column.groups), np.int64)
    for rows in slices:
        _count(column.codes[rows], missing[rows], counts)
    # Laying groups out by size makes every bucket a contiguous slice of one array.
    order = np.argsort(sizes, kind="stable")
    ends = np.cumsum(sizes[order])
    starts = np.empty_like(ends)
    starts[order] = ends - sizes[order]

    def arranged(array: Array) -> Array:
        out, cursor = np.empty(sizes.sum()), starts.copy()
        for rows in slices:
            _scatter(array[rows], column.codes[rows], missing[rows], cursor, out)
        return out

    values = arranged(column.values)
    companions = {name: arranged(array) for name, array in column.companions.items()}
    buckets = []
    for first, last in _runs(sizes[order]):
        groups = order[first:last]
        span, shape = slice(starts[groups[0]], ends[last - 1]), (len(groups), sizes[groups[0]])
        parts = {name: array[span].reshape(shape) for name, array in companions.items()}
        buckets.append(Bucket(groups, values[span].reshape(shape), parts))
    return buckets, n_missing


def _runs(sizes: Array) -> Iterator[tuple[int, int]]:
    """Ranges of equal sizes, each no larger than a block."""
    edges = np.flatnonzero(np.diff(sizes, prepend=-1, append=-1)).tolist()
    for first, last in pairwise(edges):
        rows = rows_per_block(sizes[first])
        yield from ((start, min(start + rows, last)) for start in range(first, last, rows))


def alike(rows: Array) -> list[Array]:
    """The indices of each set of equal rows."""
    if (rows == rows[:1]).all():
        return [np.arange(len(rows))] if len(rows) else []
    order = np.lexsort(rows.T)
    return np.split(order, 1 + np.flatnonzero((np.diff(rows[order], axis=0) != 0).any(axis=1)))


@kernel
def _count(codes: Array, missing: Array, counts: Array) -> None:
    for i in range(len(codes)):
        if codes[i] >= 0:
            counts[1 if missing[i] else 0, codes[i]] += 1


@kernel
def _scatter(values: Array, codes: Array, missing: Array, cursor: Array, out: Array) -> None:
    for i in range(len(codes)):
        if codes[i] >= 0 and not missing[i]:
            out[cursor[codes[i]]] = values[i]
            cursor[codes[i]] += 1
