"""Reads a laboratory's results, such as "<0.5", "ND" and "0.71 J", as numbers and flags."""

from collections.abc import Collection, Iterable

import numpy as np
import pandas as pd

from .._engine import RowError
from .._types import Array
from .companions import mixed_units
from .values import MARKED_RESULT, as_float, is_duration, other_than_numbers

#: The companions that results stand for, and what each is for a measured value.
FLAGS = {"below": 0.0, "event": 1.0}


def implied_flags(
    frame: pd.DataFrame, positions: Iterable[int], sources: Collection[str]
) -> list[str]:
    """The companions that these columns supply, which is none if they hold only plain numbers."""
    texts = (
        text for each in other_than_numbers(frame, positions).values() for text in _texts(each)
    )
    marked = list(filter(MARKED_RESULT.match, texts))
    if not marked and "limit" not in sources:
        return []
    for name in (name for name in (*FLAGS, "upper", "rank") if name in sources):
        cause = f"results such as {marked[0]!r}" if marked else "limit="
        raise ValueError(
            f"{name} does not go with {cause}, as the text itself says which values are censored. "
            f"Leave {name} out, and write them as '<0.5' or '>100'; or give plain numbers and no "
            "limit="
        )
    return list(FLAGS) if any(">" in text for text in marked) else ["below"]


def may_hold_text(column: pd.Series) -> bool:
    return column.dtype.kind in "OU"


def _texts(column: pd.Series) -> Iterable[str]:
    """The distinct strings in a column, in order."""
    if not may_hold_text(column):
        return ()
    cells = column.to_numpy() if column.dtype == object else column.unique().tolist()
    return dict.fromkeys(cell for cell in cells if isinstance(cell, str))


def read_results(
    column: pd.Series, name: str, limits: pd.Series | None
) -> tuple[Array, dict[str, Array]]:
    """Each result's value or limit, and its `below` and `event`."""
    matches = {text: match for text in _texts(column) if (match := MARKED_RESULT.match(text))}
    if not matches:
        return as_float(column, name), {k: np.full(len(column), v) for k, v in FLAGS.items()}
    # A last entry serves the cells that are not marked, whose place is −1.
    places = pd.Index(list(matches), dtype=object).get_indexer(column.astype(object))
    signs = np.array([*((m["sign"] or m["flag"] or "U").upper() for m in matches.values()), ""])
    stated = np.array([*(m["bound"] or m["number"] or "nan" for m in matches.values()), "0"], float)
    is_marked = places >= 0
    values = np.where(is_marked, stated[places], as_float(column, name, only=~is_marked))
    if (lacks_limit := is_marked & np.isnan(values)).any():
        values[lacks_limit] = _limits_of(column, lacks_limit, name, limits)
    below, event = np.isin(signs, ["<", "U"]), signs != ">"
    return values, {"below": below[places].astype(float), "event": event[places].astype(float)}


def _limits_of(column: pd.Series, is_wanted: Array, name: str, limits: pd.Series | None) -> Array:
    """The detection limits of the non-detects that state none."""
    found = np.full(len(column), np.nan)
    if limits is not None:
        if is_duration(limits):
            raise mixed_units(name, "limit")
        # As text, a float32 has the digits that it was written with.
        written = limits.astype(str) if limits.dtype == np.float32 else limits
        found = as_float(written, "limit", only=is_wanted)
    for row in np.flatnonzero(is_wanted & ~((found > 0) & (found < np.inf)))[:1]:
        remedy = "pass it as limit=, which takes a number, a column's label or a Series"
        if limits is not None:
            remedy = f"limit must be a positive number there, not {found[row]:g}"
        fault = f"{name} holds {column.iloc[row]!r}, a non-detect that states no detection limit"
        raise RowError(0, int(row), f"{fault}; {remedy}")
    return found[is_wanted]
