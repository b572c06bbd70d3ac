"""Flattens a partition into plain columns for the shuffle, and rebuilds the engine's from them."""

import datetime
import decimal
import numbers
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._engine import Column
from .._pipeline.frames import about_stated
from .._pipeline.units import Stated
from .._reading import Grouped, choose_columns, find_companion, gather, lined_up, ungroup
from .._reading.companions import as_companion, holds_labels
from .._reading.laboratory import FLAGS, implied_flags
from .._reading.precision import StatedNumbers
from .._types import Array

# A row's position is partition × this + row, which orders rows without counting any partition.
_ROWS_PER_PARTITION = 2**40


@dataclass(frozen=True)
class Reader:
    labels: list[Hashable]
    #: The companions that were given.
    arguments: list[str]
    expects_upper: bool
    discrete: bool
    #: Whether to keep the index, for the check on serial correlation.
    is_timed: bool
    #: Whether the values may turn out to be a laboratory's results.
    may_be_results: bool
    stated: list[Stated]
    numbers: StatedNumbers
    #: The group keys and then the companions, with None for each that is a dask Series.
    eager: list[Any]

    def flatten(self, data: Any, *lazy: pd.Series, partition_info: Any = None) -> pd.DataFrame:
        """A frame of the keys, the values, their companions, and each row's position and hash."""
        remaining = iter(lazy)
        inputs = [next(remaining) if item is None else item for item in self.eager]
        key_count = len(inputs) - len(self.arguments)
        keys = [key_values(data, key) for key in inputs[:key_count]]
        sources = dict(zip(self.arguments, inputs[key_count:], strict=True))
        number = partition_info["number"] if partition_info else 0
        order = number * _ROWS_PER_PARTITION + np.arange(len(data))

        grouped = ungroup(data)
        positions, _ = choose_columns(grouped, list(dict.fromkeys(self.labels)), sources)
        flags = implied_flags(grouped.frame, positions, sources)

        def name_row(row: int) -> str:
            return row_name(order[row])

        samples = gather(grouped, positions, sources, self.discrete, self.numbers, name_row, flags)
        flat: dict[str, Any] = {f"key{i}": key.array for i, key in enumerate(keys)}
        for i, column in enumerate(samples.columns):
            flat[f"value{i}"] = column.values
            if "upper" not in sources and (self.expects_upper or "upper" in column.companions):
                flat[f"upper{i}"] = self._upper_ends(column)
            # Another partition's text may call for flags that this one's does not.
            for flag, usual in FLAGS.items() if self.may_be_results else ():
                flat[f"{flag}{i}"] = column.companions.get(flag, np.full(len(data), usual))
        for argument, source in sources.items():
            if argument == "limit":  # It is among the values by now.
                continue
            flat[argument] = samples.columns[0].companions[argument]
            if holds_labels(argument):  # Their codes and dtype would vary by partition.
                is_index = isinstance(source, pd.Index)
                labels = source if is_index else find_companion(grouped, argument, source)[0]
                flat[argument] = labels.array
        if self.is_timed:
            flat["time"] = data.index.array
        if self.stated:
            # Only a partition shows what its objects are, so its first row carries any notes.
            flat["notes"] = pd.array([], "string").take(np.full(len(data), -1), allow_fill=True)
            flat["notes"][:1] = "\n".join(about_stated(self.stated, grouped, sources, samples))
        flat |= {"position": order, "hash": _hash_keys(keys, len(data))}
        return pd.DataFrame({name: _as_series(values) for name, values in flat.items()})

    def _upper_ends(self, column: Column) -> Array:
        if not self.expects_upper:
            raise TypeError(
                "dask does not know that the column holds intervals until it is computed; "
                "give it a dtype with .astype('interval[float64, right]')"
            )
        return column.companions.get("upper", column.values)


def unflatten(flat: pd.DataFrame, grouped: Grouped, width: int, names: list[str]) -> list[Column]:
    """The engine's columns, from a flat partition. `names` are the companions that it expects."""
    shared = {name: as_companion(name, flat[name], name) for name in names if name in flat}
    columns = []
    for i in range(width):
        companions = shared | {n: flat[f"{n}{i}"].to_numpy() for n in names if n not in shared}
        values = flat[f"value{i}"].to_numpy()
        columns.append(Column(values, grouped.codes, len(grouped.keys), companions))
    return columns


def row_name(position: int) -> str:
    partition, row = divmod(int(position), _ROWS_PER_PARTITION)
    return f"the row at position {row} of partition {partition}"


def key_values(data: Any, key: Any) -> pd.Series | pd.Index:
    if isinstance(key, pd.Series | pd.Index):
        return lined_up("by", key, data.index) if isinstance(key, pd.Series) else key
    if callable(key):
        return data.index.map(key)
    return data[key] if key in getattr(data, "columns", ()) else data.index.get_level_values(key)


def _as_series(values: Any) -> pd.Series:
    """A Series in which objects stay objects, lest each partition infer a dtype of its own."""
    return pd.Series(values, dtype=object if pd.api.types.is_object_dtype(values) else None)


def _hash_keys(keys: list[pd.Series | pd.Index], rows: int) -> Array:
    """A hash that is the same for equal keys, which dask's is not when their dtypes differ."""
    combined = np.zeros(rows, np.uint64)
    for key in keys:
        codes, distinct = pd.factorize(key)
        hashes = np.append(_hashes(pd.Index(distinct, tupleize_cols=False)), np.uint64(0))
        combined = combined * np.uint64(1_000_003) + hashes[codes]  # A missing key has code −1.
    return (combined >> np.uint64(1)).astype(np.int64)


def _hashes(distinct: pd.Index) -> Array:
    if isinstance(distinct, pd.CategoricalIndex):
        distinct = distinct.astype(distinct.categories.dtype)
    if distinct.dtype.kind in "biuf":
        return _hash_numbers(distinct.to_numpy(float))
    if distinct.dtype.kind in "mM" and isinstance(distinct, pd.DatetimeIndex | pd.TimedeltaIndex):
        return _hash_numbers(distinct.as_unit("us").asi8.astype(float))
    plain = [value if type(value) is str else _plain(value) for value in distinct.tolist()]
    is_number = np.array([isinstance(value, float) for value in plain], bool)
    values = np.array(plain, object)
    hashes = np.empty(len(values), np.uint64)
    hashes[is_number] = _hash_numbers(values[is_number].astype(float))
    hashes[~is_number] = pd.util.hash_array(values[~is_number], categorize=False)
    return hashes


def _hash_numbers(values: Array) -> Array:
    return pd.util.hash_array(values + 0.0)  # Adding zero turns −0.0 into 0.0.


def _plain(value: Any) -> float | str:
    """The number that `_hashes` would use for this value in a typed column, or else its text."""
    if isinstance(value, numbers.Real | decimal.Decimal | np.bool_):
        return float(value)
    if isinstance(value, datetime.datetime | datetime.timedelta):
        time = pd.Timestamp(value) if isinstance(value, datetime.datetime) else pd.Timedelta(value)
        return float(time.as_unit("us").asm8.view(np.int64))
    if isinstance(value, pd.Interval):
        value = value.left, value.right
    return str([_plain(item) for item in value]) if isinstance(value, tuple) else str(value)
