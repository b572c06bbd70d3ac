"""Companions: the columns that describe the values under test, such as `event` and `weights`."""

import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from .._engine import RowError
from .._runtime import in_seconds
from .._types import Array
from .values import as_float, is_duration, rows_above_numbers, would_merge

SINGLE = (
    "event", "upper", "below", "limit", "entry", "cutoff", "weights", "rank", "size", "clusters"
)  # fmt: skip
SEVERAL = "covariates", "factors"
#: These are on the axis of the values.
BOUNDS = "upper", "entry", "cutoff"
_MAY_BE_CONSTANT = "size", "entry", "cutoff"
_FLAG_MEANINGS = {
    "event": ("a failure", "a censored time"),
    "below": ("a value below its limit", "a measured one"),
}


@dataclass(frozen=True, eq=False)
class ByColumn:
    """A companion that has a separate column for each data column, under the same label."""

    frame: pd.DataFrame


def refuse_expressions(arguments: Mapping[str, Any]) -> None:
    """Raise for `pd.col` and `pl.col`, which answer any question with another expression."""
    for argument, given in arguments.items():
        for item in given if isinstance(given, list) else [given]:
            kind = type(item).__module__.partition(".")[0], type(item).__name__
            if kind in (("pandas", "Expression"), ("polars", "Expr")):
                raise TypeError(
                    f"{argument} does not take an expression such as col('x') < 150; pass a "
                    "column's label, or compute the column, as in data['x'] < 150"
                )


def name_sources(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """What was given for each companion, with one entry per regressor, as in `factors[0]`."""
    sources = {argument: arguments.get(argument) for argument in SINGLE}
    for argument in _MAY_BE_CONSTANT:
        if (number := sources[argument]) is pd.NaT or number is pd.NA or _is_nan(number):
            raise ValueError(
                f"{argument} is {number}, which would drop every row as missing; give a number, "
                f"or leave {argument} out"
            )
    for argument in SEVERAL:
        given: Any = arguments.get(argument)
        several = given if isinstance(given, list) else [given]
        sources |= {f"{argument}[{i}]": source for i, source in enumerate(several)}
    return {argument: source for argument, source in sources.items() if source is not None}


def _is_nan(source: Any) -> bool:
    return isinstance(number := in_seconds(source), float | np.floating) and bool(np.isnan(number))


def is_constant(argument: str, source: Any) -> bool:
    takes_a_number = argument in (*_MAY_BE_CONSTANT, "limit")
    return takes_a_number and isinstance(in_seconds(source), numbers.Real)


def holds_labels(argument: str) -> bool:
    return argument.startswith(("factors", "clusters"))


def label_numbers(labels: Any) -> Array:
    """A number for each distinct label, and NaN for a missing one."""
    codes, _ = pd.factorize(labels)
    return np.where(codes < 0, np.nan, codes)


def takes_arrays(argument: str) -> bool:
    """Whether its values may come without an index, to be lined up with the rows by position."""
    return argument.startswith(("clusters", *SEVERAL))


def by_position(argument: str, values: Any, rows: int) -> pd.Series:
    if getattr(values, "ndim", 1) != 1 or len(values) != rows:
        raise ValueError(
            f"{argument} has shape {np.shape(values)}; it needs one value for each of the data's "
            f"{rows:,} rows"
        )
    if argument == "clusters":
        return pd.Series(
            label_numbers(values if isinstance(values, pd.Index) else pd.Series(values))
        )
    return pd.Series(values.to_flat_index() if isinstance(values, pd.Index) else values)


def as_companion(argument: str, column: pd.Series, name: str) -> Array:
    """A companion in the form that the engine takes."""
    if argument in _FLAG_MEANINGS:
        return _as_flags(argument, column, name)
    if argument in ("rank", "size"):
        return _as_ranks(column, name)
    if argument == "weights":
        return _as_weights(column, name)
    if argument == "clusters":  # Numbering avoids a Python object for each period or string.
        return column.to_numpy() if column.dtype == np.dtype(float) else label_numbers(column)
    if argument.startswith("factors"):
        levels = (column.astype(object) if would_merge(column) else column).to_numpy()
        # pandas cannot index float16, so its levels are taken as they are written.
        return levels.astype(str).astype(np.float32) if levels.dtype == np.float16 else levels
    if argument.startswith("covariates") and column.dtype.kind == "b":
        column = column.astype("Float64")
    return as_float(column, name)


def check_units(values: pd.Series, name: str, companions: Mapping[str, pd.Series]) -> None:
    """Refuse a mix of durations and plain numbers, since durations are read in seconds."""
    for argument in BOUNDS:
        bound = companions.get(argument)
        if bound is None or is_duration(bound) == is_duration(values):
            continue
        plain = as_float(values if is_duration(bound) else bound, name)
        if (np.isfinite(plain) & (plain != 0)).any():
            raise mixed_units(name, argument)


def mixed_units(name: str, argument: str) -> TypeError:
    return TypeError(
        f"of {name} and {argument}, one holds durations and the other plain numbers; "
        "give the numbers their unit with pd.to_timedelta(..., unit=)"
    )


def _as_flags(argument: str, column: pd.Series, name: str) -> Array:
    """The flags as floats: 1 for true, 0 for false, and NaN where the flag is missing."""
    true, false = _FLAG_MEANINGS[argument]
    rule = f"must be 1 or True for {true} and 0 or False for {false}"
    if not types.is_numeric_dtype(column.dtype):
        column = column.astype(object).map(lambda v: int(v) if types.is_bool(v) else v)
    if column.dtype == np.dtype(bool):
        return column.to_numpy(float)
    try:
        flags = as_float(column.astype("Float64") if column.dtype.kind == "b" else column, name)
    except (TypeError, ValueError) as error:
        if isinstance(error, RowError) and error.row < rows_above_numbers(column):
            raise
        examples = column.dropna().unique()[:3].tolist()
        raise ValueError(
            f"{name} {rule}, not {examples}; pass column == (your code for {true})"
        ) from error
    wrong = np.flatnonzero((flags != 0) & (flags != 1) & ~np.isnan(flags))
    if len(wrong):
        is_r_coding = argument == "event" and (flags[wrong] == 2).all()
        remedy = "; for R's 1/2 coding, pass column == 2" if is_r_coding else ""
        raise RowError(0, int(wrong[0]), f"{name} {rule}, not {flags[wrong[0]]:g}{remedy}")
    return flags


def _as_ranks(column: pd.Series, name: str) -> Array:
    ranks = as_float(column, name)
    wrong = ranks[_is_not_a_count(ranks, least=1)]
    if len(wrong):
        raise ValueError(
            f"{name} must be whole numbers from 1, not {wrong[0]:g}; "
            "the smallest value has rank 1, and tied values take consecutive ranks"
        )
    return ranks


def _as_weights(column: pd.Series, name: str) -> Array:
    weights = as_float(column, name)
    wrong = np.flatnonzero(_is_not_a_count(weights, least=0))
    if len(wrong):
        rule = "must count identical units, in whole numbers from 0"
        caveat = "shares and survey weights cannot be tested"
        raise RowError(0, int(wrong[0]), f"{name} {rule}, not {weights[wrong[0]]}; {caveat}")
    return weights


def _is_not_a_count(values: Array, least: int) -> Array:
    return (values < least) | (values > 2**53) | (values > np.floor(values))
