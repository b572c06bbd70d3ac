"""Hands a frame's columns to the engine as arrays."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any, NamedTuple

import pandas as pd

from .._engine import Column
from .._types import Array
from .clocks import Clock
from .columns import find_companion
from .companions import ByColumn, as_companion, check_units
from .groups import Grouped
from .layout import Layout, column_name, naming_errors
from .precision import StatedNumbers
from .values import as_float, holds_durations, holds_intervals, interval_ends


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
        return sum(column.groups for column in self.columns)

    @property
    def companions(self) -> Mapping[str, Array]:
        """The first column's companions. Every column has the same regressors."""
        return self.columns[0].companions if self.columns else {}

    def naming_errors(self) -> AbstractContextManager[None]:
        return naming_errors(self.labels, self.name_sample, self.name_row)


def has_intervals(grouped: Grouped, positions: list[int], sources: Mapping[str, Any]) -> bool:
    """Whether any column under test holds intervals, which supply their own `upper`."""
    any_intervals = any(holds_intervals(grouped.frame.iloc[:, position]) for position in positions)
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
) -> Samples:
    """The samples in the columns at these positions."""
    frame = grouped.frame
    layout = Layout(grouped.keys, frame.columns[positions].tolist())
    intervals = has_intervals(grouped, positions, sources)
    series: dict[str, pd.Series] = {}
    arrays, columns, in_seconds = {}, [], []
    with naming_errors([], layout.describe, name_row):
        for position, label in zip(positions, layout.labels, strict=True):
            for argument, source in sources.items():
                if isinstance(source, ByColumn):
                    series[argument], name = source.frame[label], f"{argument} column {label}"
                elif argument in series:  # It was read for an earlier column, and is shared.
                    continue
                else:
                    series[argument], name = find_companion(grouped, argument, source)
                arrays[argument] = as_companion(argument, series[argument], name)
            name, companions = column_name(label), dict(arrays)
            lower = upper = frame.iloc[:, position]
            if holds_intervals(lower):
                lower, upper = interval_ends(lower, name, discrete)
            if intervals:
                companions["upper"] = as_float(upper, name)
            values = as_float(lower, name)
            check_units(lower, name, series)
            in_seconds.append(holds_durations(lower))
            column = Column(values, grouped.codes, len(grouped.keys), companions)
            columns.append(numbers.matched(column, lower.dtype, series))
    return Samples(columns, layout.labels, layout.describe, name_row, in_seconds=in_seconds)
