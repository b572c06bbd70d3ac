"""Reads a Nevada chart as a spreadsheet holds it: with blanks, totals, and numbers as text."""

import numbers
import re
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._types import Array
from .periods import period_numbers, read_label

_TOTAL = re.compile(r"\b(\w*totals?|sum|all)\b", re.IGNORECASE)
_BLANKS = "", "-", "–", "—"
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([,'’\s]\d{3})+(\.0*)?")
# Three places after a point may be thousands, as in "12.000".
_WHOLE_NUMBER = re.compile(r"\d+(\.0{0,2})?")


class Chart(NamedTuple):
    """It has a row for each cohort, in order, whether or not the user's chart has one."""

    cohorts: list[Hashable]
    shipped: Array
    #: The labels of the periods of return, in order.
    periods: list[Hashable]
    #: These run over (cohort, period). A blank is NaN, and a lag counts periods since shipment.
    returns: Array
    lags: Array

    def cell(self, row: int, column: int) -> str:
        return _cell(self.cohorts[row], self.periods[column])


def read_chart(returns: Any, shipped: Any) -> Chart:
    if not isinstance(returns, pd.DataFrame):
        raise TypeError(
            "returns must be a pandas DataFrame, with the periods of shipment as its index, not a "
            f"{type(returns).__name__}"
        )
    returns, shipped = _with_shipments(returns, shipped)
    is_row, is_column = _are_periods(returns.index), _are_periods(returns.columns)
    is_shipment = _are_periods(shipped.index)
    if not is_row.any() or not is_column.any():
        axis = returns.columns if is_row.any() else returns.index
        raise _no_period("the label", axis[0]) if len(axis) else ValueError("returns is empty")
    cells = returns.iloc[is_row, is_column]
    counts, units = _numbers(cells), _numbers(shipped)[is_shipment]
    for row, column in np.argwhere(counts == np.inf)[:1]:
        raise _no_count(_cell(cells.index[row], cells.columns[column]), cells.iloc[row, column])
    for row in np.flatnonzero(is_shipment)[units == np.inf][:1]:
        raise _no_count(f"shipped: the row {_quoted(shipped.index[row])}", shipped.iloc[row])
    _check_others(returns.iloc[is_row, ~is_column], np.nansum(counts, axis=1), "column")
    _check_others(returns.iloc[~is_row, is_column].T, np.nansum(counts, axis=0), "row")
    _check_others(shipped.iloc[~is_shipment].to_frame().T, np.nansum([units], axis=1), "shipment")

    labels = [axis.tolist() for axis in (cells.index, cells.columns, shipped.index[is_shipment])]
    rows, columns, shipments = found = period_numbers(*labels)
    for axis, own in zip(labels, found, strict=True):
        for place in np.flatnonzero(pd.Index(own).duplicated())[:1]:
            raise ValueError(f"the period {_quoted(axis[place])} comes twice; add the two together")
    names = dict(zip([*shipments, *rows], labels[2] + labels[0], strict=True))
    cohorts, order = sorted(names), np.argsort(columns)
    return Chart(
        cohorts=[names[number] for number in cohorts],
        shipped=pd.Series(units, shipments, float).reindex(cohorts).fillna(0).to_numpy(),
        periods=[labels[1][place] for place in order],
        returns=pd.DataFrame(counts, rows).reindex(cohorts).to_numpy()[:, order],
        lags=columns[order] - np.array(cohorts)[:, None],
    )


def _with_shipments(returns: pd.DataFrame, shipped: Any) -> tuple[pd.DataFrame, pd.Series]:
    """The chart without any column of shipments, and the shipments under their periods' labels."""
    if isinstance(shipped, pd.DataFrame) and shipped.shape[1] == 1:
        shipped = shipped.iloc[:, 0]
    if isinstance(shipped, str) and shipped in returns.columns:
        shipped = returns[shipped]
    if isinstance(shipped, Mapping):
        shipped = pd.Series(shipped)
    if np.ndim(shipped) != 1:
        raise TypeError(
            "shipped must be a Series, a list, or the label of a column of the chart, whose "
            f"columns begin with {returns.columns[:3].tolist()}"
        )
    if not isinstance(shipped, pd.Series) or _has_row_numbers(shipped, returns.index):
        shipped = _by_position(returns.index, list(shipped))
    others = np.flatnonzero(~_are_periods(returns.columns))
    copies = [place for place in others if _is_copy(returns.iloc[:, place], shipped)]
    return returns.iloc[:, np.delete(np.arange(returns.shape[1]), copies)], shipped


def _has_row_numbers(shipped: pd.Series, periods: pd.Index) -> bool:
    """Whether its index is only pandas' default, and does not name periods."""
    is_default = isinstance(shipped.index, pd.RangeIndex) and shipped.index.start == 0
    lengths = len(periods), _are_periods(periods).sum()
    return is_default and 0 not in periods and len(shipped) in lengths


def _by_position(index: pd.Index, units: list[Any]) -> pd.Series:
    periods = index[_are_periods(index)]
    if len(units) not in (len(index), len(periods)):
        raise ValueError(
            f"shipped has {len(units)} numbers, and the chart has {len(periods)} periods of "
            "shipment; give one for each, or a Series that is labelled by period"
        )
    return pd.Series(units, index if len(units) == len(index) else periods)


def _is_copy(column: pd.Series, shipped: pd.Series) -> bool:
    if column.name == shipped.name:
        return True
    own, given = (each.iloc[_are_periods(each.index)] for each in (column, shipped))
    return np.array_equal(_numbers(own), _numbers(given), equal_nan=True)


def _are_periods(labels: pd.Index) -> Array:
    return np.array([read_label(label) is not None for label in labels], bool)


def _check_others(others: pd.DataFrame, totals: Array, kind: str) -> None:
    """Refuse a column of these that is neither blank nor a total, by its name or its numbers."""
    for label, cells in others.items():
        found = np.nan_to_num(_numbers(cells), posinf=-1)
        if found.any() and not _TOTAL.search(str(label)) and not np.array_equal(found, totals):
            raise _no_period(f"the {kind} that is labelled", label)


def _no_period(subject: str, label: Hashable) -> ValueError:
    return ValueError(
        f"{subject} {_quoted(label)} names no period. Drop it, or label periods as dates, as whole "
        "numbers, or as text with a year, such as 'Jan-24'. Read the chart with "
        "pd.read_csv(..., index_col=0), and with skiprows= if it has a title"
    )


def _numbers(cells: pd.Series | pd.DataFrame) -> Array:
    return np.array([_number(cell) for cell in cells.to_numpy(object).flat]).reshape(cells.shape)


def _number(cell: Any) -> float:
    """The count in a cell, which is NaN for a blank and infinite for anything else."""
    if isinstance(cell, numbers.Real) and float(cell) >= 0 and float(cell).is_integer():
        return float(cell)
    if pd.isna(cell) or (text := str(cell).strip()) in _BLANKS:
        return np.nan
    if _THOUSANDS.fullmatch(text):
        return float(re.sub(r"[^\d.]", "", text))
    return float(text) if _WHOLE_NUMBER.fullmatch(text) else np.inf


def _no_count(name: str, cell: Any) -> ValueError:
    return ValueError(
        f"{name} holds {_quoted(cell)}, which is no count of units. Correct it, or pass "
        "pd.read_csv thousands='.' if a point separates the thousands"
    )


def _cell(cohort: Hashable, period: Hashable) -> str:
    return f"returns: the cell in row {_quoted(cohort)} and column {_quoted(period)}"


def _quoted(label: Any) -> str:
    return repr(label) if isinstance(label, str) else str(label).removesuffix(" 00:00:00")
