"""Names for the samples and rows that the engine knows only by number."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import pandas as pd

from .._engine import RowError, SampleError


class Layout(NamedTuple):
    """The samples of a call, which are ordered by group and then by column."""

    keys: pd.DataFrame
    labels: list[Hashable]

    def group(self, sample: int) -> str:
        row = sample // len(self.labels)
        return ", ".join(f"{name}={values.iloc[row]}" for name, values in self.keys.items())

    def label(self, sample: int) -> Hashable:
        return self.labels[sample % len(self.labels)]

    def describe(self, sample: int) -> str:
        group = self.group(sample)
        return column_name(self.label(sample)) + (f" ({group})" if group else "")


def column_name(label: Hashable) -> str:
    return "the data" if label is None else f"column {label!r}"


def row_name(index: pd.Index, row: int) -> str:
    (label,) = index[row : row + 1].tolist()
    name = f"row {label!r}" if isinstance(label, str) else f"row {label}"
    return name if index.is_unique else f"{name} (position {row})"


@contextmanager
def naming_errors(
    labels: list[Hashable], name_sample: Callable[[int], str], name_row: Callable[[int], str]
) -> Iterator[None]:
    """Say where the fault lies in an error that gives only a position."""
    try:
        yield
    except SampleError as error:
        raise ValueError(f"{error}. Found in {name_sample(error.sample)}.") from None
    except RowError as error:
        column = f" of {column_name(labels[error.column])}" if len(labels) > 1 else ""
        raise ValueError(f"{error}. Found in {name_row(error.row)}{column}.") from None
