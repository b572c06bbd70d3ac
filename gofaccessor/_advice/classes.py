"""Notices classes whose bounds are not the ones that the values were sorted by."""

from collections.abc import Iterable, Sequence
from itertools import compress

import numpy as np
import pandas as pd

from .._engine import Column
from .._reading import column_name
from .._types import Array

_MOST_ROWS = 10_000
# After a class with this many units, the next count is unlikely to be absent by chance.
_WELL_FILLED = 10
# These run from the default precision of `pd.cut` to the highest that could still be too low.
_PRECISIONS = range(3, 13)


def about_printed_classes(columns: Sequence[Column], discrete: bool) -> list[str]:
    """A note if classes look as printed, like 1–2 and 3–5, since ours exclude the lower bound."""
    described_by = {"upper", "event"} if discrete else {"upper"}
    if not columns or described_by.isdisjoint(columns[0].companions):
        return []
    if not any(map(_is_as_printed, _of_whole_numbers(columns))):
        return []
    for_counts = (
        "subtract 1 from each class's first count, unless the class is a single count: 3–5 is "
        "(2, 5], and 6+ is censored at 5"
    )
    for_measurements = (
        "give the bounds between the classes: 10–19 is (10, 20] in completed units, and "
        "(9.5, 19.5] if rounded to the nearest"
    )
    remedy = for_counts if discrete else for_measurements
    return [
        "Each class begins one above the end of the last, but a lower bound is not part of its "
        f"class, so values between them were taken as never seen. If they are as printed, {remedy}."
    ]


def _of_whole_numbers(columns: Sequence[Column]) -> Iterable[Column]:
    firsts = np.array([column.values[:_MOST_ROWS] for column in columns])
    return compress(columns, np.isfinite(firsts).any(axis=1) & ~(firsts > np.floor(firsts)).any(1))


def _is_as_printed(column: Column) -> bool:
    lower = column.values[:_MOST_ROWS]
    given = {name: values[:_MOST_ROWS] for name, values in column.companions.items()}
    upper = np.where(given.get("event", 1) == 0, np.inf, np.fmin(given.get("upper", lower), np.inf))
    known = np.isfinite(lower)
    lowest, highest = np.unique(np.column_stack([lower, upper])[known], axis=0).T
    gaps, is_range = lowest[1:] - highest[:-1], (highest > lowest)[1:]
    if len(gaps) < 2 or (gaps < 1).any() or 2 * (gaps[is_range] == 1).sum() <= is_range.sum():
        return False
    units = np.nansum((lower == lowest[-2]) * given.get("weights", 1))
    return "upper" in given or units >= _WELL_FILLED


def about_cut(tested: Iterable[pd.Series], units: float) -> list[str]:
    """Notes on rounded edges: `pd.cut` and `pd.qcut` bin by exact edges, then round the labels."""
    return [
        f"The edges of {column_name(column.name)} look rounded to {step:g}, as pd.cut and pd.qcut "
        "round their labels, which can reject a true distribution. If so, cut again with "
        "precision=12."
        for column in tested
        if (step := _harmful_rounding(column, units))
    ]


def _harmful_rounding(column: pd.Series, units: float) -> float:
    bins = getattr(column.dtype, "categories", None)
    if not isinstance(bins, pd.IntervalIndex) or len(bins) < 4 or bins.left.dtype.kind != "f":
        return 0
    edges = bins.left.to_numpy()[1:]  # The outer two were moved to take in the extremes.
    if (edges != bins.right[:-1]).any() or not (step := _rounding_step(edges)):
        return 0
    widths, counts = np.diff(edges), column.value_counts().to_numpy()
    were_equal = np.ptp(widths) < 2.5 * step
    are_quantiles = counts.min() > 1 and np.ptp(counts) <= 1
    # Rounding adds about a sixth of the left-hand side to a χ² statistic.
    matters = units * np.mean((step / widths) ** 2) > 3
    return step if matters and np.ptp(widths) > step / 1000 and (were_equal or are_quantiles) else 0


def _rounding_step(edges: Array) -> float:
    """The step that pandas rounded these edges to, or 0. Its precision skips leading zeros."""
    zeros = np.maximum(-np.floor(np.log10(np.abs(edges) + (edges == 0))) - 1, 0)
    for precision in range(_PRECISIONS.stop):
        digits = (zeros + precision).astype(int).tolist()
        if all(round(edge, count) == edge for edge, count in zip(edges, digits, strict=True)):
            return 10.0 ** -min(digits) if precision in _PRECISIONS else 0
    return 0
