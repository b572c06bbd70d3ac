"""Notes on calls that run, but probably answer another question than the one that was meant."""

import re
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..._engine.describe.ragged import Column
from ..._types import Array
from .columns import source_labels
from .groups import Grouped
from .layout import column_name
from .values import as_float, is_measurement

_COUNT_NAME = re.compile(r"qty|quantity|counts?|freq|frequency", re.IGNORECASE)
_CENSORING_NAME = re.compile(r"(is[_ ]?)?(censored|censoring|suspended|suspension)", re.IGNORECASE)

# The axes of a tally of rows, after the column's.
_CENSORED, _FAILED, _BLANK = range(3)
_WITH_TIME, _WITHOUT_TIME = range(2)


def about_counts(
    grouped: Grouped, tested: list[int], sources: Mapping[str, Any], by_dtype: bool = False
) -> list[str]:
    """A table of time, status and quantity, read as one unit a row. A lazy one goes by dtype."""
    is_field_data = not {"event", "upper", "below"}.isdisjoint(sources)
    if grouped.parent is None or not is_field_data or "weights" in sources:
        return []
    in_use = [*grouped.excluded, *source_labels(sources)]
    if len(tested) == 1:  # such as a count of cycles to failure
        in_use.append(grouped.frame.columns[tested[0]])
    return [
        f"Column {label!r} looks like a number of units, but each row was taken as one unit. "
        f"If it is, pass weights={label!r}; if not, leave it out of the frame."
        for position, label in enumerate(grouped.parent.columns)
        if _COUNT_NAME.fullmatch(str(label).strip())
        and label not in in_use
        and _could_be_weights(grouped.parent.iloc[:, position], by_dtype)
    ]


def _could_be_weights(column: pd.Series, by_dtype: bool) -> bool:
    if by_dtype:
        return column.dtype.kind in "iu"
    if not is_measurement(column):
        return False
    values = as_float(column.dropna(), "")
    return bool((values >= 0).all() and (values == np.floor(values)).all() and (values != 1).any())


def about_event(sources: Mapping[str, Any]) -> list[str]:
    """A flag whose name says the opposite of `event`."""
    label = sources.get("event")
    if not isinstance(label, str) or not _CENSORING_NAME.fullmatch(label.strip()):
        return []
    return [
        f"event={label!r} was read as 1 for a failure, but its name suggests 1 for a survivor. "
        f"If so, pass event=data[{label!r}] == 0. If 1 marks a non-detect, pass below={label!r} "
        f"instead. If 1 is a failure, pass event=data[{label!r}]."
    ]


def tally_rows(columns: Sequence[Column]) -> Array:
    """Rows by column, by `event`, and by whether they have a time. Tallies can be added."""
    tally = np.zeros((len(columns), 3, 2), np.int64)
    for counts, column in zip(tally, columns, strict=True):
        if (event := column.companions.get("event")) is None:
            continue
        counted = (column.codes >= 0) & (column.companions.get("below", 0) != 1)
        no_time = np.isnan(column.values)
        for state, rows in enumerate([event == 0, event == 1, np.isnan(event)]):
            rows &= counted
            counts[state, _WITHOUT_TIME] = np.count_nonzero(rows & no_time)
            counts[state, _WITH_TIME] = np.count_nonzero(rows) - counts[state, _WITHOUT_TIME]
    return tally


def about_dropped_rows(tally: Array, labels: Sequence[Hashable]) -> list[str]:
    """Survivors that were lost for want of a flag or a time, which makes lives look short."""
    notes = []
    for counts, label in zip(tally, labels, strict=True):
        rows = counts.sum(axis=1)
        if rows[_BLANK] > max(rows.sum() / 10, 2) and not rows[_CENSORED]:
            notes.append(
                f"event is missing in {rows[_BLANK]:,} rows, which were dropped, and never 0. "
                "If a blank means censored, fill it with 0."
            )
        # Values that are missing by chance are missing among the failures too.
        share_lost = counts[:, _WITHOUT_TIME] / np.maximum(rows, 1)
        if share_lost[_CENSORED] >= 0.5 and share_lost[_CENSORED] > 2 * share_lost[_FAILED]:
            notes.append(
                f"{counts[_CENSORED, _WITHOUT_TIME]:,} of the {rows[_CENSORED]:,} censored rows "
                f"have no time in {column_name(label)} and were dropped, so lives look too short. "
                "Give each its age at the end of the study, as in "
                "failed_on.fillna(end_of_study) - installed_on."
            )
    return list(dict.fromkeys(notes))
