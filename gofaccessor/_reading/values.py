"""Reads a pandas column as float64, or raises an error that names the column."""

import decimal
import numbers
import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from .._engine import RowError
from .._runtime import in_seconds
from .._types import Array

_DECIMAL = r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?"
_PLAIN_NUMBER = re.compile(rf"{_DECIMAL}|[+-]?(inf|infinity|nan)", re.IGNORECASE)
#: A laboratory's result that is more than a number, such as "<0.5", "0.71 J" or "ND".
MARKED_RESULT = re.compile(
    rf"\s*((?P<sign>[<>])\s*(?P<bound>{_DECIMAL})|(?P<number>{_DECIMAL})\s*(?P<flag>[JU])"
    r"|N\s*D|B\s*D\s*L|U)\s*$",
    re.IGNORECASE,
)
# This also allows what people type around numbers: separators, signs of censoring, a short unit.
_ROUGH_NUMBER = re.compile(r"[^\w]{0,3}\d[\d\s.,'’_]*(e[+-]?\d+)?\s*\D{0,3}", re.IGNORECASE)
_NON_DETECT = re.compile(
    r"<?\s*(n[./]?d\.?|b?[dq]l|b?lo[dq]|[lm][dr]l|rl|no[nt][- ]?detect(ed)?|trace)|<", re.IGNORECASE
)
_NUMBER_OBJECTS = {"floating", "integer", "mixed-integer-float", "decimal", "timedelta"}


def other_than_numbers(frame: pd.DataFrame, positions: Iterable[int]) -> dict[int, pd.Series]:
    """The columns that need a closer look, by position. Their dtype says all about the rest."""
    dtypes = frame.dtypes.tolist()
    return {p: frame.iloc[:, p] for p in positions if dtypes[p].kind not in "iufm"}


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
    return 2 * sum(map(_is_roughly_a_number, sample)) > len(sample)


def _is_roughly_a_number(cell: Any) -> bool:
    return bool(_ROUGH_NUMBER.fullmatch(text := str(cell).strip()) or MARKED_RESULT.match(text))


def as_float(column: pd.Series, name: str, only: Array | bool = True) -> Array:
    """The column as floats, with NaN if missing and durations in seconds. It may not be a copy.

    Text is read `only` in these rows, and is NaN in the others.
    """
    dtype = column.dtype
    if dtype.kind == "m":
        durations = column.astype(getattr(dtype, "numpy_dtype", dtype))
        return durations.to_numpy() / np.timedelta64(1, "s")
    if dtype == np.dtype(float):
        return column.to_numpy()
    if dtype.kind in "iuf":
        return column.to_numpy(float, na_value=np.nan)
    if dtype.kind in "bcM":
        remedy = "; subtract each unit's start time to get durations" if dtype.kind == "M" else ""
        raise TypeError(f"{name} has dtype {dtype}, not real numbers{remedy}")
    values = np.empty(len(column))
    for row, value in enumerate(column.astype(object).where(column.notna() & only, np.nan)):
        number = _number(value, name)
        if number is None:
            remedy = _remedy(column, row, name)
            raise RowError(0, row, f"{name} holds {value!r}, which is not a plain number; {remedy}")
        values[row] = number
    return values


def _number(value: Any, name: str) -> float | None:
    """The value as a float, or None if it is text that is not a plain number."""
    value = in_seconds(value)
    if isinstance(value, numbers.Real | decimal.Decimal) and not isinstance(value, bool):
        return float(value)
    if not isinstance(value, str):
        raise TypeError(f"{name} holds {value!r}, which is not a real number")
    text = value.strip()
    return float(text or "nan") if not text or _PLAIN_NUMBER.fullmatch(text) else None


def _remedy(column: pd.Series, row: int, name: str) -> str:
    text = column.iloc[row].strip()
    if MARKED_RESULT.match(text):
        return (
            "such results are read only in the columns under test, and not from xarray. Give plain "
            "numbers, and mark those that are limits with below= or event="
        )
    if _NON_DETECT.fullmatch(text):
        return "a non-detect is not missing, so write it as 'ND', and pass its limit as limit="
    # `pd.read_csv` leaves a column that has such results as text, whatever its settings.
    if "," in text and any(MARKED_RESULT.match(str(cell).replace(",", "")) for cell in column):
        return (
            "use x.replace(',', '.', regex=True) if a comma marks the decimals, or "
            "x.replace(',', '', regex=True) if it marks the thousands"
        )
    if re.fullmatch(rf"(≤|<=)\s*{_DECIMAL}", text):
        return "write a value below a limit as in '<0.5'" + _advice_for_counts(text)
    if re.fullmatch(rf"(≥|>=)\s*{_DECIMAL}|{_DECIMAL}\s*[+*]", text):
        return "write a right-censored value as in '>100'" + _advice_for_counts(text)
    if text[0] in "<>" or re.fullmatch(rf"{_DECIMAL}\s*(UJ|J[+-]|[A-Z])", text):
        return (
            "write each result as a number alone, or as in '0.71 J', '<0.5', '0.5 U', 'ND' or "
            "'>100'. Blank only those that were rejected"
        )
    if row < rows_above_numbers(column):
        return (
            "correct it, or pass pd.read_csv skiprows=[1] if it is a row of units, or skiprows= "
            "the number of lines above the header if the file has a title"
        )
    if re.fullmatch(r"[+-]?\d[\d.]*[,'’ \u00a0\u202f][\d.,'’ \u00a0\u202f]+", text):
        return "say what separates the digits with thousands= or decimal= in pd.read_csv"
    if name.startswith("covariates"):
        return "pass a column of categories as factors="
    if _ROUGH_NUMBER.fullmatch(text):
        return "write the number alone, or mark it as missing with na_values= in pd.read_csv"
    return "correct it, or mark it as missing with na_values= in pd.read_csv"


def _advice_for_counts(text: str) -> str:
    if match := re.fullmatch(r"(?:≥|>=)\s*(\d+)|(\d+)\s*\+", text):
        return f". For a count, write '>{int(match[1] or match[2]) - 1}'"
    if match := re.fullmatch(r"(?:≤|<=)\s*(\d+)", text):
        return f". For a count, write '<{int(match[1]) + 1}'"
    return ""


def would_merge(labels: pd.Series) -> bool:
    """Whether these are, or may have been, integers too large to tell apart as floats."""
    if not labels.hasnans or (values := labels.to_numpy()).dtype.kind != "f":
        return False
    return bool((np.abs(values[np.isfinite(values)]) >= 2.0**53).any())


def rows_above_numbers(column: pd.Series) -> int:
    """How many rows of words come before a column's run of numbers, or 0 if none do."""
    top = column.iloc[:30]
    is_number = np.array([_is_roughly_a_number(cell) for cell in top], bool)
    words = np.flatnonzero(~is_number & top.notna().to_numpy())
    return int(words[-1]) + 1 if len(words) and is_number.argmax() > words[-1] else 0


def is_duration(column: pd.Series) -> bool:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return is_duration(column.dtype.categories.to_series())
    if types.is_object_dtype(column.dtype):
        return types.infer_dtype(column.dropna()) == "timedelta"
    return column.dtype.kind == "m"


def holds_durations(column: pd.Series) -> bool | None:
    """Like `is_duration`, but None where the dtype does not say and there is no value to ask."""
    return None if column.dtype.kind == "O" and column.isna().all() else is_duration(column)


def holds_intervals(column: pd.Series) -> bool:
    """Whether the values are `pd.Interval`s: of their own dtype, from `pd.cut`, or as objects."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return holds_intervals(column.dtype.categories.to_series())
    if types.is_object_dtype(column.dtype):
        return any(isinstance(value, pd.Interval) for value in column.dropna().iloc[:100])
    return isinstance(column.dtype, pd.IntervalDtype)


def interval_ends(column: pd.Series, name: str, discrete: bool) -> tuple[pd.Series, pd.Series]:
    has_interval_dtype = isinstance(column.dtype, pd.IntervalDtype)
    if has_interval_dtype and (column.array.closed == "right" or not discrete):
        return pd.Series(column.array.left), pd.Series(column.array.right)
    codes, distinct = pd.factorize(column)
    for interval in distinct:
        if not isinstance(interval, pd.Interval):
            raise TypeError(
                f"{name} holds {interval!r} among intervals; write an exact value x as "
                "pd.Interval(x, x), or give the two ends as columns, with upper="
            )
        if discrete and interval.closed != "right":
            raise ValueError(
                f"{name} holds {interval}, and for counts it matters which ends are included; "
                "write each as (a, b], which holds a + 1 to b"
            )
    lower = pd.Series([interval.left for interval in distinct]).reindex(codes)
    upper = pd.Series([interval.right for interval in distinct]).reindex(codes)
    return lower, upper
