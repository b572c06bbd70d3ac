"""Finds the columns of a frame that a call is about."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from typing import Any

import pandas as pd
from pandas.api.types import is_hashable

from .._runtime import first_few, suggest
from .companions import by_position, is_constant, takes_arrays
from .groups import Grouped
from .layout import column_name
from .misreads import about_header, likely_cause, why_text
from .namesakes import is_made_from_values
from .values import holds_intervals, is_measurement, is_mostly_numbers, other_than_numbers


def choose_columns(
    grouped: Grouped, columns: Any, sources: Mapping[str, Any]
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

    taken = {*grouped.excluded, *source_labels(frame, sources)}
    reserved = {position for label in taken for position in _matches(frame, label)}
    offered = _positions(frame, grouped.selection or [], "columns") or range(frame.shape[1])
    free = [position for position in offered if position not in reserved]
    if grouped.selection and free:
        return free, []
    others = other_than_numbers(frame, free)
    chosen = [p for p in free if p not in others or is_measurement(others[p])]
    if not chosen:  # Intervals come second, as beside numbers they are probably their bins.
        chosen = [position for position, column in others.items() if holds_intervals(column)]
    textual = [p for p in sorted(others.keys() - chosen) if is_mostly_numbers(others[p])]
    notes = [_passed_over(frame, textual)] if textual else about_header(frame)
    if not chosen and len(frame):
        listed = first_few((f"{k!r} ({v})" for k, v in frame.dtypes.items()), frame.shape[1], 6)
        cause = likely_cause(frame) or "".join(notes)
        if not cause and any(isinstance(source, pd.Series) for source in sources.values()):
            cause = (
                "A Series stands for the column that it is named after, unless columns= names it."
            )
        raise ValueError(f"columns: none is left to test among {listed}. {cause}".strip())
    return chosen, notes


def _passed_over(frame: pd.DataFrame, positions: list[int]) -> str:
    labels = first_few((repr(frame.columns[position]) for position in positions), len(positions))
    cause = why_text(frame.iloc[:, positions[0]], column_name(frame.columns[positions[0]]))
    return f"Passed over column {labels}: mostly numbers, but stored as text. {cause}"


def source_labels(frame: pd.DataFrame, sources: Mapping[str, Any]) -> list[Hashable]:
    """The labels of the columns that serve as companions."""
    labels = []
    for argument, source in sources.items():
        if isinstance(source, pd.Series):
            namesakes = (frame.iloc[:, position] for position in _matches(frame, source.name))
            if not any(is_made_from_values(argument, source, column) for column in namesakes):
                labels.append(source.name)
        elif not is_constant(argument, source) and not _is_by_position(argument, source):
            labels.append(_label(argument, source))
    return labels


def lined_up(argument: str, source: pd.Series, index: pd.Index) -> pd.Series:
    if source.index.equals(index):
        return source
    if not source.index.is_unique or not index.isin(source.index).all():
        raise ValueError(
            f"{argument}: the Series does not line up with the data; pass a column label, or "
            "a Series whose index has each of the data's labels once"
        )
    return source.reindex(index)


def find_companion(grouped: Grouped, argument: str, source: Any) -> tuple[pd.Series, str]:
    """The column given for an argument, row for row with the data, and a name for it."""
    index = grouped.frame.index
    if is_constant(argument, source):
        return pd.Series(source, pd.RangeIndex(len(index))), argument
    if _is_by_position(argument, source):
        return by_position(argument, source, len(index)), argument
    if isinstance(source, pd.Series):
        return lined_up(argument, source, index), argument
    if grouped.parent is None:
        raise KeyError(
            f"{argument}: column {_label(argument, source)!r} cannot be reached from a Series; "
            "pass a Series with the same index, or call .gof on the DataFrame with columns="
        )
    positions = _positions(grouped.parent, [_label(argument, source)], argument)
    if len(positions) > 1:
        raise ValueError(f"{argument}: {len(positions)} columns are called {source!r}; rename one")
    return grouped.parent.iloc[:, positions[0]], f"{argument} column {source!r}"


def _is_array(value: Any) -> bool:
    return pd.api.types.is_list_like(value) and not isinstance(value, tuple)


def _is_by_position(argument: str, source: Any) -> bool:
    return takes_arrays(argument) and _is_array(source) and not isinstance(source, pd.Series)


def _label(argument: str, source: Any) -> Hashable:
    if _is_array(source):
        raise TypeError(
            f"{argument} must be a column label or a Series with the data's index, "
            f"not a {type(source).__name__}"
        )
    return source


def _matches(frame: pd.DataFrame, label: Hashable) -> list[int]:
    """The positions that a label matches: any duplicates, or all under a MultiIndex's top level."""
    labels = frame.columns.tolist()
    if isinstance(frame.columns, pd.MultiIndex):
        return [i for i, own in enumerate(labels) if label in (own, own[0])]
    return [i for i, own in enumerate(labels) if label in (own,)]


def _by_label(frame: pd.DataFrame) -> dict[Hashable, list[int]]:
    """What `_matches` gives for each of the frame's own labels."""
    positions, is_nested = defaultdict(list), isinstance(frame.columns, pd.MultiIndex)
    for position, label in enumerate(frame.columns.tolist()):
        positions[label].append(position)
        if is_nested:
            positions[label[0]].append(position)
    return positions


def no_column(frame: pd.DataFrame, label: Hashable, argument: str) -> KeyError:
    advice = likely_cause(frame) or suggest(label, frame.columns)
    return KeyError(f"{argument}: no column {label!r}. {advice}")


def _positions(frame: pd.DataFrame, labels: list[Any], argument: str) -> list[int]:
    # A search for each of many labels would take quadratic time, so most are looked up.
    known = _by_label(frame) if len(labels) > 1 else {}
    by_label = [
        known[label] if is_hashable(label) and label in known else _matches(frame, label)
        for label in labels
    ]
    if not all(by_label):
        raise no_column(frame, labels[by_label.index([])], argument)
    return list(dict.fromkeys(position for matches in by_label for position in matches))
