"""Reads a groupby through pandas' internals, for want of a public way. No other module does."""

import copy
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pandas.api.typing import DataFrameGroupBy, Resampler, SeriesGroupBy

from .._types import Array
from .regressors import Extent


class Grouped(NamedTuple):
    """Any of the pandas containers, in one form."""

    #: The columns to test are among these.
    frame: pd.DataFrame
    #: The labels that the container has selected, as in `groupby(...)[["x"]]`, if any.
    selection: list[Hashable] | None
    #: The frame in which to look up the labels of companions, such as `event`.
    parent: pd.DataFrame | None
    #: The labels of the columns that are group keys.
    excluded: frozenset[Hashable]
    #: Each row's group, or −1 for none.
    codes: Array
    #: The group keys, with one row per group and one column per key.
    keys: pd.DataFrame

    @property
    def is_series(self) -> bool:
        return self.frame is not self.parent


def register_on_groupbys(accessor: type) -> None:
    for container in (SeriesGroupBy, DataFrameGroupBy, Resampler):
        container.gof = property(accessor)


def ungroup(container: Any) -> Grouped:
    if isinstance(container, pd.Series | pd.DataFrame):
        return _one_group(container)
    if isinstance(container, Resampler):
        container = _as_groupby(container)
    codes, keys = _factorize(container)
    whole = _one_group(container.obj)
    if (order := _sorted_by(container)) is not None:
        whole, codes = _one_group(_unsorted(container.obj, order)), _unsorted(codes, order)
    grouped = whole._replace(excluded=container.exclusions, codes=codes, keys=keys)
    if whole.is_series:
        parent = _parent(container)
        return grouped._replace(parent=None if parent is None else _unsorted(parent, order))
    if (selection := container._selection) is None:
        return grouped
    is_one_label = isinstance(selection, Hashable)  # Several columns may share that label.
    return grouped._replace(selection=[selection] if is_one_label else list(selection))


def extent_of(container: Any) -> Extent:
    """The labels that companions may have, and the number of rows, with no work on the groups."""
    if isinstance(container, Resampler):
        container = _as_groupby(container)
    data = container
    if not isinstance(container, pd.Series | pd.DataFrame):
        parent = _parent(container)
        data = container.obj if parent is None else parent
    if data.ndim == 1:
        return Extent((), [len(data)])
    return Extent({*data.columns, *data.columns.get_level_values(0)}, [len(data)])


def _one_group(data: pd.Series | pd.DataFrame) -> Grouped:
    codes, keys = np.broadcast_to(np.intp(0), len(data)), pd.DataFrame(index=range(1))
    if isinstance(data, pd.DataFrame):
        return Grouped(data, None, data, frozenset(), codes, keys)
    frame = data.to_frame()
    frame.columns = pd.Index([data.name], dtype=object, tupleize_cols=False)
    return Grouped(frame, [data.name], None, frozenset(), codes, keys)


def _as_groupby(resampler: Any) -> Any:
    outer = getattr(resampler, "_groupby", None)
    if outer is None:
        groupby = resampler.obj.groupby(resampler._grouper)
        groupby.exclusions = resampler.exclusions
        return groupby
    # An outer groupby means that the resampler came from `groupby(...).resample(...)`.
    keys = [pd.Index(g.grouping_vector, name=g.name) for g in outer._grouper.groupings]
    settings = {name: getattr(outer, name) for name in ("sort", "observed", "dropna")}
    parent = _parent(outer)
    data = outer.obj if parent is None else parent
    groupby = data.groupby([*keys, copy.copy(resampler._timegrouper)], **settings)
    groupby.exclusions |= outer.exclusions
    _check_common_bins(resampler, outer, groupby._grouper.groupings[-1].grouping_vector)
    selection = outer._selection if parent is None else outer.obj.name
    return groupby if selection is None or data.ndim == 1 else groupby[selection]


def _check_common_bins(resampler: Any, outer: Any, bins: Any) -> None:
    """Refuse groups to which pandas would give different bins, as we use one set for all."""
    rule, times = resampler._timegrouper, resampler.ax
    by_day = isinstance(times, pd.DatetimeIndex) and rule.origin not in ("start", "end")
    if by_day and rule.freq.n == 1:
        return
    groups = outer.ngroup() if bins.indexer is None else outer.ngroup().take(bins.indexer)
    rows = pd.DataFrame({"row": np.arange(len(times)), "group": groups.to_numpy()}, times)
    keep = "last" if rule.origin in ("end", "end_day") else "first"
    rows = rows[times.notna()].dropna().drop_duplicates("group", keep=keep)
    on_index = copy.copy(rule)
    on_index.key = on_index.level = None
    for row in rows["row"][~(rows.index.normalize() if by_day else rows.index).duplicated()]:
        alone = pd.Series(0, times[[row]]).groupby(on_index)
        if alone.size().idxmax() not in bins.binlabels:
            raise ValueError(
                "the groups begin at different times, so resample would give each its own bins; "
                "for the same bins in all, use groupby([key, pd.Grouper(freq=...)]), with key= in "
                "the Grouper for a column of times. Or resample one group at a time"
            )


def _sorted_by(groupby: Any) -> Array | None:
    """The order that a lone `pd.Grouper` has put the rows in, if it moved them."""
    if hasattr(groupby._grouper, "indexer"):
        return groupby._grouper.indexer
    is_sorting = isinstance(groupby.keys, pd.Grouper) and groupby.keys.sort
    order = groupby.keys._indexer_deprecated if is_sorting else None
    # A Grouper that was used before may remember other data.
    return order if order is not None and len(order) == len(groupby.obj) else None


def _unsorted(rows: Any, order: Array | None) -> Any:
    """The rows in the user's order, which arrays and Series with repeated labels rely on."""
    return rows if order is None else rows.take(np.argsort(order))


def _parent(groupby: Any) -> pd.DataFrame | None:
    """The frame behind `df.groupby(...)["x"]`, which pandas keeps only in the groupings."""
    grouping = groupby._grouper.groupings[0]
    if groupby.obj.ndim != 1 or not isinstance(grouping.obj, pd.DataFrame):
        return None
    parent = _unsorted(grouping.obj, getattr(grouping.grouping_vector, "indexer", None))
    return parent if parent.index.equals(groupby.obj.index) else None


def _codes_and_index(groupby: Any) -> tuple[Array, pd.Index]:
    groupby = copy.copy(groupby)
    groupby.as_index = True
    numbers, grouper = groupby.ngroup(), groupby._grouper
    codes = (numbers if numbers.dtype.kind == "i" else numbers.fillna(-1)).to_numpy(np.intp)
    first, *others = (grouping.grouping_vector for grouping in grouper.groupings)
    if isinstance(first, np.ndarray) and not others and not hasattr(grouper, "bins"):
        return codes, grouper.result_index  # One plain key has no empty group, so needs no count.
    sizes = groupby.size()
    if not sizes.all() or (sizes.index.nlevels > 1 and not groupby.observed):
        # `ngroup` may skip empty groups or differ in order, so ask each group for its number.
        settings = {name: getattr(groupby, name) for name in ("sort", "observed", "dropna")}
        listed = numbers.groupby(grouper, **settings).max().to_numpy(float)
        filled = np.flatnonzero(sizes)
        renumbered = np.full(codes.max(initial=0) + 2, -1)
        renumbered[listed[filled].astype(np.intp)] = filled
        codes = renumbered[codes]
    return codes, sizes.index


def _factorize(groupby: Any) -> tuple[Array, pd.DataFrame]:
    """Codes that number the groups as `size()` lists them, and their keys."""
    codes, index = _codes_and_index(groupby)
    unnamed = ["group"] if index.nlevels == 1 else [f"group_{i}" for i in range(index.nlevels)]
    names = [fallback if n is None else n for n, fallback in zip(index.names, unnamed, strict=True)]
    keys = pd.DataFrame({i: index.get_level_values(i) for i in range(index.nlevels)})
    for i, grouping in enumerate(groupby._grouper.groupings):
        if getattr(grouping.grouping_vector, "dtype", None) == np.dtype(object):
            keys[i] = keys[i].astype(object)  # The index has inferred another dtype.
    return codes, keys.set_axis(pd.Index(names, dtype=object, tupleize_cols=False), axis=1)
