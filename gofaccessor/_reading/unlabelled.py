"""Turns lists, arrays, and polars or Arrow tables into pandas objects."""

import numbers
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_list_like

from .companions import SEVERAL, SINGLE, ByColumn, refuse_expressions
from .groups import extent_of
from .regressors import Extent, holds_values
from .values import would_merge


def with_labels(data: Any, by: Any, arguments: dict[str, Any]) -> tuple[Any, Any, dict[str, Any]]:
    """The data, the keys and the arguments, with each array as a pandas object."""
    refuse_expressions({"by": by, **arguments})
    frame = _as_pandas(data)
    is_table = isinstance(data, np.ndarray) and data.ndim == 2

    def lined_up(name: str, source: Any) -> Any:
        if name not in SINGLE:
            return _as_columns(name, source, frame) if name in SEVERAL else source
        if is_table and getattr(source, "shape", None) == data.shape:
            return ByColumn(pd.DataFrame(np.asanyarray(source)))
        return _as_column(name, source, frame)

    return frame, _as_columns("by", by, frame), {n: lined_up(n, s) for n, s in arguments.items()}


def _as_pandas(data: Any) -> pd.Series | pd.DataFrame:
    if hasattr(data, "to_pandas"):
        return _keep_integers(_from_table(data), data)
    if isinstance(data, np.ndarray) and data.dtype.names and data.ndim == 1:
        return pd.DataFrame({name: _as_pandas(data[name]) for name in data.dtype.names})
    if isinstance(data, np.ndarray) and data.ndim in (1, 2):
        return pd.DataFrame(data) if data.ndim == 2 else _keep_integers(pd.Series(data), data)
    if isinstance(data, list | tuple | range | pd.Index | pd.api.extensions.ExtensionArray):
        if len(data) and is_list_like(data[0]):
            raise TypeError(
                "data is a list of lists, which could be rows or samples; pass "
                "np.column_stack(samples), or one flat list with by="
            )
        return _keep_integers(pd.Series(data), data)
    if isinstance(data, np.ndarray):
        remedy = f"an array of {data.ndim} dimensions; pass xr.DataArray(data), with dim="
    elif hasattr(data, "collect"):
        remedy = f"a {type(data).__name__}; pass data.collect()"
    else:
        remedy = f"a {type(data).__name__}"
    raise TypeError(
        "data must be a pandas, xarray or dask object, a list, an array of one or two "
        f"dimensions, or a polars or Arrow table, not {remedy}"
    )


def _keep_integers(converted: Any, original: Any) -> Any:
    """The data with large integers that pandas made floats restored, lest distinct keys merge."""
    if converted.ndim == 2:
        for position, (label, column) in enumerate(converted.items()):
            if column.dtype == np.dtype(float) and would_merge(column):
                converted.isetitem(position, _keep_integers(column, original[label]))
    elif converted.dtype == np.dtype(float) and would_merge(converted):
        lister = getattr(original, "to_pylist", None) or getattr(original, "tolist", None)
        items = lister() if lister else list(original)
        if isinstance(items[converted.notna().argmax()], numbers.Integral):
            return pd.Series(items, converted.index, object, converted.name)
    return converted


def _from_table(table: Any) -> pd.Series | pd.DataFrame:
    try:
        return table.to_pandas()
    except ImportError:  # Polars converts through pyarrow, which it does not install.
        if not hasattr(table, "columns"):
            return pd.Series(table.to_numpy(), name=table.name)
        return pd.DataFrame({c.name: c.to_numpy() for c in table if not c.dtype.is_nested()})


def _as_column(argument: str, source: Any, data: pd.Series | pd.DataFrame) -> Any:
    """An array as a Series that lines up with the data by position. A label stays as it is."""
    if not is_list_like(source) and not hasattr(source, "to_pandas"):
        return source
    column = source if isinstance(source, pd.Series) else _as_pandas(source)
    if column.ndim != 1 or len(column) != len(data):
        raise ValueError(
            f"{argument} has shape {column.shape}; it needs one value for each of the data's "
            f"{len(data):,} rows"
        )
    return column.set_axis(data.index)


def _as_columns(argument: str, sources: Any, data: pd.Series | pd.DataFrame) -> Any:
    """What `_as_column` gives, for an argument that takes one column or several."""
    if len(getattr(sources, "shape", ())) == 2:
        table = sources if isinstance(sources, pd.DataFrame) else _as_pandas(sources)
        named = not isinstance(sources, np.ndarray)
        sources = [column if named else column.rename(None) for _, column in table.items()]
    if isinstance(sources, list | pd.Index) and not _is_one_column(sources, data):
        return [_as_column(argument, source, data) for source in sources]
    return _as_column(argument, sources, data)


def _is_one_column(items: list[Any] | pd.Index, data: pd.Series | pd.DataFrame) -> bool:
    # A Series has no labels, so values of any length are meant as a column.
    return holds_values(items, Extent((), [len(items)]) if data.ndim == 1 else extent_of(data))
