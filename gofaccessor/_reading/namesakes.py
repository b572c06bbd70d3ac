"""Tells whether a companion stands for the column whose name it bears, or was made from it.

`status == 2` and `hours < 2000` both keep a column's name, but hours is still to be tested.
"""

import numpy as np
import pandas as pd

from .._types import Array
from .values import as_float, is_measurement

# A column with more distinct values than this is a measurement, and not a status.
_MOST_CODES = 4


def is_made_from_values(argument: str, source: pd.Series, namesake: pd.Series) -> bool:
    if argument not in ("event", "below", "upper", "rank") or not is_measurement(namesake):
        return False
    if source.dtype.kind not in "biufm" or not source.index.equals(namesake.index):
        return False
    given = as_float(source.astype("Float64") if source.dtype.kind == "b" else source, "")
    values = as_float(namesake, "")
    known = np.isfinite(given) & np.isfinite(values)
    if argument in ("event", "below"):
        return _splits_at_threshold(given[known], values[known], has_blanks=not known.all())
    gaps = given[known] - values[known]
    if len(gaps) < 2:
        return False
    is_shifted = np.allclose(gaps, gaps[0])
    if argument == "upper":  # An upper bound such as `hours + 24` is a constant step above.
        return bool(is_shifted and gaps[0] > 0)
    in_rank_order = pd.Index(values[known][given[known].argsort()])
    return not is_shifted and in_rank_order.is_monotonic_increasing


def differs(source: pd.Series, namesake: pd.Series) -> bool:
    """Whether a covariate has other numbers than its namesake, row for row."""
    if not (is_measurement(source) and is_measurement(namesake)):
        return False
    given, values = as_float(source, ""), as_float(namesake, "")
    known = np.isfinite(given) & np.isfinite(values)
    return not np.allclose(given[known], values[known], rtol=1e-6, atol=0)  # float32 is the same.


def _splits_at_threshold(flags: Array, values: Array, has_blanks: bool) -> bool:
    low, high = values[flags == 1], values[flags == 0]
    if has_blanks and not (len(low) and len(high)):  # The flag may be `failed_at.notna()`.
        return False
    is_split = low.max(initial=-np.inf) < high.min(initial=np.inf)
    return is_split and len(pd.unique(values)) > _MOST_CODES
