"""Turns a Nevada chart of warranty returns into ages."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd

from .._pipeline.aliases import ArrayLike
from .._reading.charts import Chart, read_chart
from .._runtime import first_few, one_of, warn
from .._types import Array

#: How much of its period of shipment has passed when a unit enters service.
_STARTS = {"start": 0.0, "middle": 0.5, "end": 1.0}
# Empty rows and columns are questioned if chance would leave them so less often than this.
_IMPLAUSIBLE = 1e-6


def from_nevada(
    returns: pd.DataFrame,
    shipped: ArrayLike | Sequence[Any] | Mapping[Hashable, Any] | str,
    *,
    in_service: Literal["start", "middle", "end"] | None = None,
) -> pd.DataFrame:
    """The ages of the returned and the surviving units in a Nevada chart.

    Parameters
    ----------
    returns : DataFrame
        A row for each period of shipment, and a column for each period of return up to the latest
        that has ended. Labels are periods, dates, text such as "Jan-24" or "2024-01", or whole
        numbers. A blank means none, and a row or column of totals is ignored.
    shipped : Series, list or label
        The units shipped in each period, or the column of the chart that holds them.
    in_service : {"start", "middle", "end"}, optional
        When in its period of shipment a unit starts. The default is "end" if every cell for a
        return in that same period is blank or absent, and otherwise "middle".

    Returns
    -------
    DataFrame
        `qty` units of a `cohort` failed `after` one age and `by` another, in periods. Survivors
        have no `by`. Pass it on with `columns="after", upper="by", weights="qty"`, and with `until`
        if returns are recorded only during a warranty.

    Examples
    --------
    >>> import pandas as pd
    >>> import gofaccessor as gof
    >>> chart = pd.DataFrame({"Dec-23": [3, None], "Jan-24": [5, 2]}, ["Nov-23", "Dec-23"])
    >>> gof.from_nevada(chart, [100, 120])
       cohort  after   by  qty
    0  Nov-23    0.0  1.0    3
    1  Nov-23    1.0  2.0    5
    2  Nov-23    2.0  NaN   92
    3  Dec-23    0.0  1.0    2
    4  Dec-23    1.0  NaN  118
    """
    one_of("in_service", in_service, (None, *_STARTS))
    chart = read_chart(returns, shipped)
    if in_service is None:
        in_service = "end" if np.isnan(chart.returns[chart.lags == 0]).all() else "middle"
    by = chart.lags + 1 - _STARTS[in_service]
    _check(chart, is_in_service=by > 0)
    warn(_about_empty_lines(chart))

    # Each cohort's survivors follow its returns, at their age when the last period ended.
    failed = np.nan_to_num(chart.returns)
    qty = np.column_stack([failed, chart.shipped - failed.sum(axis=1)])
    after = np.column_stack([(by - 1).clip(min=0), by[:, -1]])
    by = np.column_stack([by, np.full(len(by), np.nan)])
    rows, columns = np.nonzero(qty)
    return pd.DataFrame(
        {
            "cohort": pd.Index(chart.cohorts)[rows],
            "after": after[rows, columns],
            "by": by[rows, columns],
            "qty": qty[rows, columns].astype(np.int64),
        }
    )


def _check(chart: Chart, is_in_service: Array) -> None:
    """Refuse the first cell that cannot be right."""
    for row, column in np.argwhere((chart.returns > 0) & ~is_in_service)[:1]:
        fault = (
            "before their shipment. Rows must be periods of shipment, and columns calendar periods "
            "of return and not ages. Numbers of months must run on past the end of a year"
        )
        if chart.lags[row, column] == 0:
            fault = "in their period of shipment, which in_service='end' rules out; pass 'middle'"
        raise ValueError(f"{chart.cell(row, column)} has returns {fault}")
    so_far = np.nancumsum(chart.returns, axis=1)
    for row, column in np.argwhere(so_far > chart.shipped[:, None])[:1]:
        raise ValueError(
            f"{chart.cell(row, column)} brings that row's returns to {so_far[row, column]:,.0f}, "
            f"and shipped has only {chart.shipped[row]:,.0f} units for it. Each cell must count "
            "the returns of its own period, and each unit once"
        )
    for row in np.flatnonzero((chart.lags[:, -1] < 0) & (chart.shipped > 0))[:1]:
        raise ValueError(
            f"shipped: {chart.cohorts[row]} is after the chart's last period of return, "
            f"{chart.periods[-1]}. If it has passed with no return, give it a column. If it is yet "
            "to come, leave it out, and pass its units to the forecast as planned="
        )


def _about_empty_lines(chart: Chart) -> list[str]:
    """A note if whole rows or columns are blank or absent where there should have been returns.

    If a share s of the units that reached a lag did so in the other cells, then all r returns at
    that lag fall in those cells with the chance s^r.
    """
    is_filled, ages = ~np.isnan(chart.returns), chart.lags[:, -1]
    has_row, has_column = is_filled.sum(axis=1) > 0, is_filled.sum(axis=0) > 0
    units = np.broadcast_to(chart.shipped[:, None], is_filled.shape)
    is_seen = has_row[:, None] & has_column & (chart.lags >= 0)
    lags, places = np.unique(chart.lags[is_seen], return_inverse=True)
    seen = np.bincount(places, units[is_seen])
    returned = np.bincount(places, np.nan_to_num(chart.returns[is_seen]))
    shares = seen[returned > 0] / ((ages >= lags[returned > 0, None]) @ chart.shipped)
    if np.log(shares) @ returned[returned > 0] >= np.log(_IMPLAUSIBLE):
        return []
    empty = [f"row {chart.cohorts[i]}" for i in np.flatnonzero(~has_row & (chart.shipped > 0))]
    empty += [f"column {chart.periods[i]}" for i in np.flatnonzero(~has_column)]
    if np.count_nonzero(chart.lags[0] > 0) < ages[0]:
        empty.append("the periods that have no column")
    return [
        f"The chart has nothing for {first_few(empty, len(empty))}. That was read as no returns, "
        "which the other cells make very unlikely. If it is so, write 0 there. Otherwise leave out "
        "the periods that are yet to come, and the shipments whose returns were not all recorded."
    ]
