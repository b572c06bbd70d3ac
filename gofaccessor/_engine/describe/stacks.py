"""Lays a call's columns end to end, so that they share blocks as the groups of one column do.

The columns have the same rows, groups and kinds of companion. Samples are numbered by group, and
then by column.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..._math import batches
from ..._types import Array
from .ragged import Column

# Stacking copies the columns and repeats their companions, so this bounds the memory that it takes.
_MOST_VALUES = 2**19


class Stack(NamedTuple):
    """Neighbouring columns as one, which has a group for each of their samples."""

    column: Column
    #: The columns' positions within the call, and the number of each group's sample.
    positions: range
    samples: Array

    def place_of(self, row: int) -> tuple[int, int]:
        """The position of the column that a row came from, and its row there."""
        place, own_row = divmod(row, len(self.column.values) // len(self.positions))
        return self.positions[place], own_row


def stacks(columns: Sequence[Column]) -> Iterator[Stack]:
    """The columns in stacks, each made only when it is wanted. A long column is left as it is."""
    for some in batches(len(columns), len(columns[0].values), _MOST_VALUES) if columns else ():
        positions = range(some.start, some.stop)
        firsts = np.arange(columns[0].groups)[:, None] * len(columns)
        samples = firsts + np.arange(some.start, some.stop)
        yield Stack(_end_to_end(columns[some]), positions, samples.ravel())


def _end_to_end(columns: Sequence[Column]) -> Column:
    first, count = columns[0], len(columns)
    if count == 1:
        return first
    codes = np.where(first.codes < 0, -1, first.codes * count + np.arange(count)[:, None])
    values = np.concatenate([column.values for column in columns])
    companions = {
        name: np.concatenate([column.companions[name] for column in columns])
        for name in first.companions
    }
    return Column(values, codes.ravel(), first.groups * count, companions)


def take_samples(columns: Sequence[Column], numbers: Array) -> Column:
    """The samples with these numbers, which are in order, as the groups of one column."""
    if len(columns) == 1 and len(numbers) == columns[0].groups:
        return columns[0]
    places = np.full(len(columns) * columns[0].groups, -1)
    places[numbers] = np.arange(len(numbers))
    pieces = []
    for column, _, samples in stacks(columns):
        # The last place is for the rows that are in no group.
        codes = np.append(places[samples], -1)[column.codes]
        rows = np.flatnonzero(codes >= 0)
        pieces.append([each[rows] for each in (column.values, codes, *column.companions.values())])
    values, codes, *others = map(np.concatenate, zip(*pieces, strict=True))
    companions = dict(zip(columns[0].companions, others, strict=True))
    return Column(values, codes, len(numbers), companions)
