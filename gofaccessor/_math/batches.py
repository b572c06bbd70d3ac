"""Splits work into batches: of a size that bounds its memory, or of rows that are alike."""

import numpy as np

from .._types import Array

# With fewer values than this, threads spend much of their time handing over the GIL.
VALUES_PER_BATCH = 2**17


def batches(count: int, values_each: int, most: int = VALUES_PER_BATCH) -> list[slice]:
    """Split `count` items into slices of at most `most` values. A larger item gets its own."""
    step = max(most // max(values_each, 1), 1)
    return [slice(first, min(first + step, count)) for first in range(0, count, step)]


def alike(rows: Array, among: Array | None = None) -> list[Array]:
    """The increasing indices of each set of equal rows, among all or those of a mask."""
    if among is not None:
        return [np.flatnonzero(among)[members] for members in alike(rows[among])]
    if (rows == rows[:1]).all():
        return [np.arange(len(rows))] if len(rows) else []
    order = np.lexsort(rows.T)
    return np.split(order, 1 + np.flatnonzero((np.diff(rows[order], axis=0) != 0).any(axis=1)))
