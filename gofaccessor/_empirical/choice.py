"""Chooses how each sample's risk table is made: by counting, in reversed time, or by Turnbull's."""

from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from .._data import Form, Intervals
from .._types import Array
from .product_limit import count_at_risk
from .risk_table import RiskTable
from .turnbull import turnbull


def risk_tables(data: Intervals) -> Iterator[tuple[Array, RiskTable]]:
    """Tables that together hold every sample once, each with the rows that it holds."""
    data, rows = data._replace(design=None, cluster=None), np.arange(len(data.lower))
    backwards = data.cutoff is not None
    data = _reversed(data) if backwards else data
    rows, data = yield from _counted(rows, data, backwards)
    if len(rows) and data.entry is None:
        # Several detection limits overlap, but are censoring times when time runs backwards.
        least = data.lower.min(axis=1, keepdims=True)
        is_below = (data.lower == least) & (data.lower < data.upper)
        opened = data._replace(lower=np.where(is_below, -np.inf, data.lower))
        left, _ = yield from _counted(rows, _reversed(opened), backwards=True)
        rows, data = left, data.take(np.isin(rows, left))
    for some, table in turnbull(data) if len(rows) else ():
        yield rows[some], replace(table, backwards=backwards)


def _counted(
    rows: Array, data: Intervals, backwards: bool
) -> Generator[tuple[Array, RiskTable], None, tuple[Array, Intervals]]:
    """Yield the table of the samples that can be counted, and return the others."""
    table, overlaps = count_at_risk(data, backwards)
    if not overlaps.any():
        yield rows, table
    elif not overlaps.all():
        yield rows[~overlaps], count_at_risk(data.take(~overlaps), backwards)[0]
    return rows[overlaps], data.take(overlaps)


def _reversed(data: Intervals) -> Intervals:
    form = Form.EXACT if data.form is Form.EXACT else Form.GENERAL
    entry = None if data.cutoff is None else -data.cutoff
    return Intervals(-data.upper, -data.lower, data.units, form, entry)
