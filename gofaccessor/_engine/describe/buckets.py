"""Splits a call's columns into buckets of samples, and describes each bucket."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from ..._request import Request
from ..._runtime import Workers
from ..status import Flags, Status
from .description import Description
from .exact import describe_order_statistics
from .facts import Edges, Facts, Ties
from .field import describe_intervals
from .ragged import Bucket, Column, Padding, split
from .rows import check_rows
from .stacks import stacks
from .zeros import with_zeros_apart

R = TypeVar("R")

_SMALL_BUCKET = 2**15


def map_buckets(
    task: Callable[[Bucket], R],
    request: Request,
    columns: Sequence[Column],
    workers: Workers,
    mixes_sizes: bool = False,
) -> list[R]:
    """Run a task on every bucket. Samples are numbered by group, and then by column.

    With `mixes_sizes`, the task can take complete samples in a block that is `BySize`.
    """
    padding = Padding.RARE_SIZES if mixes_sizes else Padding.NONE
    padding = padding if request.given.is_order_statistics else Padding.ALL

    def size(bucket: Bucket) -> int:
        return bucket.x.size

    results: list[R] = []
    for stack in stacks(columns):
        rows = check_rows(request, stack.column, stack.place_of)
        buckets = split(rows, stack.samples, padding)
        workers.expect(sum(map(size, buckets)))
        # The largest go first, so that a large job compiles at once.
        buckets.sort(key=size, reverse=True)
        small = [bucket for bucket in buckets if size(bucket) < _SMALL_BUCKET]
        large = [bucket for bucket in buckets if size(bucket) >= _SMALL_BUCKET]
        results += workers.map(task, large, size)
        quick = workers.map_while_quick(task, small, size)
        results += quick + workers.map(task, small[len(quick) :], size)
    return results


def describe(request: Request, bucket: Bucket) -> Description:
    if not bucket.x.size:
        nothing = np.zeros(len(bucket.x), bool)
        facts = Facts.of(bucket.sizes, Ties.none(len(nothing)), Edges(nothing, nothing))
        return Description(bucket, facts, Flags.none(len(nothing)).adding(True, Status.too_few))
    by_kind = describe_order_statistics if request.given.is_order_statistics else describe_intervals
    description = by_kind(request, bucket)
    if request.given.zeros_apart:
        return with_zeros_apart(request, description, bucket.x)
    return description
