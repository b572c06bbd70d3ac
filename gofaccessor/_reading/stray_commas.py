"""Notices a file whose rows had more commas than its header.

pandas then makes an unnamed index of each row's first field, and says nothing. Filtering or sorting
leaves such an index too. But row numbers, years and ids are spread evenly over their range, while
measurements pile up somewhere in theirs.
"""

import re

import numpy as np
import pandas as pd

from .._types import Array

# No more rows than the first are looked at, and fewer than the second show no pattern.
_MOST_ROWS, _FEWEST_ROWS = 2000, 8
_LABEL_NAME = re.compile(
    r"(.*[\W_])?(id|no|nr|number|#|index|row|serial|year"
    r"|unit|item|part|sample|specimen|run|lot|batch|group)\.?",
    re.IGNORECASE,
)


@np.errstate(all="ignore")
def about_stray_commas(frame: pd.DataFrame) -> list[str]:
    """A note if rows seem to have ended in a comma, or numbers to have been split at theirs."""
    if frame.empty or any(name is not None for name in frame.index.names):
        return []
    note = _final_commas(frame) or _split_numbers(frame.iloc[:_MOST_ROWS])
    return [note] if note else []


def _final_commas(frame: pd.DataFrame) -> str:
    label, last = frame.columns[-1], frame.iloc[:, -1]
    # A last column with no name shows that the header ended in a comma too, which shifts nothing.
    if not isinstance(label, str) or label.startswith("Unnamed: ") or last.dtype.kind != "f":
        return ""
    if last.notna().any() or not _has_data_as_index(frame.iloc[:_MOST_ROWS]):
        return ""
    return (
        f"The last column, {label!r}, is blank, and the index looks like data. If the file's rows "
        "end in a comma, each column holds the values of the next: pass index_col=False to "
        "pd.read_csv."
    )


def _has_data_as_index(frame: pd.DataFrame) -> bool:
    index, first = frame.index.get_level_values(0), frame.iloc[:, 0]
    if not _holds_numbers(index):
        return pd.api.types.infer_dtype(index) == "string"
    labels = _finite(index)
    if len(labels) < 2 or np.array_equal(labels, np.arange(len(labels))):
        return False
    if _LABEL_NAME.fullmatch(str(first.name).strip()) and _holds_numbers(first):
        # The index may be the true ids, if the column that is named for them holds none.
        is_run, ids = (np.diff(labels) == 1).all(), _finite(first)
        if not _is_whole(ids) or (is_run and not _is_in_order(ids)):
            return True
    columns = (_finite(column) for _, column in frame.items() if _holds_numbers(column))
    is_sorted = any(len(np.unique(column)) > 2 and _is_in_order(column) for column in columns)
    if is_sorted or _is_in_order(labels):
        return False
    if not _is_whole(labels):
        return True
    log_likelihood_ratio = len(labels) * (np.log(np.ptp(labels) + 1) - _entropy(labels))
    return not _has_runs(labels) and log_likelihood_ratio > 2


def _split_numbers(frame: pd.DataFrame) -> str:
    index, names = frame.index, frame.columns.tolist()
    if frame.shape[1] == 1 and not isinstance(index, pd.RangeIndex):
        fields = [*map(index.get_level_values, range(index.nlevels)), frame.iloc[:, 0]]
        subject, more = "The index and the values", ""
    elif names == [0, 1] or (len(names) == 2 and all(map(_is_number, names))):
        fields = [column for _, column in frame.items()]
        subject, more = "The two columns", ", and header=None"
    else:
        return ""
    if not all(map(_holds_numbers, fields)):
        return ""
    *before, after = (field.to_numpy(float, na_value=np.nan) for field in fields)
    if not (settings := _meaning_of_comma(before, after)):
        return ""
    return (
        f"{subject} look like the two sides of a comma in one column of numbers, so the results "
        f"may describe only some of their digits. If so, pass pd.read_csv sep=';' and {settings}"
        f"{more}."
    )


def _meaning_of_comma(before: list[Array], after: Array) -> str:
    """The settings that would join these fields, or an empty string if they are not one number."""
    whole = np.asarray(sum(field * 1000.0**i for i, field in enumerate(reversed(before))))
    # A number that had no comma is all in the first field.
    has_comma = np.isfinite(after) & np.isfinite(whole)
    if (
        has_comma.sum() < _FEWEST_ROWS
        or np.isinf(whole).any()
        or ((after < 0) | (after > 1e15)).any()
    ):
        return ""
    has_points = not _is_whole(whole[has_comma])
    if has_points:  # These may be the thousands of 1.236,87, if they have three places.
        if _is_whole(np.round(whole[has_comma] * 100, 6)):
            return ""
        whole = np.where(whole == np.floor(whole), whole, np.round(whole * 1000, 6))
    span, whole, after = np.nanmax(whole) - np.nanmin(whole), whole[has_comma], after[has_comma]
    base = 10.0 ** len(str(int(after.max())))
    leading = np.abs(before[0][has_comma])
    may_be_thousands = base == 1000 and not has_points and 0 < leading.min() <= leading.max() < 1000
    meanings = {
        "decimal=','" + " and thousands='.'" * has_points: _is_whole(after) and len(before) == 1,
        "thousands=','": may_be_thousands,
    }
    settings = " or ".join(setting for setting, is_possible in meanings.items() if is_possible)
    if not _is_whole(whole):
        return ""
    if not span and may_be_thousands:
        return settings
    return settings if _is_one_number(whole, after, base, span) else ""


def _is_one_number(whole: Array, digits: Array, base: float, span: float) -> bool:
    """Whether whole × base + digits is likelier than values beside labels of this span."""
    n, distinct, shares = len(whole), len(np.unique(whole)), digits / base
    if _has_runs(whole) or _is_in_order(digits):
        return False
    apart = np.log(span + 1) + min(np.log(base), _entropy(digits))
    log_likelihood_ratio = n * (apart - _entropy(whole * base + np.copysign(digits, whole)))
    if _is_in_order(whole):  # Most ordinary indexes are, so this takes the most evidence.
        are_digits = base > 10 and _is_uniform(shares) and _entropy(digits) > np.log(base)
        return are_digits and n >= 20 and distinct < n and log_likelihood_ratio > 3
    if 3 * distinct <= n:  # Numbers that vary so little need not end evenly.
        return log_likelihood_ratio > (0 if _is_uniform(shares) else 3)
    # Row numbers start near 0. Other labels are rarely shuffled, so they take less evidence.
    starts_near_zero = 0 <= whole.min() <= 2 * whole.max() / n
    return _is_uniform(shares) and log_likelihood_ratio > (1 if starts_near_zero else -2)


def _holds_numbers(field: pd.Series | pd.Index) -> bool:
    return field.dtype.kind in "iuf"


def _finite(field: pd.Series | pd.Index) -> Array:
    values = field.to_numpy(float, na_value=np.nan)
    return values[np.isfinite(values)]


def _is_number(label: object) -> bool:
    return isinstance(label, str) and bool(re.fullmatch(r"-?\d+(\.\d+)?", label))


def _is_whole(x: Array) -> bool:
    return bool((x == np.floor(x)).all())


def _is_in_order(x: Array) -> bool:
    steps = np.diff(x)
    return bool((steps >= 0).all() or (steps <= 0).all())


def _has_runs(labels: Array) -> bool:
    """Whether many labels are neighbours and yet none is repeated, which chance would not give."""
    gaps = np.diff(np.sort(labels))
    return bool(gaps.all() and (gaps == 1).mean() > 1 / 3)


def _is_uniform(shares: Array) -> bool:
    """Whether they pass Kolmogorov's test at 1%, with room for final zeros that were left off."""
    n = len(shares)
    return bool(np.abs(np.sort(shares) - (np.arange(n) + 0.5) / n).max() < 0.1 + 1.63 / np.sqrt(n))


def _entropy(x: Array) -> float:
    """The least entropy of a normal fitted to x, its root or its logarithm, with rounding to 1."""
    variances = [x.var()]
    if x.min() >= 0:
        logs = np.log(x + 0.5)
        middle = np.exp(logs.mean())
        variances += [4 * middle * np.sqrt(x + 0.5).var(), middle**2 * logs.var()]
    return float(np.log(2 * np.pi * np.e * (min(variances) + 1 / 12)) / 2)
