"""Splits work into batches, so that the memory it needs does not grow with the data."""

# With fewer values than this, threads spend much of their time handing over the GIL.
VALUES_PER_BATCH = 2**17


def batches(count: int, values_each: int, most: int = VALUES_PER_BATCH) -> list[slice]:
    """Split `count` items into slices of at most `most` values. A larger item gets its own."""
    step = max(most // max(values_each, 1), 1)
    return [slice(first, min(first + step, count)) for first in range(0, count, step)]
