"""Finds the columns that a call is about, and hands them to the engine as arrays."""

import numbers
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._checks import first_few, suggest
from .._engine.errors import SampleError
from .._engine.ragged import Column
from .._math.jit import Array
from .groups import Grouped
from .values import as_companion, as_float, is_measurement, is_mostly_numbers


class Layout(NamedTuple):
    """Names the samples of a call, which run by group and then by column."""

    keys: pd.DataFrame
    labels: list[Hashable]

    def group(self, sample: int) -> str:
        row = sample // len(self.labels)
        return ", ".join(f"{name}={values.iloc[row]}" for name, values in self.keys.items())

    def label(self, sample: int) -> Hashable:
        return self.labels[sample % len(self.labels)]

    def describe(self, sample: int) -> str:
        group = self.group(sample)
        return _column_name(self.label(sample)) + (f" ({group})" if group else "")

    @contextmanager
    def naming_errors(self) -> Iterator[None]:
        try:
            yield
        except SampleError as error:
            raise ValueError(f"{error}. Found in {self.describe(error.sample)}.") from None


class Samples(NamedTuple):
    layout: Layout
    columns: list[Column]
    notes: list[str]


def name_companions(event: Any, rank: Any, size: Any, covariates: Any = None) -> dict[str, Any]:
    """The arguments that were given, with one entry per covariate."""
    several = covariates if isinstance(covariates, list | pd.Index) else [covariates]
    named = {"event": event, "rank": rank, "size": size}
    named |= {f"covariates[{i}]": covariate for i, covariate in enumerate(several)}
    return {argument: source for argument, source in named.items() if source is not None}


def gather(grouped: Grouped, columns: Any, companions: Mapping[str, Any]) -> Samples:
    positions, notes = choose_columns(grouped, columns, companions)
    arrays = {
        argument: as_companion(argument, *_companion(grouped, argument, source))
        for argument, source in companions.items()
    }
    notes += _blank_events(arrays["event"]) if "event" in arrays else []
    labels = grouped.frame.columns[positions].tolist()
    values = [
        as_float(grouped.frame.iloc[:, position], _column_name(label))
        for position, label in zip(positions, labels, strict=True)
    ]
    data = [Column(array, grouped.codes, len(grouped.keys), arrays) for array in values]
    return Samples(Layout(grouped.keys, labels), data, notes)


def choose_columns(
    grouped: Grouped, columns: Any, companions: Mapping[str, Any]
) -> tuple[list[int], list[str]]:
    """The positions of the columns to test, and notes on any that were passed over."""
    frame = grouped.frame
    if columns is not None:
        is_list = isinstance(columns, tuple) and not _matches(frame, columns)
        labels = list(columns) if is_list or _is_array(columns) else [columns]
        if not labels:
            raise ValueError("columns is empty; name at least one, or leave it out")
        return _positions(frame, labels, "columns"), []
    if grouped.is_series:
        return [0], []

    taken = set(grouped.excluded)
    for argument, source in companions.items():
        if not _is_constant(argument, source):
            taken.add(source.name if isinstance(source, pd.Series) else _label(argument, source))
    reserved = {position for label in taken for position in _matches(frame, label)}
    offered = _positions(frame, grouped.selection or [], "columns") or range(frame.shape[1])
    free = [position for position in offered if position not in reserved]
    if grouped.selection and free:
        return free, []
    chosen = [position for position in free if is_measurement(frame.iloc[:, position])]
    textual = [
        repr(frame.columns[position])
        for position in free
        if position not in chosen and is_mostly_numbers(frame.iloc[:, position])
    ]
    notes = [
        f"Passed over column {first_few(textual, len(textual))}: mostly numbers, but stored as "
        "text. Name it in columns= to test it, or to see which value is not a plain number."
    ] * bool(textual)
    if not chosen and len(frame):
        found = first_few((f"{k!r} ({v})" for k, v in frame.dtypes.items()), frame.shape[1], 6)
        raise ValueError(" ".join([f"columns: none is left to test among {found}.", *notes]))
    return chosen, notes


def _blank_events(event: Array) -> list[str]:
    """Spreadsheets often leave the flag of a censored unit blank."""
    blank = np.isnan(event).sum()
    if blank <= max(len(event) / 10, 2) or (event == 0).any():
        return []
    return [
        f"event is missing in {blank:,} rows, which were dropped, and never 0. "
        "If a blank means censored, fill it with 0."
    ]


def _companion(grouped: Grouped, argument: str, source: Any) -> tuple[pd.Series, str]:
    """The column given for an argument, row for row with the data, and a name for it."""
    index = grouped.frame.index
    if _is_constant(argument, source):
        return pd.Series(np.full(len(index), source)), argument
    if isinstance(source, pd.Series):
        if source.index.equals(index):
            return source, argument
        if not source.index.is_unique or not index.isin(source.index).all():
            raise ValueError(
                f"{argument}: the Series does not line up with the data; pass a column label, or "
                "a Series whose index has each of the data's labels once"
            )
        return source.reindex(index), argument
    if grouped.parent is None:
        raise KeyError(
            f"{argument}: column {_label(argument, source)!r} cannot be reached from a Series; "
            "pass a Series with the same index, or call .gof on the DataFrame with columns="
        )
    positions = _positions(grouped.parent, [_label(argument, source)], argument)
    if len(positions) > 1:
        raise ValueError(f"{argument}: {len(positions)} columns are called {source!r}; rename one")
    return grouped.parent.iloc[:, positions[0]], f"{argument} column {source!r}"


def _is_constant(argument: str, source: Any) -> bool:
    return argument == "size" and isinstance(source, numbers.Real)


def _is_array(value: Any) -> bool:
    return pd.api.types.is_list_like(value) and not isinstance(value, tuple)


def _label(argument: str, source: Any) -> Hashable:
    if _is_array(source):
        raise TypeError(
            f"{argument} must be a column label or a Series with the data's index, "
            f"not a {type(source).__name__}"
        )
    return source


def _matches(frame: pd.DataFrame, label: Hashable) -> list[int]:
    """A label may match several columns: duplicates, or all under a MultiIndex's top level."""
    nested = isinstance(frame.columns, pd.MultiIndex)
    return [i for i, c in enumerate(frame.columns) if label in ((c, c[0]) if nested else (c,))]


def _positions(frame: pd.DataFrame, labels: list[Any], argument: str) -> list[int]:
    found = [_matches(frame, label) for label in labels]
    if not all(found):
        label = labels[found.index([])]
        raise KeyError(f"{argument}: no column {label!r}. {suggest(label, frame.columns)}")
    return list(dict.fromkeys(position for matches in found for position in matches))


def _column_name(label: Hashable) -> str:
    return "the data" if label is None else f"column {label!r}"
