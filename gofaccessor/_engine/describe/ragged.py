"""Turns a column of values with group codes into blocks of equal-sized samples."""

from collections.abc import Iterator, Mapping
from enum import Enum, auto
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..._math import batches, kernel
from ..._samples import rows_per_block
from ..._types import Array

# With fewer values than this in all the groups of a size, a bucket costs more than padding does.
_RARE = 2**16


class Padding(Enum):
    """Which groups share a bucket with those of similar size. Their rows end in unset values."""

    NONE = auto()
    #: The rows of such a bucket are in order of size.
    RARE_SIZES = auto()
    ALL = auto()


class Column(NamedTuple):
    values: Array
    #: Each value's group, or −1 for none.
    codes: Array
    groups: int
    #: The call's other columns by argument, with one entry for each covariate and each factor.
    #: All but the factors are floats.
    companions: Mapping[str, Array]

    @classmethod
    def of_rows(
        cls, values: Array, groups: int, width: int, companions: Mapping[str, Array]
    ) -> "Column":
        """Groups of equal width, laid end to end."""
        return cls(values, np.repeat(np.arange(groups), width), groups, companions)

    def by_group(self) -> Iterator["Column"]:
        """Each group as a column of its own."""
        order = np.argsort(self.codes, kind="stable")
        for start, end in pairwise(np.searchsorted(self.codes[order], np.arange(self.groups + 1))):
            rows = order[start:end]
            companions = {name: values[rows] for name, values in self.companions.items()}
            yield Column.of_rows(self.values[rows], 1, len(rows), companions)


class Rows(NamedTuple):
    """A column whose rows have been checked."""

    #: Each factor's values are replaced by their places among its `levels`.
    column: Column
    levels: dict[str, Array]
    #: Which rows have all that is needed, and stand for at least one unit.
    kept: Array
    #: The units that each group lost with the other rows.
    n_missing: Array
    #: The units of each group that are zeros, where those are set apart and so are not kept.
    zeros: Array


class Bucket(NamedTuple):
    """Samples of one width, one per row, with their values in the order that they came in."""

    #: The samples' numbers within the call.
    samples: Array
    #: How much of each row holds data.
    sizes: Array
    n_missing: Array
    zeros: Array
    x: Array
    companions: dict[str, Array]
    levels: dict[str, Array]

    @property
    def is_padded(self) -> bool:
        return bool(self.sizes.min() < self.x.shape[1])

    def fill_padding(self) -> Array:
        """Make the padding a copy of each row's first value, and return every value's weight."""
        padding = np.arange(self.x.shape[1]) >= self.sizes[:, None]
        if padding.any():
            for array in (self.x, *self.companions.values()):
                np.copyto(array, array[:, :1].copy(), where=padding)
        return np.where(padding, 0.0, self.companions.get("weights", 1.0))


def split(checked: Rows, samples: Array, padding: Padding) -> list[Bucket]:
    """Copy the rows that are kept into buckets. `samples` numbers the groups."""
    column, levels, kept, n_missing, zeros = checked
    if column.groups == 1:  # One group needs no kernel, and so no wait for the compiler.
        kept = kept & (column.codes == 0)
        size = np.array([np.count_nonzero(kept)])
        # It is padded as it would be among others, so that its sums round alike.
        spare = (_rounded_up(size) - size).item() * (padding is Padding.ALL)

        def row(array: Array) -> Array:
            values = array[kept].astype(float, copy=False)
            return (np.r_[values, np.empty(spare)] if spare else values)[None]

        companions = {name: row(array) for name, array in column.companions.items()}
        return [Bucket(samples, size, n_missing, zeros, row(column.values), companions, levels)]
    # Kernels copy pandas' read-only arrays, which costs little a slice at a time.
    slices = batches(len(kept), values_each=2)
    sizes = np.zeros(column.groups, np.int64)
    for rows in slices:
        _count(column.codes[rows], kept[rows], sizes)
    widths = _widths(sizes, padding)
    # Laying groups out by width makes every bucket a contiguous slice of one array.
    by_size = [sizes] if padding is Padding.RARE_SIZES else []
    order = np.lexsort((*by_size, widths))
    ends = np.cumsum(widths[order])
    starts = np.empty_like(ends)
    starts[order] = ends - widths[order]

    def arranged(array: Array) -> Array:
        out, cursor = np.empty(widths.sum()), starts.copy()
        for rows in slices:
            _scatter(array[rows], column.codes[rows], kept[rows], cursor, out)
        return out

    values = arranged(column.values)
    companions = {name: arranged(array) for name, array in column.companions.items()}
    buckets = []
    for first, last in _runs(widths[order]):
        groups = order[first:last]
        span, shape = slice(starts[groups[0]], ends[last - 1]), (len(groups), widths[groups[0]])
        parts = {name: array[span].reshape(shape) for name, array in companions.items()}
        x = values[span].reshape(shape)
        counts = sizes[groups], n_missing[groups], zeros[groups]
        buckets.append(Bucket(samples[groups], *counts, x, parts, levels))
    return buckets


def _widths(sizes: Array, padding: Padding) -> Array:
    if padding is Padding.RARE_SIZES:
        capped = np.minimum(sizes, _RARE)
        return np.where(np.bincount(capped)[capped] * sizes < _RARE, _rounded_up(sizes), sizes)
    return _rounded_up(sizes) if padding is Padding.ALL else sizes


def _rounded_up(sizes: Array) -> Array:
    """Sizes padded by at most an eighth, and not at all if large enough to have a block each."""
    step = 2 ** np.maximum(np.frexp(sizes)[1] - 4, 0)
    return np.where(sizes > 2**13, sizes, -(-sizes // step) * step)


def _runs(sizes: Array) -> Iterator[tuple[int, int]]:
    """Ranges of equal sizes, each no larger than a block."""
    edges = np.flatnonzero(np.diff(sizes, prepend=-1, append=-1)).tolist()
    for first, last in pairwise(edges):
        rows = rows_per_block(sizes[first])
        yield from ((start, min(start + rows, last)) for start in range(first, last, rows))


def reorder(order: Array, *arrays: Array) -> list[Array]:
    return [np.take_along_axis(array, order, axis=1) for array in arrays]


def numbered(codes: Array) -> Array:
    """Each row's distinct codes, as 0, 1, … in their order."""
    order = np.argsort(codes, axis=1)
    (ordered,) = reorder(order, codes)
    numbers = np.empty(codes.shape, np.int64)
    changes = np.diff(ordered, axis=1, prepend=ordered[:, :1]) > 0
    np.put_along_axis(numbers, order, changes.cumsum(axis=1), axis=1)
    return numbers


@kernel
def _count(codes: Array, kept: Array, sizes: Array) -> None:
    for i in range(len(codes)):
        if codes[i] >= 0 and kept[i]:
            sizes[codes[i]] += 1


@kernel
def _scatter(values: Array, codes: Array, kept: Array, cursor: Array, out: Array) -> None:
    for i in range(len(codes)):
        if codes[i] >= 0 and kept[i]:
            out[cursor[codes[i]]] = values[i]
            cursor[codes[i]] += 1
