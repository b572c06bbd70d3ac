"""Reads a pandas column as float64, or refuses it by name."""

import decimal
import numbers
import re
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from .._checks import in_seconds
from .._math.jit import Array

_PLAIN_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf|infinity|nan)", re.IGNORECASE)
# Also what people type around numbers: separators, signs of censoring, a short unit.
_ROUGH_NUMBER = re.compile(r"[^\w]{0,3}\d[\d\s.,'’_]*(e[+-]?\d+)?\s*\D{0,3}", re.IGNORECASE)
_NUMBER_OBJECTS = {"floating", "integer", "mixed-integer-float", "decimal", "timedelta"}


def is_measurement(column: pd.Series) -> bool:
    """Whether a column is tested when none is named."""
    if types.is_object_dtype(column.dtype):
        return types.infer_dtype(column.dropna()) in _NUMBER_OBJECTS
    kind = column.dtype.kind
    return kind == "m" or (types.is_numeric_dtype(column.dtype) and kind not in "bc")


def is_mostly_numbers(column: pd.Series) -> bool:
    """Whether a column that is passed over looks like numbers that were read as text."""
    if not types.is_string_dtype(column.dtype):
        return False
    sample = column.iloc[:: max(len(column) // 1000, 1)].dropna()
    return 2 * sum(bool(_ROUGH_NUMBER.fullmatch(str(v).strip())) for v in sample) > len(sample)


def as_float(column: pd.Series, name: str) -> Array:
    """Missing values become NaN and durations seconds. The result may be the caller's own array."""
    dtype = column.dtype
    if dtype.kind == "m":
        durations = column.astype(getattr(dtype, "numpy_dtype", dtype))
        return durations.to_numpy() / np.timedelta64(1, "s")
    if dtype == np.dtype(float):
        return column.to_numpy()
    if dtype.kind in "iuf":
        return column.to_numpy(float, na_value=np.nan)
    if dtype.kind in "bcM":
        remedy = "; subtract each unit's start time to get durations" * (dtype.kind == "M")
        raise TypeError(f"{name} has dtype {dtype}, not real numbers{remedy}")
    objects = column.astype(object).where(column.notna(), np.nan)
    return np.fromiter((_number(value, name) for value in objects), float, len(column))


def _number(value: Any, name: str) -> float:
    value = in_seconds(value)
    if isinstance(value, numbers.Real | decimal.Decimal) and not isinstance(value, bool):
        return float(value)
    if not isinstance(value, str):
        raise TypeError(f"{name} holds {value!r}, which is not a real number")
    text = value.strip()
    if not text or _PLAIN_NUMBER.fullmatch(text):
        return float(text or "nan")
    if text[0] in "<≤":
        remedy = "drop such values and test the rest with tests='chen', rank= and size="
    elif text[0] in ">≥" or text[-1] in "+*":
        remedy = "give a right-censored value as a plain number, and mark it with event="
    elif "," in text:
        remedy = "say what the comma means with thousands= or decimal= in pd.read_csv"
    elif name.startswith("covariates"):
        remedy = "turn a factor into numbers with pd.get_dummies, or group by it"
    else:
        remedy = "correct it, or mark it as missing with na_values= in pd.read_csv"
    raise ValueError(f"{name} holds {value!r}, which is not a plain number; {remedy}")


def as_event(column: pd.Series, name: str) -> Array:
    """1 for a failure, 0 for a censored time, NaN where the flag is missing."""
    rule = "must be 1 or True for a failure and 0 or False for a censored time"
    if not types.is_numeric_dtype(column.dtype):
        column = column.astype(object).map(lambda v: int(v) if types.is_bool(v) else v)
    try:
        flags = as_float(column.astype("Float64") if column.dtype.kind == "b" else column, name)
    except (TypeError, ValueError) as error:
        found = column.dropna().unique()[:3].tolist()
        raise ValueError(
            f"{name} {rule}, not {found}; pass column == (your code for a failure)"
        ) from error
    wrong = flags[(flags != 0) & (flags != 1) & ~np.isnan(flags)]
    if len(wrong):
        remedy = "; for R's 1/2 coding, pass column == 2" * bool((wrong == 2).all())
        raise ValueError(f"{name} {rule}, not {wrong[0]:g}{remedy}")
    return flags


def as_count(column: pd.Series, name: str) -> Array:
    """Ranks and sizes: whole numbers from 1."""
    counts = as_float(column, name)
    wrong = counts[(counts < 1) | (counts > 2**53) | (counts > np.floor(counts))]
    if len(wrong):
        raise ValueError(
            f"{name} must be whole numbers from 1, not {wrong[0]:g}; "
            "the smallest value has rank 1, and tied values take consecutive ranks"
        )
    return counts


def as_companion(argument: str, column: pd.Series, name: str) -> Array:
    """Read the column given for event, rank, size or a covariate."""
    if argument == "event":
        return as_event(column, name)
    if argument in ("rank", "size"):
        return as_count(column, name)
    return as_float(column.astype("Float64") if column.dtype.kind == "b" else column, name)
