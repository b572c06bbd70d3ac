"""Notes on calls that run, but probably answer another question than the one that was meant."""

import re
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._engine import Column
from .._engine.describe import stacks
from .._reading import Grouped, as_float, column_name, is_measurement, source_labels
from .._request import Request
from .._types import Array

_COUNT_NAME = re.compile(r"qty|quantity|counts?|freq|frequency", re.IGNORECASE)
_CENSORING_NAME = re.compile(r"(is[_ ]?)?(censored|censoring|suspended|suspension)", re.IGNORECASE)

# These index the second and third axes of a tally of rows. Its first axis is the data column.
_CENSORED, _FAILED, _BLANK, _BELOW = range(4)
_WITH_TIME, _WITHOUT_TIME = range(2)
_INCOMPLETE = {"event", "upper", "below", "entry", "cutoff"}


def expects_counts(request: Request) -> bool:
    """Whether such data often come as a table with a number of units in each row."""
    return request.distribution.discrete or request.given.has("resolution", *_INCOMPLETE)


def about_counts(
    grouped: Grouped,
    tested: list[int],
    sources: Mapping[str, Any],
    request: Request,
    by_dtype: bool = False,
) -> list[str]:
    """Notes on columns that look like unused frequencies. A lazy frame is judged `by_dtype`."""
    if grouped.parent is None or "weights" in sources:
        return []
    if not any(map(is_count_name, grouped.parent.columns.tolist())):
        return []
    in_use = [*grouped.excluded, *source_labels(grouped.parent, sources)]
    if len(tested) == 1:  # A lone column may rightly be a count, as of cycles to failure.
        in_use.append(grouped.frame.columns[tested[0]])
    return [
        unused_count(label)
        for label, column in grouped.parent.items()
        if is_count_name(label)
        and label not in in_use
        and _could_be_weights(column, by_dtype)
        and (expects_counts(request) or (not by_dtype and _is_a_table(grouped, tested, column)))
    ]


def is_count_name(label: Hashable) -> bool:
    return bool(_COUNT_NAME.fullmatch(str(label).strip()))


def unused_count(label: Hashable) -> str:
    return (
        f"Column {label!r} looks like a number of units, but each row was taken as one unit. "
        f"If it is, pass weights={label!r}; if not, leave it out of the frame or rename it."
    )


def _is_a_table(grouped: Grouped, tested: list[int], counts: pd.Series) -> bool:
    """Whether each value comes once in its group, sorted by value or, as by value_counts, count."""
    others = (column for _, column in grouped.frame.iloc[:, tested].items())
    values = next((column for column in others if column.name != counts.name), None)
    if values is None or not is_measurement(values):
        return False
    table = pd.DataFrame({"value": as_float(values, ""), "count": as_float(counts, "")})
    steps = table.groupby(grouped.codes).diff().dropna()
    is_ordered = (steps["value"] > 0).all() or (steps["count"] <= 0).all()
    return len(steps) > 2 and is_ordered and (steps["value"] != 0).all()


def _could_be_weights(column: pd.Series, by_dtype: bool) -> bool:
    if by_dtype:
        return column.dtype.kind in "iu"
    if not is_measurement(column):
        return False
    values = as_float(column.dropna(), "")
    return bool((values >= 0).all() and (values == np.floor(values)).all() and (values != 1).any())


def about_event(sources: Mapping[str, Any]) -> list[str]:
    """A note if the `event` column has a name, such as "censored", that says the opposite."""
    label = sources.get("event")
    if not isinstance(label, str) or not _CENSORING_NAME.fullmatch(label.strip()):
        return []
    return [
        f"event={label!r} was read as 1 for a failure, but its name suggests 1 for a survivor. "
        f"If so, pass event=data[{label!r}] == 0. If 1 marks a non-detect, pass below={label!r} "
        f"instead. If 1 is a failure, pass event=data[{label!r}]."
    ]


def tally_rows(columns: Sequence[Column]) -> Array:
    """Counts of rows by column, flag and presence of a time. Tallies of parts can be added."""
    tally = np.zeros((len(columns), 4, 2), np.int64)
    if not columns or {"event", "below"}.isdisjoint(columns[0].companions):
        return tally
    for column, positions, _ in stacks(columns):
        event, below = (column.companions.get(name) for name in ("event", "below"))
        counted, no_time = column.codes >= 0, np.isnan(column.values)
        if no_time.any():  # A sample with no value at all is left to its status to report.
            counted &= np.bincount(column.codes + 1, ~no_time)[column.codes + 1] > 0
        states = {}
        if below is not None:
            states[_BELOW] = counted & (below == 1)
            counted &= below != 1
        if event is not None:
            by_flag = {_CENSORED: event == 0, _FAILED: event == 1, _BLANK: np.isnan(event)}
            states |= {state: counted & rows for state, rows in by_flag.items()}
        for state, rows in states.items():
            for time, has_it in (_WITH_TIME, ~no_time), (_WITHOUT_TIME, no_time):
                by_column = (rows & has_it).reshape(len(positions), -1)
                tally[positions, state, time] = by_column.sum(axis=1)
    return tally


class RowTally(NamedTuple):
    counts: Array
    labels: Sequence[Hashable]
    #: Whether the data are a grid, whose padding has NaN for a value but may still have a flag.
    is_padded: bool


def about_dropped_rows(tally: RowTally) -> list[str]:
    """Notes on survivors and non-detects that were lost for want of a flag or a value."""
    notes = []
    has_lost = tally.counts[:, :, _WITHOUT_TIME].any(axis=1) | tally.counts[:, _BLANK].any(axis=1)
    for position in np.flatnonzero(has_lost).tolist():
        counts, label = tally.counts[position], tally.labels[position]
        rows, blank = counts.sum(axis=1), counts[_BLANK, _WITH_TIME]
        if lost := counts[_BELOW, _WITHOUT_TIME]:
            notes.append(
                f"{lost:,} of the {rows[_BELOW]:,} rows marked by below have no value in "
                f"{column_name(label)} and were dropped, so values look too high. Give each its "
                "detection limit as its value, as in values.fillna(limits)."
            )
        if blank > max(counts[:, _WITH_TIME].sum() / 10, 2) and not rows[_CENSORED]:
            notes.append(
                f"event is missing in {blank:,} rows, which were dropped, and never 0. "
                "If a blank means censored, fill it with 0."
            )
        # Values that are missing by chance are missing among the failures too.
        share_lost = counts[:, _WITHOUT_TIME] / np.maximum(rows, 1)
        is_mostly_lost = share_lost[_CENSORED] >= (1 if tally.is_padded else 0.5)
        if is_mostly_lost and share_lost[_CENSORED] > 2 * share_lost[_FAILED]:
            notes.append(
                f"{counts[_CENSORED, _WITHOUT_TIME]:,} of the {rows[_CENSORED]:,} censored rows "
                f"have no time in {column_name(label)} and were dropped, so lives look too short. "
                "Give each its age at the end of the study, as in "
                "failed_on.fillna(end_of_study) - installed_on."
            )
    return list(dict.fromkeys(notes))
