"""Hands a frame's columns to the engine as arrays."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._engine import Column
from .._engine.describe import take_samples
from .._types import Array
from .alike import end_to_end, read_alike
from .clocks import Clock
from .columns import find_companion
from .companions import ByColumn, as_companion, check_units
from .groups import Grouped
from .laboratory import read_results
from .layout import Layout, column_name, naming_errors
from .precision import StatedNumbers
from .values import as_float, holds_durations, holds_intervals, interval_ends, other_than_numbers


class Samples(NamedTuple):
    """What every container hands to the pipeline: columns of numbers, and names for their parts."""

    columns: list[Column]
    labels: list[Hashable]
    name_sample: Callable[[int], str]
    name_row: Callable[[int], str]
    #: The times that the rows were recorded at, if they are known.
    clock: Clock | None = None
    #: Whether each column held durations, or None if it gave no sign.
    in_seconds: Sequence[bool | None] = ()
    #: Whether the data are a grid, where a NaN may be padding and not a lost value.
    is_grid: bool = False

    @property
    def total(self) -> int:
        return len(self.columns) * self.columns[0].groups if self.columns else 0

    @property
    def companions(self) -> Mapping[str, Array]:
        """The first column's companions. Every column has the same regressors."""
        return self.columns[0].companions if self.columns else {}

    def take(self, numbers: Array) -> "Samples":
        """The samples with these numbers, which are in order, as the groups of one column."""
        if len(self.columns) == 1 and len(numbers) == self.total:
            return self
        column = take_samples(self.columns, numbers)
        kinds = {self.in_seconds[p] for p in np.unique(numbers % len(self.columns)).tolist()}
        in_seconds = [kinds.pop() if len(kinds) == 1 else None]
        return Samples(
            [column], [None], lambda i: self.name_sample(int(numbers[i])), str, None, in_seconds
        )

    def naming_errors(self) -> AbstractContextManager[None]:
        return naming_errors(self.labels, self.name_sample, self.name_row)


def has_intervals(grouped: Grouped, positions: list[int], sources: Mapping[str, Any]) -> bool:
    """Whether any column under test holds intervals, which supply their own `upper`."""
    any_intervals = any(map(holds_intervals, other_than_numbers(grouped.frame, positions).values()))
    if any_intervals and "upper" in sources:
        raise ValueError("upper: a column of intervals has its own upper ends; leave upper out")
    return any_intervals


def gather(
    grouped: Grouped,
    positions: list[int],
    sources: Mapping[str, Any],
    discrete: bool,
    numbers: StatedNumbers,
    name_row: Callable[[int], str],
    flags: Sequence[str],
) -> Samples:
    """The samples in the columns at these positions, whose text supplies these `flags`."""
    frame = grouped.frame
    layout = Layout(grouped.keys, frame.columns[positions].tolist())
    intervals = has_intervals(grouped, positions, sources)
    series: dict[str, pd.Series] = {}
    arrays, in_seconds = {}, dict[int, bool | None]()

    def read(places: list[int]) -> Column:
        own, label = [positions[place] for place in places], layout.labels[places[0]]
        for argument, source in sources.items():
            if isinstance(source, ByColumn):
                series[argument], name = end_to_end(source.frame, own), f"{argument} column {label}"
            elif argument in series:  # It was read for an earlier column, and is shared.
                continue
            else:
                series[argument], name = find_companion(grouped, argument, source)
            if argument != "limit":  # It is read only where a non-detect needs it.
                arrays[argument] = as_companion(argument, series[argument], name)
        name, companions = column_name(label), dict(arrays)
        lower = upper = end_to_end(frame, own)
        if holds_intervals(lower):
            lower, upper = interval_ends(lower, name, discrete)
        if intervals:
            companions["upper"] = as_float(upper, name)
        if flags:
            values, marks = read_results(lower, name, series.get("limit"))
            companions |= {flag: marks[flag] for flag in flags}
        else:
            values = as_float(lower, name)
        check_units(lower, name, series)
        in_seconds.update(dict.fromkeys(places, holds_durations(lower)))
        column = Column(values, grouped.codes, len(grouped.keys), companions)
        return numbers.matched(column, lower.dtype, series)

    with naming_errors([], layout.describe, name_row):
        columns = read_alike(read, frame.dtypes.to_numpy()[positions].tolist(), len(frame))
    kinds = [in_seconds[place] for place in range(len(columns))]
    return Samples(columns, layout.labels, layout.describe, name_row, in_seconds=kinds)
